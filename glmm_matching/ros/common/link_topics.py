"""A node's links as topics: a publisher and a subscription for each, which come and go."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.qos import QoSProfile

from glmm_matching.ros.common.node import FleetNode

LINGER = 30.0
"""Seconds for which a closed link keeps its topics. DDS tells every process of each change, and
a link that has failed is often tried again."""


@dataclass
class _Link:
    """The topics of one link."""

    address: str
    publisher: Any
    subscription: Any
    closes_at: float = math.inf


class LinkTopics:
    """Carries one type of message to and from the other end of each link."""

    def __init__(
        self,
        node: FleetNode,
        kind: type,
        profile: QoSProfile,
        topic: Callable[[str, str, bool], str],
        address: str,
        on_message: Callable[[str, Any], None],
    ) -> None:
        """`topic` names a way by its two addresses, and `address` is this end's."""
        self._node, self._kind, self._profile = node, kind, profile
        self._topic, self._address, self._on_message = topic, address, on_message
        self._links: dict[str, _Link] = {}
        self._kept: Mapping[str, str] = {}
        self._next_closing = math.inf

    def open(self, name: str, address: str, relayed: bool) -> None:
        """Make the topics of a link. They stay, unless `keep` has named it."""
        node, kind, profile = self._node, self._kind, self._profile
        outgoing = self._topic(self._address, address, False)
        incoming = self._topic(address, self._address, relayed)
        self._links[name] = _Link(
            address,
            node.create_publisher(kind, outgoing, profile),
            node.create_subscription(kind, incoming, partial(self._on_message, name), profile),
        )

    def keep(self, addresses: Mapping[str, str], relayed: bool, now: float) -> None:
        """Have links to these, by name, in place of those of the last call."""
        if addresses == self._kept and now < self._next_closing:
            return
        for name in self._kept.keys() - addresses.keys():
            self._links[name].closes_at = now + LINGER
        for name, link in list(self._links.items()):
            if name in addresses:
                link.closes_at = math.inf
            if now >= link.closes_at or addresses.get(name, link.address) != link.address:
                self._close(name)
        for name in addresses.keys() - self._links.keys():
            self.open(name, addresses[name], relayed)
        self._kept = addresses
        self._next_closing = min((k.closes_at for k in self._links.values()), default=math.inf)

    def publish(self, name: str, message: Any) -> None:
        if link := self._links.get(name):
            link.publisher.publish(message)

    def _close(self, name: str) -> None:
        link = self._links.pop(name)
        self._node.destroy_subscription(link.subscription)
        self._node.destroy_publisher(link.publisher)
