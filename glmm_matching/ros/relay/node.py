"""The relay node: a slow, lossy radio of limited range, between topics."""

import math
from functools import partial
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.node import NodeNameNonExistentError
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64MultiArray, String, UInt8MultiArray

from glmm_matching import __version__
from glmm_matching.errors import BadMessageError
from glmm_matching.network.delay_queue import DelayQueue
from glmm_matching.protocol.messages import STATION
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.hello import read_hello
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.relay.radio import RelayRadio, Way
from glmm_matching.ros.relay.settings import RelaySettings

_TICK = 0.02
_LOOK_PERIOD = 0.2
"""Seconds between looks at which links the robot's agent has."""


class RelayNode(FleetNode):
    """Passes messages on late, or not at all, as a scenario's radio would.

    In a robot's namespace it also carries the hellos to that robot, and each link that it adds.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("relay", **options)
        settings = self.declare(RelaySettings)
        self._radio = radio = RelayRadio(settings)
        # Only a best-effort subscription hears the agents' best-effort publishers.
        self._taking = QoSProfile(depth=settings.depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._sending = QoSProfile(
            depth=settings.depth, reliability=ReliabilityPolicy[settings.reliability.upper()]
        )
        self._in_flight: DelayQueue[tuple[str, Any]] = DelayQueue()
        self._sinks: dict[str, Any] = {}
        self._sources: dict[str, Any] = {}
        """The publisher and the subscription of each route, by the topic on which it ends."""
        self._candidates: dict[str, tuple[Way, type, str]] = {}
        """The routes from robots whose hellos have got through, and to which the agent may link."""
        for way in radio.listed:
            for route in self._routes(way):
                self._open(way, *route)
        self._own = self.get_namespace().strip("/")
        if self._own in radio.names:
            sink = self.topics.relayed_hello(self._own)
            self._sinks[sink] = self.create_publisher(String, sink, self._sending)
            self.create_subscription(String, self.topics.hello, self._on_hello, self._taking)
            self.every(_LOOK_PERIOD, self._follow_agent)
        if settings.range < math.inf:
            self.create_subscription(
                TransformStamped, self.topics.poses, self._on_pose, qos.REPEATED
            )
        if settings.bandwidth < math.inf and next(iter(radio.names), self._own) == self._own:
            self.get_logger().warning(
                f"the relays do not limit the bandwidth to {settings.bandwidth:g} bit/s, since "
                "they share no channel; `glmm-matching simulate` does"
            )
        self.every(_TICK, self._deliver)

    def reset(self) -> None:
        self._in_flight = DelayQueue()
        self._radio.forget_positions()

    def _routes(self, way: Way) -> list[tuple[type, str, str]]:
        """Return the type, the source and the sink of each topic of a way."""
        kinds = [(UInt8MultiArray, self.topics.packets)]
        kinds += [] if STATION in way else [(Float64MultiArray, self.topics.waves)]
        return [(kind, topic(*way), topic(*way, delayed=True)) for kind, topic in kinds]

    def _open(self, way: Way, kind: type, source: str, sink: str) -> None:
        self._sinks[sink] = self.create_publisher(kind, sink, self._sending)
        take = partial(self._on_message, way, sink)
        self._sources[sink] = self.create_subscription(kind, source, take, self._taking, raw=True)

    def _follow_agent(self) -> None:
        """Carry a link that is not listed for as long as the agent listens to it."""
        wanted = self._subscriptions_of_agent() if self._candidates else set()
        for sink, route in self._candidates.items():
            if sink in wanted and sink not in self._sinks:
                self._open(*route, sink)
            elif sink in self._sinks and sink not in wanted:
                self.destroy_subscription(self._sources.pop(sink))
                self.destroy_publisher(self._sinks.pop(sink))

    def _subscriptions_of_agent(self) -> set[str]:
        # Asking by topic goes through every endpoint of the fleet, once for each topic.
        try:
            topics = self.get_subscriber_names_and_types_by_node("agent", self.get_namespace())
        except NodeNameNonExistentError:
            return set()
        return {topic for topic, _ in topics}

    def _on_hello(self, message: String) -> None:
        try:
            hello = read_hello(message.data, self.topics, self._own)
        except BadMessageError:
            return
        way, sink = (hello.namespace, self._own), self.topics.relayed_hello(self._own)
        if self._radio.meet(hello.robot, hello.namespace):
            is_on_its_way = self._put(way, sink, message, len(message.data))
            if is_on_its_way and way not in self._radio.listed and hello.release == __version__:
                for kind, source, end in self._routes(way):
                    self._candidates[end] = way, kind, source

    def _on_pose(self, message: TransformStamped) -> None:
        shift = message.transform.translation
        self._radio.locate(message.child_frame_id, (shift.x, shift.y, shift.z))

    def _on_message(self, way: Way, sink: str, data: bytes) -> None:
        self._put(way, sink, data, len(data))

    def _put(self, way: Way, sink: str, message: Any, size: int) -> bool:
        """Put a message on its way, and say whether it will arrive."""
        now, transits = self.now(), self._radio.transits(way, size)
        for seconds in transits:
            self._in_flight.put(now + seconds, (sink, message))
        return bool(transits)

    def _deliver(self) -> None:
        for sink, message in self._in_flight.due(self.now()):
            if publisher := self._sinks.get(sink):
                publisher.publish(message)
