"""The follower node: drives one robot to its goal on open ground, around the other robots."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from rclpy.duration import Duration

from glmm_matching.driving.pilot import PERIOD, STILL, Pilot, Velocity
from glmm_matching.errors import InputError
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.robot.pose_source import PoseSource, identity
from glmm_matching.ros.settings.follower import FollowerSettings
from glmm_matching.scenario.limits import MAX_COORDINATE, MAX_ROBOTS

_STOPS = 5
"""Zero velocities to send before falling silent, so that teleoperation can take over."""


class FollowerNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("follower", **options)
        self._settings = settings = self.declare(FollowerSettings)
        self._robot = robot = identity(self, settings)
        self._source = PoseSource(self, robot, settings)
        self._pilot = Pilot(robot.name, settings.radius, settings.speed)
        self._stops_left = 0
        self.reset()
        kind = TwistStamped if settings.stamped_cmd_vel else Twist
        self._wheels = self.create_publisher(
            kind, robot.topic(settings.cmd_vel_topic), qos.RELIABLE
        )
        self.listen(PoseStamped, robot.topic("goal_pose"), self._on_goal, qos.RELIABLE)
        poses = self.topics.of("poses")
        self.create_subscription(TransformStamped, poses, self._on_other, qos.REPEATED)
        self.every(PERIOD, self._tick)

    def reset(self) -> None:
        self._source.forget()
        self._goal: tuple[float, float] | None = None
        self._others: dict[str, tuple[float, float]] = {}
        """A robot that falls silent is taken to stay where it was."""
        self.has_arrived = False

    def stop(self) -> None:
        self._drive(STILL)
        self._wheels.wait_for_all_acked(Duration(seconds=0.5))

    def _on_goal(self, message: PoseStamped) -> None:
        goal = message.pose.position.x, message.pose.position.y
        self._goal, self.has_arrived = None, False
        try:
            self.require_frame(message.header.frame_id, f"the goal of {self._robot.name}")
            if not all(abs(axis) <= MAX_COORDINATE for axis in goal):
                raise InputError(f"the goal of {self._robot.name} is at {goal}, which is no place")
            self._goal = goal
        except InputError as error:
            self.complain(error)

    def _on_other(self, message: TransformStamped) -> None:
        name, shift = message.child_frame_id, message.transform.translation
        has_room = name in self._others or len(self._others) < MAX_ROBOTS
        if name != self._robot.name and has_room and math.isfinite(shift.x + shift.y):
            self._others[name] = shift.x, shift.y

    def _tick(self) -> None:
        pose, velocity = self._source.pose, None
        if self._goal and pose and self._source.age <= self._settings.pose_timeout:
            velocity = self._pilot.steer(pose, self._goal, self._others)
            self.has_arrived = velocity is None
        elif self._goal and self._stops_left == _STOPS:
            self.complain(f"stopping: {self._source.trouble} for {self._source.age:.1f} s")
        if velocity is not None or self._stops_left:
            self._stops_left = self._stops_left - 1 if velocity is None else _STOPS
            self._drive(velocity or STILL)

    def _drive(self, velocity: Velocity) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = velocity
        if self._settings.stamped_cmd_vel:
            twist = TwistStamped(twist=twist)
            twist.header.stamp = self.get_clock().now().to_msg()
            twist.header.frame_id = "base_link"
        self._wheels.publish(twist)
