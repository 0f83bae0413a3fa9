"""Goals on the topic goal_pose, for Nav2 or whatever else drives the robot."""

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from glmm_matching.goals.listeners import Listeners
from glmm_matching.goals.nav2_errors import CANCELLED, abort_reason
from glmm_matching.goals.tracker import Answer, GoalTracker
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.pose_source import PoseSource
from glmm_matching.ros.goal_publisher.nav2_client import Nav2Client, stamped
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings

_PREEMPTION = 1.0
"""Seconds in which Nav2 takes a goal in place of the one that it has."""


class GoalTopic:
    """Publishes a robot's goals on goal_pose.

    Nav2 drops a goal in silence until it is active, so its action's status is the receipt.
    """

    waiting = ""

    def __init__(
        self, node: FleetNode, robot: RobotSpec, settings: GoalPublisherSettings, source: PoseSource
    ) -> None:
        self._node, self._settings, self._source = node, settings, source
        self._goals = node.create_publisher(PoseStamped, robot.topic("goal_pose"), qos.LATCHED)
        self._nav2 = Nav2Client(
            node, robot.topic("navigate_to_pose"), lambda: self.tracker.on_restart()
        )
        self.reset()

    def reset(self) -> None:
        self.tracker = GoalTracker(self._settings.tolerance, by_topic=True)
        self._listeners = Listeners()
        self._earlier: set[bytes] | None = None
        """The goals that Nav2 had before the newest was sent, if that was known."""

    def look(self, now: float) -> None:
        self._nav2.look(now)
        if self.tracker.is_rejected:
            self._nav2.ask_state()
        self.tracker.is_nav2_active = self._nav2.is_active
        everyone = self._node.get_subscriptions_info_by_topic(self._goals.topic_name)
        without_history = [
            bytes(listener.endpoint_gid)
            for listener in everyone
            if listener.qos_profile.durability != DurabilityPolicy.TRANSIENT_LOCAL
            or listener.qos_profile.reliability != ReliabilityPolicy.RELIABLE
        ]
        all_matched = self._goals.get_subscription_count() >= len(everyone)
        if self._listeners.has_newcomer(without_history, all_matched, now):
            self.tracker.on_new_listener()

    def step(self, now: float) -> None:
        pose = self._pose()
        self._read_receipt(now, pose)
        nav2 = self._nav2
        if nav2.cancel(self._in_the_way(now), now):
            self.tracker.on_cancel(now)
        if sent := self.tracker.due(now, pose, expects_answer=nav2.is_present):
            self._earlier = set(nav2.goals) if nav2.knows_history(now) else None
            self._goals.publish(stamped(sent.pose, self._settings.frame))

    def stop(self) -> None:
        if self.tracker.goal is None and not self.tracker.awaits_stop(self._node.now()):
            return
        self._nav2.cancel_at_exit(self._nav2.running)
        if pose := self._pose():
            self._goals.publish(stamped(pose, self._settings.frame))
            self._goals.wait_for_all_acked(Duration(seconds=0.5))

    def _in_the_way(self, now: float) -> set[bytes]:
        """Return Nav2's goals that must end for the newest to take effect."""
        # Nav2 would drive on until it plans again, and then turn back to where it was told to stop.
        if self.tracker.awaits_stop(now):
            return self._nav2.running
        # Nav2 1.5.0 and 1.5.1 reject a goal while they have another.
        sent = self.tracker.sent_goal
        is_unanswered = sent and sent.goal and sent.answer is Answer.NONE
        if sent and is_unanswered and self.tracker.is_open and now - sent.sent_at > _PREEMPTION:
            return self._nav2.running & (self._earlier or set())
        return set()

    def _pose(self) -> Pose | None:
        """A stop at an old pose sends the robot back, so it is for where nothing can cancel."""
        return self._source.live_pose if self._nav2.is_present else self._source.pose

    def _read_receipt(self, now: float, pose: Pose | None) -> None:
        goals, sent = self._nav2.goals, self.tracker.sent_goal
        newest = next(reversed(goals), None)
        if sent is None or newest is None or self._earlier is None or newest in self._earlier:
            return
        self.tracker.on_answer(sent, is_accepted=True, now=now)
        if goals[newest] == GoalStatus.STATUS_SUCCEEDED:
            self.tracker.on_success(sent, now, pose)
        elif goals[newest] == GoalStatus.STATUS_ABORTED:
            self.tracker.on_failure(sent, now, abort_reason())
        elif goals[newest] == GoalStatus.STATUS_CANCELED:
            self.tracker.on_failure(sent, now, CANCELLED)
