"""Followers' packets on DDS.

DDS sends a copy to each subscriber, so a packet for one neighbour goes on that neighbour's own
channel. Large fleets share channels, since a publisher for each pair would swamp discovery.
"""

import zlib
from array import array
from collections.abc import Callable
from typing import Any

from std_msgs.msg import UInt8MultiArray

from glmm_matching.errors import BadMessageError
from glmm_matching.follower.notice import NoticePacket, decode, encode
from glmm_matching.follower.router import Transmission
from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.follower.topics import CHANNELS, FollowerTopics


class NoticeTopics:
    """Sends and receives one follower's packets.

    A message is the sender's channel in one byte, the length and the name of the neighbour that
    is to take it, and the packet.
    """

    def __init__(
        self,
        node: FleetNode,
        topics: FollowerTopics,
        name: str,
        fleet: tuple[str, ...],
        on_packet: Callable[[NoticePacket, int], None],
    ) -> None:
        self._node, self._topics, self._on_packet = node, topics, on_packet
        self._name = name.encode()
        self._channels = {robot: index % CHANNELS for index, robot in enumerate(fleet)}
        """Taken from the fleet's order at first, and then from what each robot says."""
        self._own = self._channels.pop(name, zlib.crc32(self._name) % CHANNELS)
        self._publishers: dict[int | None, Any] = {}
        for channel in (None, *self._channels.values()):
            self._publisher(channel)
        for channel in (None, self._own):
            topic = topics.channel(channel)
            node.create_subscription(UInt8MultiArray, topic, self._on_message, qos.REPEATED)

    def send(self, transmission: Transmission) -> None:
        hop = transmission.hop.encode()
        if len(hop) < 256:  # no robot has a longer name
            data = bytes([self._own, len(hop)]) + hop + encode(transmission.packet)
            publisher = self._publisher(self._channels.get(transmission.hop))
            publisher.publish(UInt8MultiArray(data=array("B", data)))

    def _publisher(self, channel: int | None) -> Any:
        if channel not in self._publishers:
            topic = self._topics.channel(channel)
            publisher = self._node.create_publisher(UInt8MultiArray, topic, qos.REPEATED)
            self._publishers[channel] = publisher
        return self._publishers[channel]

    def _on_message(self, message: UInt8MultiArray) -> None:
        data = bytes(message.data)
        try:
            if len(data) < 2 or data[0] >= CHANNELS:
                raise BadMessageError("form")
            if data[2 : 2 + data[1]] not in (b"", self._name):
                return
            packet = decode(data[2 + data[1] :])
        except BadMessageError as error:
            self._node.complain(f"{self._topics.notices}: dropped a message of the wrong {error}")
            return
        if packet.sender in self._channels or len(self._channels) < MAX_ROBOTS:
            self._channels[packet.sender] = data[0]
        self._on_packet(packet, len(data))
