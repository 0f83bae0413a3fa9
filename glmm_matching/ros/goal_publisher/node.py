"""The goal publisher node: sends its robot on errands, says how they go, and shares its pose."""

from typing import Any

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Bool, String

from glmm_matching.errors import BadMessageError, InputError
from glmm_matching.goals.mux import GoalMux, Order
from glmm_matching.goals.pose_throttle import PERIOD, PoseThrottle
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.status import Result
from glmm_matching.network import codec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import quaternion
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.pose_source import PoseSource, identity
from glmm_matching.ros.goal_publisher.goal_action import GoalAction
from glmm_matching.ros.goal_publisher.goal_topic import GoalTopic
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings

_LOOK_FOR_NAV2, _LOOK_WITH_FOLLOWER = 0.25, 1.0
"""Seconds between looks at the graph. A follower gets its errands without them."""
_START_UP = 3.0
"""Seconds in which a restarted node may not yet know that its robot had arrived."""


class GoalPublisherNode(FleetNode):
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
        self._poses = self.create_publisher(TransformStamped, topics.of("poses"), qos.REPEATED)
        self._progress = self.create_publisher(String, topics.progress(own), qos.LATCHED)
        self.create_subscription(String, topics.errands(own), self._on_errand, qos.LATCHED)
        if settings.follower:
            self.create_subscription(String, topics.driving(own), self._on_driving, qos.LATCHED)
            self._overruled = self.create_publisher(Bool, topics.overruled(own), qos.LATCHED)
        if settings.follow_assignment:
            assignment = topics.of("assignment")
            self.create_subscription(String, assignment, self._on_assignment, qos.LATCHED)
        self.every(PERIOD, self._tick)
        look_period = _LOOK_WITH_FOLLOWER if settings.follower else _LOOK_FOR_NAV2
        self.create_timer(look_period, self._look, clock=self._wall)

    def reset(self) -> None:
        self._source.forget()
        self._outlet.reset()
        self._orders = GoalMux(self._robot.name, self._settings.radius, self._settings.lease)
        self._order: Order | None = None
        self._reported: Progress | None = None
        self._beacon = PoseThrottle()
        self._started_at = self.now()

    def stop(self) -> None:
        self._outlet.stop()

    def _on_errand(self, message: String) -> None:
        try:
            self._orders.on_errand(codec.decode(message.data, Goal), self.now())
        except BadMessageError:
            self._drop(self.topics.errands(self._robot.namespace), "an errand")
        else:
            self._has_agent = True
            self._step()

    def _on_assignment(self, message: String) -> None:
        try:
            self._orders.on_assignment(codec.decode_bare(message.data, Result))
        except BadMessageError:
            self._drop(self.topics.of("assignment"), "an assignment")

    def _on_driving(self, message: String) -> None:
        try:
            self._report(codec.decode(message.data, Progress))
        except BadMessageError:
            self._drop(self.topics.driving(self._robot.namespace), "a follower's progress")

    def _drop(self, topic: str, kind: str) -> None:
        self.complain(f"{topic}: dropped what is not {kind}")

    def _look(self) -> None:
        """Ask the ROS graph, which is too dear for each tick."""
        self._has_agent = bool(self.count_publishers(self.topics.errands(self._robot.namespace)))
        self._outlet.look(self.now())

    def _tick(self) -> None:
        self._step()
        if (pose := self._source.pose) and self._beacon.is_due(pose, self.now()):
            self._share(pose)

    def _step(self) -> None:
        now, trip = self.now(), self._outlet.trip
        order = self._orders.current(now, self._has_agent)
        if order and order != self._order:
            if self._settings.follower and order.overrules != (
                self._order and self._order.overrules
            ):
                self._overruled.publish(Bool(data=order.overrules))
            self._order = order
            trip.want(order.goal, now)
        self._outlet.step(now)
        stage, reason = trip.judge(now, self._source.live_pose)
        if order is None or order.errand is None or self._settings.follower:
            return
        if stage is not Stage.DRIVING:
            self._report(Progress(order.errand, stage, reason))
        elif self._reported or now - self._started_at > _START_UP:
            self._report(Progress(order.errand, stage, self._outlet.waiting or reason))

    def _report(self, progress: Progress) -> None:
        if progress == self._reported:
            return
        if progress.reason and progress.reason != (self._reported and self._reported.reason):
            self.get_logger().warning(f"{self._robot.name}: {progress.reason}")
        self._reported = progress
        self._progress.publish(String(data=codec.encode(progress)))

    def _share(self, pose: Pose) -> None:
        message = TransformStamped(child_frame_id=self._robot.name)
        message.header.frame_id = self._settings.frame
        shift = message.transform.translation
        shift.x, shift.y, shift.z = pose.position
        message.transform.rotation = quaternion(pose.heading)
        self._poses.publish(message)
