"""The relay node: a slow, lossy radio between topics."""

from functools import partial
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64MultiArray, UInt8MultiArray

from glmm_matching.network.delay_queue import DelayQueue
from glmm_matching.network.impairment import Impairment
from glmm_matching.protocol.messages import STATION
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.relay.settings import RelaySettings

_TICK = 0.02


class RelayNode(FleetNode):
    """Passes messages on late, or not at all, as a scenario's radio would."""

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
        self._in_flight: DelayQueue[tuple[Any, bytes]] = DelayQueue()
        edges = zip(settings.senders, settings.receivers, settings.delays, strict=True)
        for sender, receiver, delay in edges:
            routes = [
                (UInt8MultiArray, self.topics.packets),
                (Float64MultiArray, self.topics.waves),
            ]
            for kind, topic in routes[: 1 if STATION in (sender, receiver) else 2]:
                sink = topic(sender, receiver, delayed=True)
                link = Impairment(delay, settings.jitter, settings.loss, f"{settings.seed}/{sink}")
                take = partial(self._take, link, self.create_publisher(kind, sink, sending))
                self.create_subscription(kind, topic(sender, receiver), take, taking, raw=True)
        self.every(_TICK, self._deliver)

    def reset(self) -> None:
        self._in_flight = DelayQueue()

    def _take(self, link: Impairment, publisher: Any, message: bytes) -> None:
        now = self.now()
        for seconds in link.transits():
            self._in_flight.put(now + seconds, (publisher, message))

    def _deliver(self) -> None:
        for publisher, message in self._in_flight.due(self.now()):
            publisher.publish(message)
