"""Simulated time for all the nodes of a process, from one subscription."""

import struct
import time
from typing import Any

from rclpy.clock import ClockType
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.rclpy_internals import PolledSubscription

_PERIOD = 0.02
"""Real seconds between looks at /clock."""
_SILENCE = 10.0
"""Real seconds with no /clock, after which the log says so. A paused Gazebo still sends it."""


class SimTime:
    """Sets the nodes' clocks to the newest /clock now and then.

    rclpy would wake each node for every message, of which a simulator may send 1,000 a second.
    """

    def __init__(self, node: FleetNode) -> None:
        self._clocks: list[Any] = []
        self._log = node.get_logger()
        self._heard_at = time.monotonic()
        self._is_missing = False
        self._subscription = PolledSubscription(node, Clock, "/clock", qos.NEWEST, raw=True)
        node.create_timer(_PERIOD, self._advance, clock=node.steady_clock)

    def drive(self, node: FleetNode) -> None:
        """Take over from the subscription that rclpy has made for this node."""
        for subscription in list(node.subscriptions):
            if subscription.msg_type is Clock and not subscription.raw:
                node.destroy_subscription(subscription)
        self._clocks.append(node.get_clock())

    def _advance(self) -> None:
        if taken := next(self._subscription.take(), None):
            now = _time_in(taken[0])
            for clock in self._clocks:
                clock.set_ros_time_override(now)
            if self._is_missing:
                self._log.info("/clock is heard, and the nodes run")
            self._heard_at, self._is_missing = time.monotonic(), False
        elif not self._is_missing and time.monotonic() - self._heard_at > _SILENCE:
            self._is_missing = True
            self._log.warning(
                f"nothing has come on /clock for {_SILENCE:g} s, so this process's nodes stand "
                "still: start the simulator and its bridge, or set use_sim_time:=false"
            )


def _time_in(data: bytes) -> Time:
    # CDR: the second of four bytes gives the byte order, and the stamp follows.
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return Time(nanoseconds=max(seconds * 10**9 + nanoseconds, 0), clock_type=ClockType.ROS_TIME)
