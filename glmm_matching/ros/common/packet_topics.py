"""A node's links for packet, as a pair of topics each."""

from collections.abc import Callable
from functools import partial
from typing import Any

from std_msgs.msg import String

from glmm_matching.consensus.replica import Outbox
from glmm_matching.errors import BadMessageError
from glmm_matching.network import codec
from glmm_matching.protocol.messages import Packet
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode


class PacketTopics:
    def __init__(
        self,
        node: FleetNode,
        address: str,
        on_packet: Callable[[str, Packet, float], Outbox],
        on_bad_packet: Callable[[str], None],
    ) -> None:
        self._node, self._address = node, address
        self._on_packet, self._on_bad_packet = on_packet, on_bad_packet
        self._outlets: dict[str, Any] = {}
        self._envelope = String()  # reused, since making one is dear

    def link(self, name: str, address: str, relayed: bool) -> None:
        node, topics = self._node, self._node.topics
        outgoing = topics.mail(self._address, address)
        incoming = topics.mail(address, self._address, relayed)
        self._outlets[name] = node.create_publisher(String, outgoing, qos.REPEATED)
        node.create_subscription(String, incoming, partial(self._receive, name), qos.REPEATED)

    def send(self, outbox: Outbox) -> None:
        for name, packet in outbox:
            self._envelope.data = codec.pack(packet)
            self._outlets[name].publish(self._envelope)

    def _receive(self, name: str, message: String) -> None:
        try:
            packet = codec.unpack(message.data, Packet)
        except BadMessageError as error:
            self._on_bad_packet(str(error))
        else:
            self.send(self._on_packet(name, packet, self._node.now()))
