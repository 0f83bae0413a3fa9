"""Goals as Nav2's action NavigateToPose.

The action's three services are called directly. rclpy's ActionClient would unpack Nav2's hundred
feedback messages a second, and cannot cancel a goal that was sent before a restart.
"""

import math
import time
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus
from action_msgs.srv import CancelGoal
from unique_identifier_msgs.msg import UUID

from glmm_matching.driving.body import Pose
from glmm_matching.errors import InputError
from glmm_matching.navigation.nav2_errors import CANCELLED, abort_reason
from glmm_matching.navigation.trip import Attempt, Trip
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.robot.navigator import RUNNING, Navigator, stamped
from glmm_matching.ros.settings.goal_publisher import GoalPublisherSettings
from glmm_matching.scenario.model import RobotSpec

_MARK = b"glmm"
"""Starts the id of each goal, so that a restarted node can cancel its own and no one else's."""
_CANCEL_PERIOD = 1.0
_PREEMPTION = 0.5
"""Seconds in which Nav2 drops a replaced goal by itself, without stopping the robot."""
_LAST_WORDS = 0.15


class _Service:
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


class GoalAction:
    def __init__(self, node: FleetNode, robot: RobotSpec, settings: GoalPublisherSettings) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
        except ImportError as error:
            raise InputError(
                f"goal_action needs the package nav2_msgs ({error}): install "
                "ros-$ROS_DISTRO-nav2-msgs, or leave goal_action out to send goals on goal_pose"
            ) from error
        self._node, self._settings, self._kind = node, settings, NavigateToPose
        self._name = name = robot.topic(settings.goal_action)
        self._sender = _Service(node, NavigateToPose.Impl.SendGoalService, name, "send_goal")
        self._asker = _Service(node, NavigateToPose.Impl.GetResultService, name, "get_result")
        self._canceller = _Service(node, CancelGoal, name, "cancel_goal")
        self._navigator = Navigator(node, name, lambda: self.trip.on_restart())
        self._is_ready = False
        self._sent: tuple[Attempt, bytes] | None = None
        self.reset()

    def reset(self) -> None:
        self.trip = Trip(self._settings.tolerance, by_topic=False)
        self._pose: Pose | None = None
        self._cancelled_at = -math.inf

    @property
    def waiting(self) -> str:
        return "" if self._is_ready else f"waiting for the action server {self._name}"

    def look(self, now: float) -> None:
        self._navigator.look()
        self._is_ready = all(s.is_ready for s in (self._sender, self._asker, self._canceller))

    def step(self, now: float, pose: Pose | None) -> None:
        self._pose = pose
        if self._is_ready and (attempt := self.trip.due(now, pose, expects_answer=True)):
            self._send(attempt)
        if now - self._cancelled_at >= _CANCEL_PERIOD and (strays := self._strays(now)):
            self._cancel(strays)
            self._cancelled_at = now
            self.trip.on_cancel(now)

    def stop(self, pose: Pose | None) -> None:
        goals = self._running()
        if self._sent and self._sent[0].is_open:
            goals.add(self._sent[1])
        # Twice, since the first may overtake a goal that has only just been sent.
        for _ in range(2 if goals else 0):
            self._cancel(goals)
            time.sleep(_LAST_WORDS)

    def _running(self) -> set[bytes]:
        goals = self._navigator.goals.items()
        return {goal for goal, status in goals if goal.startswith(_MARK) and status in RUNNING}

    def _strays(self, now: float) -> set[bytes]:
        """Return the goals that this node or its forerunner has sent, and nobody wants."""
        attempt = self.trip.attempt
        if attempt is None or self._sent is None:
            return self._running() if self.trip.has_order else set()
        return self._running() - {self._sent[1]} if now - attempt.sent_at > _PREEMPTION else set()

    def _cancel(self, goals: set[bytes]) -> None:
        for goal in goals:
            self._canceller.call(goal_info=GoalInfo(goal_id=UUID(uuid=list(goal))))

    def _send(self, attempt: Attempt) -> None:
        identity = _MARK + uuid.uuid4().bytes[len(_MARK) :]
        self._sent, goal_id = (attempt, identity), UUID(uuid=list(identity))
        goal = self._kind.Goal(pose=stamped(attempt.pose, self._settings.frame))
        self._sender.call(partial(self._on_answer, attempt, goal_id), goal_id=goal_id, goal=goal)

    def _on_answer(self, attempt: Attempt, goal_id: UUID, answer: Any) -> None:
        self.trip.on_answer(attempt, answer.accepted)
        if answer.accepted:
            self._asker.call(partial(self._on_result, attempt), goal_id=goal_id)

    def _on_result(self, attempt: Attempt, answer: Any) -> None:
        status, result, now = answer.status, answer.result, self._node.now()
        if status == GoalStatus.STATUS_SUCCEEDED:
            self.trip.on_success(attempt, now, self._pose)
        elif status == GoalStatus.STATUS_CANCELED:
            self.trip.on_failure(attempt, now, CANCELLED)
        elif status == GoalStatus.STATUS_ABORTED:
            # Older releases of nav2_msgs lack these fields.
            code, message = getattr(result, "error_code", 0), getattr(result, "error_msg", "")
            self.trip.on_failure(attempt, now, abort_reason(code, message))
        elif attempt is self.trip.attempt:
            self.trip.on_restart()  # the server does not know the goal that it had accepted
