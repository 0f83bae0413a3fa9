"""The simulator node: differential-drive robots with no physics, which stop at walls."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from glmm_matching.follower.track import STILL, Velocity
from glmm_matching.maps.clearance import clearance_of
from glmm_matching.maps.grid import load_map
from glmm_matching.model.pose import Pose
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import quaternion
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.simulator.settings import SimulatorSettings

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # then there is no RViz here either
    TFMessage = None

_PERIOD = 0.05
_RESTING_PERIOD = 0.19
"""Between the poses of a robot that stands still."""
_CLOCK_PERIOD = 0.01
_COMMAND_TIMEOUT = 0.5


@dataclass
class _Body:
    """One simulated robot: its pose, its last command, and its odometry publisher."""

    pose: Pose
    odometry: Any
    command: Velocity = STILL
    commanded_at: float = -math.inf
    velocity: Velocity = STILL
    published_at: float = -math.inf


class SimulatorNode(FleetNode):
    """Moves each robot as its cmd_vel says, and publishes its odometry and tf."""

    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        self._settings = settings = self.declare(SimulatorSettings)
        require_length("starts", settings.starts, 4 * len(settings.namespaces))
        grid = load_map(settings.map) if settings.map else None
        self._walls = clearance_of(grid, settings.radius) if grid else None
        self.bodies: dict[str, _Body] = {}
        for index, namespace in enumerate(settings.namespaces):
            self._add(namespace, Pose(*settings.starts[4 * index : 4 * index + 4]))
        self._tf = TFMessage and self.create_publisher(TFMessage, "/tf", qos.RELIABLE)
        self._started_at = self._moved_at = self.now()
        self.every(_PERIOD, self._tick)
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

    def _tick(self) -> None:
        now, due = self.now(), {}
        # On a busy machine robots slow down, and do not leap past what their followers saw.
        seconds, self._moved_at = min(max(now - self._moved_at, 0.0), 2 * _PERIOD), now
        for namespace, body in self.bodies.items():
            was_moving = body.velocity != STILL
            body.velocity = body.command if now - body.commanded_at <= _COMMAND_TIMEOUT else STILL
            if body.velocity != STILL:
                self._move(body, seconds)
            if (
                was_moving
                or body.velocity != STILL
                or not 0 <= now - body.published_at < _RESTING_PERIOD
            ):
                due[namespace], body.published_at = body, now
        if due:
            self._publish(due)

    def _move(self, body: _Body, seconds: float) -> None:
        if self._walls and self._hits_a_wall(body.pose, body.pose.driven(*body.velocity, seconds)):
            body.velocity = 0.0, body.velocity[1]
        body.pose = body.pose.driven(*body.velocity, seconds)

    def _hits_a_wall(self, start: Pose, end: Pose) -> bool:
        assert self._walls is not None
        radius, ends = self._settings.radius, (complex(*start[:2]), complex(*end[:2]))
        count = 2 + int(min(2 * abs(ends[1] - ends[0]) / radius, 1000))
        clearances = self._walls.at(np.linspace(*ends, count, dtype=complex), radius)
        return bool(clearances.min() < clearances[0])  # one that starts too close may move away

    def _publish(self, bodies: dict[str, _Body]) -> None:
        stamp, links = self._stamp(), []
        has_tf_readers = self._tf and self._tf.get_subscription_count()
        for namespace, body in bodies.items():
            message = Odometry(child_frame_id=f"{namespace}/base_link")
            message.header.stamp, message.header.frame_id = stamp, self._settings.frame
            point = message.pose.pose.position
            point.x, point.y, point.z = body.pose.position
            message.pose.pose.orientation = quaternion(body.pose.heading)
            message.twist.twist.linear.x, message.twist.twist.angular.z = body.velocity
            body.odometry.publish(message)
            if has_tf_readers:
                link = TransformStamped(
                    header=message.header, child_frame_id=message.child_frame_id
                )
                shift = link.transform.translation
                shift.x, shift.y, shift.z = body.pose.position
                link.transform.rotation = message.pose.pose.orientation
                links.append(link)
        if links:
            self._tf.publish(TFMessage(transforms=links))
