"""Nav2's navigator, as far as needs no nav2_msgs: its goals, its restarts, and cancelling."""

import math
import time
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State, TransitionEvent
from lifecycle_msgs.srv import GetState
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


class ServiceClient:
    """Calls a service without blocking."""

    def __init__(self, node: FleetNode, kind: Any, name: str) -> None:
        self._client = node.create_client(kind, name)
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
        self.goals: dict[bytes, int] = {}
        """Each goal's status by its id, the oldest first."""
        self.is_active: bool | None = None
        """Its lifecycle state, once `ask_state` has had an answer."""
        self._found_at = self._cancelled_at = -math.inf
        self._canceller = ServiceClient(node, CancelGoal, f"{action}/_action/cancel_goal")
        node.create_subscription(GoalStatusArray, self._topic, self._on_statuses, qos.LATCHED)
        self._navigator = f"{action.rpartition('/')[0]}/bt_navigator"
        self._state_client: ServiceClient | None = None
        events = f"{self._navigator}/transition_event"
        node.create_subscription(TransitionEvent, events, self._on_transition, qos.RELIABLE)

    @property
    def is_present(self) -> bool:
        return bool(self._servers)

    @property
    def running(self) -> set[bytes]:
        return {goal for goal, status in self.goals.items() if status in _RUNNING}

    def knows_history(self, now: float) -> bool:
        return self.is_present and abs(now - self._found_at) >= _HISTORY

    def ask_state(self) -> None:
        if self._state_client is None:
            self._state_client = ServiceClient(self._node, GetState, f"{self._navigator}/get_state")
        if self._state_client.is_ready:
            self._state_client.call(lambda answer: self._on_state(answer.current_state))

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
            self.goals, self.is_active = {}, None
            self._on_restart()

    def _on_statuses(self, message: GoalStatusArray) -> None:
        """Goals keep the order in which they were first seen, since Nav2's clock may step back."""
        by_stamp = sorted(
            message.status_list, key=lambda s: (s.goal_info.stamp.sec, s.goal_info.stamp.nanosec)
        )
        goals = {bytes(each.goal_info.goal_id.uuid): each.status for each in by_stamp}
        self.goals = {goal: goals[goal] for goal in (*self.goals, *goals) if goal in goals}

    def _on_transition(self, event: TransitionEvent) -> None:
        self._on_state(event.goal_state)
        if event.start_state.id == State.PRIMARY_STATE_ACTIVE:
            self._on_restart()

    def _on_state(self, state: State) -> None:
        self.is_active = state.id == State.PRIMARY_STATE_ACTIVE
