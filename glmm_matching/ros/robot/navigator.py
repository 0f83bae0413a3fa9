"""What can be seen of Nav2's navigator without nav2_msgs: its goals, and its comings and goings."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State, TransitionEvent

from glmm_matching.driving.body import Pose
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.robot.frames import quaternion

RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)


def stamped(pose: Pose, frame: str) -> PoseStamped:
    """The stamp stays zero, which to tf means "the newest", whatever the clocks say."""
    message = PoseStamped()
    message.header.frame_id = frame
    point = message.pose.position
    point.x, point.y, point.z = pose.position
    message.pose.orientation = quaternion(pose.heading)
    return message


class Navigator:
    def __init__(self, node: FleetNode, action: str, on_restart: Callable[[], None]) -> None:
        self._node, self._on_restart = node, on_restart
        self._topic = f"{action}/_action/status"
        self._servers: set[bytes] = set()
        self._statuses: list[Any] = []
        node.create_subscription(GoalStatusArray, self._topic, self._on_statuses, qos.LATCHED)
        events = f"{action.rpartition('/')[0]}/bt_navigator/transition_event"
        node.create_subscription(TransitionEvent, events, self._on_transition, qos.RELIABLE)

    @property
    def is_present(self) -> bool:
        return bool(self._servers)

    @property
    def goals(self) -> dict[bytes, int]:
        """Return each goal's status by its id, the oldest first."""
        return {bytes(each.goal_info.goal_id.uuid): each.status for each in self._statuses}

    def look(self) -> None:
        """A killed server stays in the graph for a while, so its successor is known by its id."""
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        servers = {bytes(publisher.endpoint_gid) for publisher in publishers}
        before, self._servers = self._servers, servers
        if before and (servers - before or not servers):
            self._statuses = []
            self._on_restart()

    def _on_statuses(self, message: GoalStatusArray) -> None:
        self._statuses = sorted(
            message.status_list, key=lambda s: (s.goal_info.stamp.sec, s.goal_info.stamp.nanosec)
        )

    def _on_transition(self, event: TransitionEvent) -> None:
        if event.start_state.id == State.PRIMARY_STATE_ACTIVE:
            self._on_restart()
