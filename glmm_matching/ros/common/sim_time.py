"""Simulated time for all the nodes of a process, from one subscription."""

import struct
from typing import Any

from rclpy.clock import ClockType
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.rclpy_internals import PolledSubscription

_PERIOD = 0.02
"""Real seconds between looks at /clock."""


class SimTime:
    """Sets the nodes' clocks to the newest /clock now and then.

    rclpy would wake each node for every message, of which a simulator may send 1,000 a second.
    """

    def __init__(self, node: FleetNode) -> None:
        self._clocks: list[Any] = []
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


def _time_in(data: bytes) -> Time:
    # CDR: the second of four bytes gives the byte order, and the stamp follows.
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
    return Time(nanoseconds=max(seconds * 10**9 + nanoseconds, 0), clock_type=ClockType.ROS_TIME)
