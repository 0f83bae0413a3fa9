"""Goals on the topic goal_pose, for Nav2 or whatever else drives the robot."""

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from glmm_matching.goals.listeners import Listeners
from glmm_matching.goals.nav2_errors import CANCELLED, abort_reason
from glmm_matching.goals.tracker import GoalTracker
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.pose_source import PoseSource
from glmm_matching.ros.goal_publisher.nav2_client import Nav2Client, stamped
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings


class GoalTopic:
    """Nav2 drops a goal in silence until it is active, so its action's status is the receipt."""

    waiting = ""

    def __init__(
        self, node: FleetNode, robot: RobotSpec, settings: GoalPublisherSettings, source: PoseSource
    ) -> None:
        self._node, self._settings, self._source = node, settings, source
        self._goals = node.create_publisher(PoseStamped, robot.topic("goal_pose"), qos.LATCHED)
        self._navigator = Nav2Client(
            node, robot.topic("navigate_to_pose"), lambda: self.trip.on_restart()
        )
        self.reset()

    def reset(self) -> None:
        self.trip = GoalTracker(self._settings.tolerance, by_topic=True)
        self._listeners = Listeners()
        self._earlier: set[bytes] | None = None
        """The goals that Nav2 had before the newest was sent, if that was known."""

    def look(self, now: float) -> None:
        self._navigator.look(now)
        everyone = self._node.get_subscriptions_info_by_topic(self._goals.topic_name)
        without_history = [
            bytes(listener.endpoint_gid)
            for listener in everyone
            if listener.qos_profile.durability != DurabilityPolicy.TRANSIENT_LOCAL
            or listener.qos_profile.reliability != ReliabilityPolicy.RELIABLE
        ]
        all_matched = self._goals.get_subscription_count() >= len(everyone)
        if self._listeners.has_newcomer(without_history, all_matched, now):
            self.trip.on_new_listener()

    def step(self, now: float) -> None:
        pose = self._pose()
        self._read_receipt(now, pose)
        navigator = self._navigator
        # Nav2 would drive on until it plans again, and then turn back to where it was told to stop.
        if self.trip.awaits_stop(now) and navigator.cancel(navigator.running, now):
            self.trip.on_cancel(now)
        if attempt := self.trip.due(now, pose, expects_answer=navigator.is_present):
            self._earlier = set(navigator.goals) if navigator.knows_history(now) else None
            self._goals.publish(stamped(attempt.pose, self._settings.frame))

    def stop(self) -> None:
        if self.trip.goal is None and not self.trip.awaits_stop(self._node.now()):
            return
        self._navigator.cancel_at_exit(self._navigator.running)
        if pose := self._pose():
            self._goals.publish(stamped(pose, self._settings.frame))
            self._goals.wait_for_all_acked(Duration(seconds=0.5))

    def _pose(self) -> Pose | None:
        """A stop at an old pose sends the robot back, so it is for where nothing can cancel."""
        return self._source.live_pose if self._navigator.is_present else self._source.pose

    def _read_receipt(self, now: float, pose: Pose | None) -> None:
        goals, attempt = self._navigator.goals, self.trip.attempt
        newest = next(reversed(goals), None)
        if attempt is None or newest is None or self._earlier is None or newest in self._earlier:
            return
        self.trip.on_answer(attempt, is_accepted=True)
        if goals[newest] == GoalStatus.STATUS_SUCCEEDED:
            self.trip.on_success(attempt, now, pose)
        elif goals[newest] == GoalStatus.STATUS_ABORTED:
            self.trip.on_failure(attempt, now, abort_reason())
        elif goals[newest] == GoalStatus.STATUS_CANCELED:
            self.trip.on_failure(attempt, now, CANCELLED)
