"""A node's links for packets, as a pair of topics each."""

from array import array
from collections.abc import Callable
from functools import partial
from typing import Any

from std_msgs.msg import UInt8MultiArray

from glmm_matching.consensus import Outbox, Packet
from glmm_matching.errors import BadMessageError
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode


class PacketTopics:
    """Sends and receives a node's packets, on a pair of topics for each link."""

    def __init__(
        self,
        node: FleetNode,
        address: str,
        on_packet: Callable[[str, Packet, float], Outbox],
        on_bad_packet: Callable[[str], None],
    ) -> None:
        self._node, self._address = node, address
        self._on_packet, self._on_bad_packet = on_packet, on_bad_packet
        self._publishers_to: dict[str, Any] = {}
        self._envelope = UInt8MultiArray()  # reused, since making one is dear

    def link(self, name: str, address: str, relayed: bool) -> None:
        node, topics = self._node, self._node.topics
        outgoing = topics.packets(self._address, address)
        incoming = topics.packets(address, self._address, relayed)
        self._publishers_to[name] = node.create_publisher(UInt8MultiArray, outgoing, qos.REPEATED)
        node.create_subscription(
            UInt8MultiArray, incoming, partial(self._receive, name), qos.REPEATED
        )

    def send(self, outbox: Outbox) -> None:
        for name, packet in outbox:
            self._envelope.data = array("B", codec.compress(packet))
            self._publishers_to[name].publish(self._envelope)

    def _receive(self, name: str, message: UInt8MultiArray) -> None:
        try:
            packet = codec.decompress(bytes(message.data), Packet)
        except BadMessageError as error:
            self._on_bad_packet(str(error))
        else:
            self.send(self._on_packet(name, packet, self._node.now()))
