"""The simulator node: differential-drive robots with no physics."""

import math
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from glmm_matching.driving.body import Pose
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.parameters import require_length
from glmm_matching.ros.robot.pose_source import quaternion
from glmm_matching.ros.settings.simulator import SimulatorSettings

_PERIOD = 0.05
_CLOCK_PERIOD = 0.01
_COMMAND_TIMEOUT = 0.5


@dataclass
class _Body:
    pose: Pose
    odometry: Any
    command: tuple[float, float] = (0.0, 0.0)
    commanded_at: float = -math.inf


class SimulatorNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        self._settings = settings = self.declare(SimulatorSettings)
        require_length("starts", settings.starts, 4 * len(settings.namespaces))
        self.bodies: dict[str, _Body] = {}
        for index, namespace in enumerate(settings.namespaces):
            self._add(namespace, Pose(*settings.starts[4 * index : 4 * index + 4]))
        self._started_at = self._moved_at = self.now()
        self.every(_PERIOD, self._move)
        if settings.publish_clock:
            clock = self.create_publisher(Clock, "/clock", qos.RELIABLE)
            self.every(_CLOCK_PERIOD, lambda: clock.publish(Clock(clock=self._stamp())))

    def _add(self, namespace: str, pose: Pose) -> None:
        odometry = self.create_publisher(Odometry, f"/{namespace}/odom", qos.RELIABLE)
        body = self.bodies[namespace] = _Body(pose, odometry)

        def on_command(twist: Twist) -> None:
            if math.isfinite(twist.linear.x + twist.angular.z):
                body.command, body.commanded_at = (twist.linear.x, twist.angular.z), self.now()

        self.create_subscription(Twist, f"/{namespace}/cmd_vel", on_command, qos.NEWEST)

    def _stamp(self) -> Any:
        if self._settings.publish_clock:
            return Time(seconds=self.now() - self._started_at).to_msg()
        return self.get_clock().now().to_msg()

    def _move(self) -> None:
        now, stamp = self.now(), self._stamp()
        # On a busy machine robots slow down, and do not leap past what their followers saw.
        seconds, self._moved_at = min(max(now - self._moved_at, 0.0), 2 * _PERIOD), now
        for namespace, body in self.bodies.items():
            if now - body.commanded_at > _COMMAND_TIMEOUT:
                body.command = 0.0, 0.0
            body.pose = body.pose.driven(*body.command, seconds)
            message = Odometry(child_frame_id=f"{namespace}/base_link")
            message.header.stamp, message.header.frame_id = stamp, self._settings.frame
            point = message.pose.pose.position
            point.x, point.y, point.z = body.pose.position
            message.pose.pose.orientation = quaternion(body.pose.heading)
            message.twist.twist.linear.x, message.twist.twist.angular.z = body.command
            body.odometry.publish(message)
