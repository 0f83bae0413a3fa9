"""Simulated time for all the nodes of a process, from one subscription."""

import struct
import uuid
from typing import Any

from rclpy.clock import ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from glmm_matching.ros.common import qos

PERIOD = 0.02
"""Real seconds between looks at /clock."""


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
                Parameter(name, value=False)
                for name in ("use_sim_time", "start_type_description_service")
            ],
        )
        self._inbox = self._node.create_subscription(Clock, "/clock", lambda _: None, qos.NEWEST)
        self._clocks: list[Any] = []

    def drive(self, node: Node) -> None:
        """Take over from the node's own subscription."""
        for subscription in list(node.subscriptions):
            if subscription.msg_type is Clock:
                node.destroy_subscription(subscription)
        self._clocks.append(node.get_clock())

    def advance(self) -> None:
        with self._inbox.handle:
            taken = self._inbox.handle.take_message(Clock, True)
        if taken:
            # CDR: the second of four bytes gives the byte order, and the stamp follows.
            data = taken[0]
            seconds, nanoseconds = struct.unpack_from("<iI" if data[1] & 1 else ">iI", data, 4)
            now = Time(
                nanoseconds=max(seconds * 10**9 + nanoseconds, 0), clock_type=ClockType.ROS_TIME
            )
            for clock in self._clocks:
                clock.set_ros_time_override(now)

    def close(self) -> None:
        self._node.destroy_node()
