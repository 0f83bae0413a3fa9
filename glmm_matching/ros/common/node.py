"""What all the nodes share: parameters, time, listening, and diagnostics."""

import random
import time
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from operator import itemgetter
from typing import Any, TypeVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.qos import QoSProfile

from glmm_matching.errors import InputError
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.parameters import checked
from glmm_matching.ros.common.rclpy_internals import PolledSubscription, PollingNode
from glmm_matching.ros.common.refusals import explained
from glmm_matching.ros.common.settings import FleetSettings
from glmm_matching.ros.common.topics import Topics

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

Settings = TypeVar("Settings", bound=FleetSettings)
_Subscriber = Callable[[QoSProfile], object]

_POLL_PERIOD = 0.1
_COMPLAINT_PERIOD = 10.0
_ALL_WELL_PERIOD = 3.5
"""Seconds between diagnostics that stay OK. An aggregator takes one of 5 s as stale."""
_LASTING = 3
"""Seconds for which a trouble must last before it is logged."""


def new_boot() -> int:
    """Return a number that tells this start from any other."""
    return random.SystemRandom().randrange(1, 2**31)


class Debouncer:
    """Tells when to log a trouble: once, and only after it has outlasted a normal start."""

    def __init__(self) -> None:
        self._trouble, self._count = "", 0

    def has_lasted(self, trouble: str) -> bool:
        """Call it once a second, with an empty text while all is well."""
        self._trouble, self._count = trouble, self._count + 1 if trouble == self._trouble else 1
        return bool(trouble) and self._count == _LASTING


class FleetNode(PollingNode):
    """The base of all the package's nodes.

    It runs on simulated time if told to, and else on a steady clock that NTP cannot step.
    """

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.steady_clock = self._time = Clock(clock_type=ClockType.STEADY_TIME)
        self._periodic: list[Any] = []
        self._timed: list[tuple[PolledSubscription, Callable[[Any, int], None]]] = []
        self._complaints: dict[str, float] = {}
        self._followed: list[tuple[str, list[QoSProfile], _Subscriber]] = []
        self._diagnostics: Any = None
        self._diagnosed: tuple[bytes, str, float] | None = None
        if self.get_parameter("use_sim_time").value:
            self._time = self.get_clock()
            backwards = JumpThreshold(
                min_forward=None, min_backward=Duration(nanoseconds=-1), on_clock_change=False
            )
            self._jump = self._time.create_jump_callback(backwards, post_callback=self._on_reset)

    def declare(self, kind: type[Settings]) -> Settings:
        """Declare the parameters, and return their values."""
        values: dict[str, Any] = {}
        for spec in fields(kind):
            descriptor = ParameterDescriptor(
                description=spec.metadata["description"], read_only=True, dynamic_typing=True
            )
            default = (
                (list(spec.default) or None) if isinstance(spec.default, tuple) else spec.default
            )
            value = self.declare_parameter(spec.name, default, descriptor).value
            if value is not None:
                values[spec.name] = checked(spec, value)
        settings = kind(**values)
        self.topics, self._frame = Topics(settings.prefix), settings.frame
        return settings

    def now(self) -> float:
        # Each message asks, and a ROS clock is far dearer to read than Python's.
        if self._time is self.steady_clock:
            return time.monotonic()
        return self._time.now().nanoseconds / 1e9

    def every(self, seconds: float, action: Callable[[], None]) -> None:
        self._periodic.append(self.create_timer(seconds, action, clock=self._time))

    def reset(self) -> None:
        """Start afresh, because simulated time has."""

    def stop(self) -> None:
        """Send what must go out before the node is destroyed, such as a zero velocity."""

    def create_publisher(self, msg_type: type, topic: str, *arguments: Any, **options: Any) -> Any:
        # Watching for QoS that does not fit would double what Humble's executor goes through at
        # each wake. `listen` adapts to other people's, and their own side warns them.
        options.setdefault("event_callbacks", PublisherEventCallbacks(use_default_callbacks=False))
        with explained(f"publish on {topic}"):
            return super().create_publisher(msg_type, topic, *arguments, **options)

    def create_subscription(
        self, msg_type: type, topic: str, *arguments: Any, **options: Any
    ) -> Any:
        unwatched = SubscriptionEventCallbacks(use_default_callbacks=False)
        options.setdefault("event_callbacks", unwatched)
        with explained(f"subscribe to {topic}"):
            return super().create_subscription(msg_type, topic, *arguments, **options)

    def listen(
        self,
        kind: type,
        topic: str,
        callback: Callable[[Any], None],
        first: QoSProfile,
        raw: bool = False,
    ) -> None:
        """Subscribe to someone else's topic, and again for a publisher that needs another QoS."""
        self._follow(
            topic, first, partial(self.create_subscription, kind, topic, callback, raw=raw)
        )

    def listen_with_time(
        self, kind: type, topic: str, callback: Callable[[Any, int], None], first: QoSProfile
    ) -> None:
        """Listen, and pass on the nanosecond at which each message was sent, or else 0.

        Messages on all such topics come in the order of their sending.
        """

        def subscribe(profile: QoSProfile) -> None:
            if not self._timed:
                self.create_timer(_POLL_PERIOD, self._poll, clock=self.steady_clock)
            self._timed.append((PolledSubscription(self, kind, topic, profile), callback))

        self._follow(topic, first, subscribe)

    def require_frame(self, frame: str, what: str) -> None:
        if frame.removeprefix("/") != self._frame:
            raise InputError(f"{what} is in frame '{frame}', but the fleet's is '{self._frame}'")

    def complain(self, error: object) -> None:
        """Log an error, but not over and over."""
        now = time.monotonic()
        self._complaints = {
            t: at for t, at in self._complaints.items() if now - at < _COMPLAINT_PERIOD
        }
        if str(error) not in self._complaints:
            self._complaints[str(error)] = now
            self.get_logger().error(str(error))

    def diagnose(self, name: str, level: bytes, summary: str, facts: Mapping[str, object]) -> None:
        """Publish on /diagnostics, if anyone listens."""
        if self._diagnostics is None:
            self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.RELIABLE)
        if not self._diagnostics.get_subscription_count():
            return
        now, last = time.monotonic(), self._diagnosed
        is_all_well = last and last[:2] == (level, summary) and level == DiagnosticStatus.OK
        if last and is_all_well and now - last[2] < _ALL_WELL_PERIOD:
            return
        self._diagnosed = level, summary, now
        status = DiagnosticStatus(
            level=level,
            name=f"{self.topics.prefix.strip('/')}: {name}",
            message=summary,
            hardware_id=name,
            values=[KeyValue(key=key, value=_text(value)) for key, value in facts.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def _follow(self, topic: str, first: QoSProfile, subscribe: _Subscriber) -> None:
        if not self._followed:
            self.create_timer(1.0, self._adapt, clock=self.steady_clock)
        self._followed.append((topic, [first], subscribe))
        subscribe(first)

    def _adapt(self) -> None:
        for topic, profiles, subscribe in self._followed:
            for publisher in self.get_publishers_info_by_topic(topic):
                needed = qos.needed_for(publisher.qos_profile)
                if needed and needed not in profiles:
                    profiles.append(needed)
                    subscribe(needed)

    def _poll(self) -> None:
        heard = [
            (sent, message, callback)
            for subscription, callback in self._timed
            for message, sent in subscription.take()
        ]
        for sent, message, callback in sorted(heard, key=itemgetter(0)):
            callback(message, sent)

    def _on_reset(self, jump: object) -> None:
        for timer in self._periodic:
            timer.reset()
        self.reset()


def _text(value: object) -> str:
    return (
        "unknown" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    )
