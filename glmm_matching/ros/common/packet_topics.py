"""The topics on which agents and matchers exchange packets."""

from array import array
from collections.abc import Callable

from std_msgs.msg import UInt8MultiArray

from glmm_matching.consensus import Outbox, Packet
from glmm_matching.errors import BadMessageError
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.link_topics import LinkTopics
from glmm_matching.ros.common.node import FleetNode


class PacketTopics(LinkTopics):
    """Sends and receives a node's packets, and sends the answers to them at once."""

    def __init__(
        self,
        node: FleetNode,
        address: str,
        on_packet: Callable[[str, Packet, float], Outbox],
        on_bad_packet: Callable[[str], None],
    ) -> None:
        topic = node.topics.packets
        super().__init__(node, UInt8MultiArray, qos.REPEATED, topic, address, self._receive)
        self._on_packet, self._on_bad_packet = on_packet, on_bad_packet
        self._envelope = UInt8MultiArray()  # reused, since making one is dear

    def send(self, outbox: Outbox) -> None:
        for name, packet in outbox:
            self._envelope.data = array("B", codec.compress(packet))
            self.publish(name, self._envelope)

    def _receive(self, name: str, message: UInt8MultiArray) -> None:
        try:
            packet = codec.decompress(bytes(message.data), Packet)
        except BadMessageError as error:
            self._on_bad_packet(str(error))
        else:
            self.send(self._on_packet(name, packet, self._node.now()))
