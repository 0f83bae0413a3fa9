"""A node's links for mail, as a pair of topics each."""

from collections.abc import Callable
from functools import partial
from typing import Any

from std_msgs.msg import String

from glmm_matching.matching import codec
from glmm_matching.matching.messages import Mail
from glmm_matching.matching.post import Outbox
from glmm_matching.radio.wave import BadMessageError
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode


class Mailbox:
    def __init__(
        self,
        node: FleetNode,
        address: str,
        on_mail: Callable[[str, Mail, float], Outbox],
        on_bad_mail: Callable[[str], None],
    ) -> None:
        self._node, self._address = node, address
        self._on_mail, self._on_bad_mail = on_mail, on_bad_mail
        self._outlets: dict[str, Any] = {}
        self._envelope = String()  # reused, since making one is dear

    def link(self, name: str, address: str, relayed: bool) -> None:
        node, topics = self._node, self._node.topics
        outgoing = topics.mail(self._address, address)
        incoming = topics.mail(address, self._address, relayed)
        self._outlets[name] = node.create_publisher(String, outgoing, qos.REPEATED)
        node.create_subscription(String, incoming, partial(self._receive, name), qos.REPEATED)

    def send(self, outbox: Outbox) -> None:
        for name, mail in outbox:
            self._envelope.data = codec.pack(mail)
            self._outlets[name].publish(self._envelope)

    def _receive(self, name: str, message: String) -> None:
        try:
            mail = codec.unpack(message.data, Mail)
        except BadMessageError as error:
            self._on_bad_mail(str(error))
        else:
            self.send(self._on_mail(name, mail, self._node.now()))
