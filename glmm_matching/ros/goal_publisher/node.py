"""The goal publisher node: sends its robot's goals, says how they go, and shares its pose."""

from dataclasses import replace
from typing import Any

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import String

from glmm_matching.errors import BadMessageError, InputError
from glmm_matching.goals.goal_pose import goal_pose_of
from glmm_matching.goals.mux import BARRED, STOP, GoalMux
from glmm_matching.goals.pose_throttle import PERIOD, PoseThrottle
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.status import Result
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import quaternion
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.pose_source import PoseSource, identity
from glmm_matching.ros.follower.topics import FollowerTopics
from glmm_matching.ros.goal_publisher.goal_action import GoalAction
from glmm_matching.ros.goal_publisher.goal_topic import GoalTopic
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings

_LOOK_FOR_NAV2, _LOOK_WITH_FOLLOWER = 0.25, 1.0
"""Seconds between looks at the graph. A follower gets its goals without them."""
_START_UP = 3.0
"""Seconds in which a restarted node may not yet know that its robot had arrived."""


class GoalPublisherNode(FleetNode):
    """Hands a robot's goals to Nav2, the follower or another controller, and reports progress."""

    def __init__(self, **options: Any) -> None:
        super().__init__("goal_publisher", **options)
        self._settings = settings = self.declare(GoalPublisherSettings)
        self._robot = robot = identity(self, settings)
        if settings.follower and settings.goal_action:
            raise InputError(f"{robot.name} has both a follower and a goal_action: choose one")
        self._source = PoseSource(self, robot, settings)
        outlet = GoalAction if settings.goal_action else GoalTopic
        self._outlet = outlet(self, robot, settings, self._source)
        self._has_agent = True
        self.reset()

        topics, own = self.topics, robot.namespace
        self._poses = self.create_publisher(TransformStamped, topics.poses, qos.REPEATED)
        self._progress = self.create_publisher(String, topics.progress(own), qos.LATCHED)
        self.create_subscription(String, topics.goals(own), self._on_goal, qos.LATCHED_BY_SEVERAL)
        self._to_follower = None
        if settings.follower:
            follower = FollowerTopics(topics, own)
            self._to_follower = self.create_publisher(String, follower.goals, qos.LATCHED)
            self.create_subscription(
                String, follower.progress, self._on_progress, qos.LATCHED_BY_SEVERAL
            )
        if settings.follow_assignment:
            assignment = topics.of("assignment")
            self.create_subscription(String, assignment, self._on_assignment, qos.LATCHED)
        self.every(PERIOD, self._tick)
        look_period = _LOOK_WITH_FOLLOWER if settings.follower else _LOOK_FOR_NAV2
        self.create_timer(look_period, self._look, clock=self.steady_clock)

    def reset(self) -> None:
        self._source.forget()
        self._outlet.reset()
        self._mux = GoalMux(self._robot.name, self._settings.lease, self._settings.machine)
        self._goal: Goal | None = None
        self._reported: Progress | None = None
        self._throttle = PoseThrottle(self._settings.pose_period)
        self._started_at = self.now()

    def stop(self) -> None:
        if self._goal != BARRED:
            self._tell_follower(STOP)
            self._outlet.stop()

    def _on_goal(self, message: String) -> None:
        try:
            self._mux.on_goal(codec.decode(message.data, Goal), self.now())
        except BadMessageError:
            self._drop(self.topics.goals(self._robot.namespace), "a goal")
        else:
            self._has_agent = True
            self._step()

    def _on_assignment(self, message: String) -> None:
        try:
            self._mux.on_assignment(codec.decode_bare(message.data, Result))
        except BadMessageError:
            self._drop(self.topics.of("assignment"), "an assignment")

    def _on_progress(self, message: String) -> None:
        try:
            progress = codec.decode(message.data, Progress)
        except BadMessageError:
            topic = FollowerTopics(self.topics, self._robot.namespace).progress
            self._drop(topic, "a follower's progress")
        else:
            if self._goal != BARRED:
                self._report(progress)

    def _drop(self, topic: str, kind: str) -> None:
        self.complain(f"{topic}: dropped what is not {kind}")

    def _look(self) -> None:
        """Ask the ROS graph, which is too dear for each tick."""
        self._has_agent = bool(self.count_publishers(self.topics.goals(self._robot.namespace)))
        self._outlet.look(self.now())

    def _tick(self) -> None:
        self._step()
        pose = None if self._goal == BARRED else self._source.pose
        if pose and self._throttle.is_due(pose, self.now()):
            self._share(pose)

    def _step(self) -> None:
        now, tracker = self.now(), self._outlet.tracker
        goal = self._mux.current(now, self._has_agent)
        if goal and goal != self._goal:
            self._goal = goal
            self._tell_follower(goal)
            if goal.is_barred:
                self.complain(f"standing still: this machine is not the fleet's {self._robot.name}")
            # A stop would reach the Nav2 of the machine that is the robot, too.
            if tracker.goal or not goal.is_barred:
                tracker.want(goal_pose_of(goal, self._settings.radius), now)
        self._outlet.step(now)
        stage, reason = tracker.judge(now, self._source.live_pose)
        if not (goal and goal.number and tracker.goal) or self._settings.follower:
            return
        if stage is not Stage.DRIVING:
            self._report(Progress(goal.number, stage, reason))
        elif self._reported or now - self._started_at > _START_UP:
            self._report(Progress(goal.number, stage, self._outlet.waiting or reason))

    def _tell_follower(self, goal: Goal) -> None:
        if self._to_follower:
            goal = replace(goal, machine=self._settings.machine)
            self._to_follower.publish(String(data=codec.encode(goal)))

    def _report(self, progress: Progress) -> None:
        if progress == self._reported:
            return
        if progress.reason and progress.reason != (self._reported and self._reported.reason):
            words = f"{self._robot.name}: {progress.reason}"
            if self._settings.follower and progress.stage is Stage.DRIVING:
                self.get_logger().info(words)  # waiting for another robot is no fault
            else:
                self.get_logger().warning(words)
        self._reported = progress
        self._progress.publish(String(data=codec.encode(progress)))

    def _share(self, pose: Pose) -> None:
        message = TransformStamped(child_frame_id=self._robot.name)
        message.header.frame_id = self._settings.frame
        shift = message.transform.translation
        shift.x, shift.y, shift.z = pose.position
        message.transform.rotation = quaternion(pose.heading)
        self._poses.publish(message)
