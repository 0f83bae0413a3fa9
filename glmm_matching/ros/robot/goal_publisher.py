"""The goal publisher node: turns the assignment into one robot's goal, and shares its pose."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped
from std_msgs.msg import String

from glmm_matching.driving.body import Pose
from glmm_matching.matching import codec
from glmm_matching.matching.result import Result
from glmm_matching.radio.edge import Pulse
from glmm_matching.radio.wave import BadMessageError
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.robot.pose_source import PoseSource, identity, quaternion
from glmm_matching.ros.settings.goal_publisher import GoalPublisherSettings
from glmm_matching.scenario.model import Point

_POSE_PERIOD = 0.1
_STILL = 0.005
"""Metres. A robot that has moved less is announced only now and then."""


class GoalPublisherNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("goal_publisher", **options)
        self._settings = self.declare(GoalPublisherSettings)
        self._robot = identity(self, self._settings)
        self._source = PoseSource(self, self._robot, self._settings)
        self.reset()
        topics = self.topics
        self._goals = self.create_publisher(
            PoseStamped, self._robot.topic("goal_pose"), qos.LATCHED
        )
        self._poses = self.create_publisher(TransformStamped, topics.of("poses"), qos.REPEATED)
        self.create_subscription(String, topics.of("assignment"), self._on_assignment, qos.LATCHED)
        self.every(_POSE_PERIOD, self._tick)

    def reset(self) -> None:
        self._source.forget()
        self._wanted: Point | None = None
        self._sent: Point | None = None
        self._shared: Pose | None = None
        self._pulse = Pulse(1.0)

    def _on_assignment(self, message: String) -> None:
        try:
            result = codec.decode_bare(message.data, Result)
        except BadMessageError:
            self.complain(f"{self.topics.of('assignment')}: dropped what is not an assignment")
            return
        if result.certified:
            self._wanted = result.goals.get(self._robot.name)
            self._update_goal()

    def _tick(self) -> None:
        self._update_goal()
        if pose := self._source.pose:
            shared = self._shared
            has_moved = shared is None or math.dist(pose.position, shared.position) > _STILL
            if self._pulse.is_due(self.now()) or has_moved:
                self._share(pose)

    def _update_goal(self) -> None:
        goal, pose = self._wanted, self._source.pose
        # Nav2 does not ask for a latched goal, so one that is sent to nobody would be lost.
        if goal == self._sent or not self._goals.get_subscription_count():
            return
        if goal:
            self._send(Pose(*goal, pose.bearing(goal) if pose else 0.0))
        elif pose:
            self._send(pose)  # a goal topic has no way to cancel, so the robot is sent where it is
        else:
            return
        self._sent = goal

    def _send(self, goal: Pose) -> None:
        # The stamp stays zero, which to tf means "the newest", whatever the clocks say.
        message = PoseStamped()
        message.header.frame_id = self._settings.frame
        point = message.pose.position
        point.x, point.y, point.z = goal.position
        message.pose.orientation = quaternion(goal.heading)
        self._goals.publish(message)

    def _share(self, pose: Pose) -> None:
        self._shared = pose
        message = TransformStamped(child_frame_id=self._robot.name)
        message.header.frame_id = self._settings.frame
        shift = message.transform.translation
        shift.x, shift.y, shift.z = pose.position
        message.transform.rotation = quaternion(pose.heading)
        self._poses.publish(message)
