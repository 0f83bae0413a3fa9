"""The clocks that the nodes of a process share. An executor pays for each clock with timers."""

import struct
import time
import uuid
from typing import Any

from rclpy.clock import Clock, ClockType, ROSClock
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage

from glmm_matching.ros import qos

_LOOK_PERIOD = 0.02
"""Real seconds between looks at /clock."""


class RealTime:
    """Steady, so that NTP cannot step it."""

    def __init__(self) -> None:
        self.clock = Clock(clock_type=ClockType.STEADY_TIME)

    def now(self) -> float:
        return time.monotonic()  # each message asks, and a ROS clock is far dearer to read


class SimTime:
    """Looks at the newest /clock now and then, where rclpy would wake each node for every one.

    The subscription has a hidden node of its own, which no executor spins.
    """

    def __init__(self, context: Any) -> None:
        self._node = Node(
            f"_glmm_clock_{uuid.uuid4().hex[:8]}",
            context=context,
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[
                Parameter("use_sim_time", value=True),
                Parameter("start_type_description_service", value=False),
            ],
        )
        self.clock: ROSClock = self._node.get_clock()
        self._clocks: list[ROSClock] = []
        self.drive(self._node)
        self._inbox = self._node.create_subscription(
            ClockMessage, "/clock", lambda _: None, qos.NEWEST
        )
        self._seconds = 0.0

    def now(self) -> float:
        return self._seconds

    def drive(self, node: Node) -> None:
        """Take over from the node's own subscription."""
        for subscription in list(node.subscriptions):
            if subscription.msg_type is ClockMessage:
                node.destroy_subscription(subscription)
        # The shared clock comes last, as it may call nodes that then read their own.
        self._clocks.insert(0, node.get_clock())

    def advance(self) -> None:
        with self._inbox.handle:
            taken = self._inbox.handle.take_message(ClockMessage, True)
        if not taken:
            return
        # CDR: the second of four bytes gives the byte order, and the stamp follows.
        data = taken[0]
        whole, part = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
        nanoseconds = max(whole * 10**9 + part, 0)
        self._seconds = nanoseconds / 1e9
        now = Time(nanoseconds=nanoseconds, clock_type=ClockType.ROS_TIME)
        for clock in self._clocks:
            clock.set_ros_time_override(now)

    def close(self) -> None:
        self._node.destroy_node()


class Clocks:
    def __init__(self) -> None:
        self.real = RealTime()
        self._simulated: SimTime | None = None

    def simulated(self, node: Node) -> SimTime:
        """Return simulated time, which from here on drives this node's own clock too."""
        if self._simulated is None:
            self._simulated = SimTime(node.context)
            node.create_timer(_LOOK_PERIOD, self._simulated.advance, clock=self.real.clock)
        self._simulated.drive(node)
        return self._simulated

    def close(self) -> None:
        if self._simulated:
            self._simulated.close()
