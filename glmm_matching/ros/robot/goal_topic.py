"""Goals on the topic goal_pose, for Nav2 or whatever else drives the robot."""

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from glmm_matching.driving.body import Pose
from glmm_matching.navigation.listeners import Listeners
from glmm_matching.navigation.nav2_errors import CANCELLED, abort_reason
from glmm_matching.navigation.trip import Trip
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.robot.navigator import Navigator, stamped
from glmm_matching.ros.settings.goal_publisher import GoalPublisherSettings
from glmm_matching.scenario.model import RobotSpec


class GoalTopic:
    """Nav2 drops a goal in silence until it is active, so its action's status is the receipt."""

    waiting = ""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: GoalPublisherSettings) -> None:
        self._node, self._settings = node, settings
        self._goals = node.create_publisher(PoseStamped, robot.topic("goal_pose"), qos.LATCHED)
        self._navigator = Navigator(
            node, robot.topic("navigate_to_pose"), lambda: self.trip.on_restart()
        )
        self.reset()

    def reset(self) -> None:
        self.trip = Trip(self._settings.tolerance, by_topic=True)
        self._listeners = Listeners()
        self._earlier: set[bytes] = set()

    def look(self, now: float) -> None:
        self._navigator.look()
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

    def step(self, now: float, pose: Pose | None) -> None:
        self._read_receipt(now, pose)
        if attempt := self.trip.due(now, pose, expects_answer=self._navigator.is_present):
            self._earlier = set(self._navigator.goals)
            self._goals.publish(stamped(attempt.pose, self._settings.frame))

    def stop(self, pose: Pose | None) -> None:
        if self.trip.goal and pose:
            self._goals.publish(stamped(pose, self._settings.frame))
            self._goals.wait_for_all_acked(Duration(seconds=0.5))

    def _read_receipt(self, now: float, pose: Pose | None) -> None:
        goals, attempt = self._navigator.goals, self.trip.attempt
        newest = next(reversed(goals), None)
        if attempt is None or newest is None or newest in self._earlier:
            return
        self.trip.on_answer(attempt, is_accepted=True)
        if goals[newest] == GoalStatus.STATUS_SUCCEEDED:
            self.trip.on_success(attempt, now, pose)
        elif goals[newest] == GoalStatus.STATUS_ABORTED:
            self.trip.on_failure(attempt, now, abort_reason())
        elif goals[newest] == GoalStatus.STATUS_CANCELED:
            self.trip.on_failure(attempt, now, CANCELLED)
