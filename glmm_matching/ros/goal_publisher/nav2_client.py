"""Nav2's navigator, as far as needs no nav2_msgs: its goals, its restarts, and cancelling."""

import math
import time
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State, TransitionEvent
from unique_identifier_msgs.msg import UUID

from glmm_matching.model.pose import Pose
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import quaternion
from glmm_matching.ros.common.node import FleetNode

_RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)
_CANCEL_PERIOD = 1.0
_LAST_WORDS = 0.15
_HISTORY = 0.5
"""Seconds in which a server that has just been found tells of its earlier goals."""


def stamped(pose: Pose, frame: str) -> PoseStamped:
    """The stamp stays zero, which to tf means "the newest", whatever the clocks say."""
    message = PoseStamped()
    message.header.frame_id = frame
    point = message.pose.position
    point.x, point.y, point.z = pose.position
    message.pose.orientation = quaternion(pose.heading)
    return message


class ActionService:
    """A client of one of an action's services."""

    def __init__(self, node: FleetNode, kind: Any, action: str, name: str) -> None:
        self._client = node.create_client(kind, f"{action}/_action/{name}")
        self._kind, self._pending = kind, None

    @property
    def is_ready(self) -> bool:
        return self._client.service_is_ready()

    def call(self, on_answer: Callable[[Any], None] | None = None, **fields: Any) -> None:
        """Only the newest call is waited for, so a dead server leaves nothing behind."""
        if self._pending is not None:
            self._client.remove_pending_request(self._pending)
        future = self._client.call_async(self._kind.Request(**fields))
        if on_answer:
            future.add_done_callback(lambda done: on_answer(done.result()))
        self._pending = future


class Nav2Client:
    """Watches the goals of Nav2's navigator and its restarts, and cancels goals."""

    def __init__(self, node: FleetNode, action: str, on_restart: Callable[[], None]) -> None:
        self._node, self._on_restart = node, on_restart
        self._topic = f"{action}/_action/status"
        self._servers: set[bytes] = set()
        self._statuses: list[Any] = []
        self._found_at = self._cancelled_at = -math.inf
        self._canceller = ActionService(node, CancelGoal, action, "cancel_goal")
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

    @property
    def running(self) -> set[bytes]:
        return {goal for goal, status in self.goals.items() if status in _RUNNING}

    def knows_history(self, now: float) -> bool:
        return self.is_present and abs(now - self._found_at) >= _HISTORY

    def cancel(self, goals: set[bytes], now: float) -> bool:
        """Cancel these, unless that has only just been asked. Say whether it was done."""
        if not goals or abs(now - self._cancelled_at) < _CANCEL_PERIOD:
            return False
        self._cancelled_at = now
        self._ask_to_cancel(goals)
        return True

    def cancel_at_exit(self, goals: set[bytes]) -> None:
        """Twice, since the first may overtake a goal that has only just been sent."""
        for _ in range(2 if goals else 0):
            self._ask_to_cancel(goals)
            time.sleep(_LAST_WORDS)

    def _ask_to_cancel(self, goals: set[bytes]) -> None:
        for goal in goals:
            self._canceller.call(goal_info=GoalInfo(goal_id=UUID(uuid=list(goal))))

    def look(self, now: float) -> None:
        """A killed server stays in the graph for a while, so its successor is known by its id."""
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        servers = {bytes(publisher.endpoint_gid) for publisher in publishers}
        before, self._servers = self._servers, servers
        if servers - before:
            self._found_at = now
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
