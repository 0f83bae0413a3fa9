"""The relay node: a slow, lossy radio between topics."""

import heapq
from functools import partial
from itertools import count
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64MultiArray, String

from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.parameters import require_length
from glmm_matching.ros.settings.relay import RelaySettings
from glmm_matching.sim.link import MATCHER, Link

_TICK = 0.01


class RelayNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("relay", **options)
        settings = self.declare(RelaySettings)
        require_length("receivers", settings.receivers, len(settings.senders))
        require_length("delays", settings.delays, len(settings.senders))
        # Only a best-effort subscription hears the agents' best-effort publishers.
        taking = QoSProfile(depth=settings.depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        sending = QoSProfile(
            depth=settings.depth, reliability=ReliabilityPolicy[settings.reliability.upper()]
        )
        self._in_flight: list[tuple[float, int, Any, bytes]] = []
        self._order = count()
        edges = zip(settings.senders, settings.receivers, settings.delays, strict=True)
        for sender, receiver, delay in edges:
            kind, source, sink = self._route(sender, receiver)
            link = Link(delay, settings.jitter, settings.loss, f"{settings.seed}/{sink}")
            take = partial(self._take, link, self.create_publisher(kind, sink, sending))
            self.create_subscription(kind, source, take, taking, raw=True)
        self.every(_TICK, self._deliver)

    def reset(self) -> None:
        self._in_flight.clear()

    def _route(self, sender: str, receiver: str) -> tuple[type, str, str]:
        topics = self.topics
        if sender == MATCHER:
            return String, topics.orders(receiver), topics.orders(receiver, delayed=True)
        if receiver == MATCHER:
            return String, topics.reports(sender), topics.reports(sender, delayed=True)
        return (
            Float64MultiArray,
            topics.waves(sender, receiver),
            topics.waves(sender, receiver, True),
        )

    def _take(self, link: Link, publisher: Any, message: bytes) -> None:
        now = self.now()
        for seconds in link.transits():
            heapq.heappush(self._in_flight, (now + seconds, next(self._order), publisher, message))

    def _deliver(self) -> None:
        now = self.now()
        while self._in_flight and self._in_flight[0][0] <= now:
            *_, publisher, message = heapq.heappop(self._in_flight)
            publisher.publish(message)
