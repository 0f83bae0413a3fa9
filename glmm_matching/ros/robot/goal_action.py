"""Goals as Nav2's action NavigateToPose."""

import math
import time
import uuid
from functools import partial
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from unique_identifier_msgs.msg import UUID

from glmm_matching.driving.body import Pose
from glmm_matching.errors import InputError
from glmm_matching.navigation.nav2_errors import CANCELLED, abort_reason
from glmm_matching.navigation.trip import Answer, Attempt, Trip
from glmm_matching.ros import qos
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
        self._client = ActionClient(node, NavigateToPose, name, feedback_sub_qos_profile=qos.NEWEST)
        # The action's client can cancel only what it has sent itself, and has had an answer to.
        self._canceller = node.create_client(CancelGoal, f"{name}/_action/cancel_goal")
        self._cancels: list[Any] = []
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
        self._is_ready = self._client.server_is_ready()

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
        if self._sent and self._sent[0].answer in (Answer.NONE, Answer.ACCEPTED):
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
        for unanswered in self._cancels:
            self._canceller.remove_pending_request(unanswered)
        infos = [GoalInfo(goal_id=UUID(uuid=list(goal))) for goal in goals]
        self._cancels = [self._canceller.call_async(CancelGoal.Request(goal_info=i)) for i in infos]

    def _send(self, attempt: Attempt) -> None:
        identity = _MARK + uuid.uuid4().bytes[len(_MARK) :]
        self._sent = attempt, identity
        goal = self._kind.Goal(pose=stamped(attempt.pose, self._settings.frame))
        answer = self._client.send_goal_async(goal, goal_uuid=UUID(uuid=list(identity)))
        answer.add_done_callback(partial(self._on_answer, attempt))

    def _on_answer(self, attempt: Attempt, future: Any) -> None:
        handle = future.result()
        self.trip.on_answer(attempt, handle.accepted)
        if handle.accepted:
            handle.get_result_async().add_done_callback(partial(self._on_result, attempt))

    def _on_result(self, attempt: Attempt, future: Any) -> None:
        status, result, now = future.result().status, future.result().result, self._node.now()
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
