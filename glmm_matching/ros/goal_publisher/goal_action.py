"""Goals as Nav2's action NavigateToPose.

The action's three services are called directly. rclpy's ActionClient would unpack Nav2's hundred
feedback messages a second, and cannot cancel a goal that was sent before a restart.
"""

import uuid
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from unique_identifier_msgs.msg import UUID

from glmm_matching.errors import InputError
from glmm_matching.goals.nav2_errors import CANCELLED, abort_reason
from glmm_matching.goals.tracker import GoalTracker, SentGoal
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.pose_source import PoseSource
from glmm_matching.ros.goal_publisher.nav2_client import Nav2Client, ServiceClient, stamped
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings

_MARK = b"glmm"
"""Starts the id of each goal, so that a restarted node can cancel its own and no one else's."""
_PREEMPTION = 0.5
"""Seconds in which Nav2 drops a replaced goal by itself, without stopping the robot."""


class GoalAction:
    """Sends a robot's goals to a server of NavigateToPose, and cancels them."""

    def __init__(
        self, node: FleetNode, robot: RobotSpec, settings: GoalPublisherSettings, source: PoseSource
    ) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
        except ImportError as error:
            raise InputError(
                f"goal_action needs the package nav2_msgs ({error}): install "
                "ros-$ROS_DISTRO-nav2-msgs, or leave goal_action out to send goals on goal_pose"
            ) from error
        self._node, self._settings, self._kind = node, settings, NavigateToPose
        self._source = source
        self._name = name = robot.topic(settings.goal_action)
        services = NavigateToPose.Impl
        self._sender = ServiceClient(node, services.SendGoalService, f"{name}/_action/send_goal")
        self._asker = ServiceClient(node, services.GetResultService, f"{name}/_action/get_result")
        self._nav2 = Nav2Client(node, name, lambda: self.tracker.on_restart())
        self._is_ready = False
        self._newest: tuple[SentGoal, bytes] | None = None
        self.reset()

    def reset(self) -> None:
        self.tracker = GoalTracker(self._settings.tolerance, by_topic=False)

    @property
    def waiting(self) -> str:
        return "" if self._is_ready else f"waiting for the action server {self._name}"

    def look(self, now: float) -> None:
        self._nav2.look(now)
        if self.tracker.is_rejected:
            self._nav2.ask_state()
        self.tracker.is_nav2_active = self._nav2.is_active
        self._is_ready = self._sender.is_ready and self._asker.is_ready

    def step(self, now: float) -> None:
        pose = self._source.live_pose
        if self._is_ready and (sent := self.tracker.due(now, pose, expects_answer=True)):
            self._send(sent)
        if self._nav2.cancel(self._strays(now), now):
            self.tracker.on_cancel(now)

    def stop(self) -> None:
        goals = self._running()
        if self._newest and self._newest[0].is_open:
            goals.add(self._newest[1])
        self._nav2.cancel_at_exit(goals)

    def _running(self) -> set[bytes]:
        return {goal for goal in self._nav2.running if goal.startswith(_MARK)}

    def _strays(self, now: float) -> set[bytes]:
        """Return the goals that this node or its forerunner has sent, and nobody wants."""
        sent = self.tracker.sent_goal
        if sent is None or self._newest is None:
            return self._running() if self.tracker.has_goal else set()
        return self._running() - {self._newest[1]} if now - sent.sent_at > _PREEMPTION else set()

    def _send(self, sent: SentGoal) -> None:
        identity = _MARK + uuid.uuid4().bytes[len(_MARK) :]
        self._newest, goal_id = (sent, identity), UUID(uuid=list(identity))
        goal = self._kind.Goal(pose=stamped(sent.pose, self._settings.frame))
        self._sender.call(partial(self._on_answer, sent, goal_id), goal_id=goal_id, goal=goal)

    def _on_answer(self, sent: SentGoal, goal_id: UUID, answer: Any) -> None:
        self.tracker.on_answer(sent, answer.accepted, self._node.now())
        if answer.accepted:
            self._asker.call(partial(self._on_result, sent), goal_id=goal_id)

    def _on_result(self, sent: SentGoal, answer: Any) -> None:
        status, result, now = answer.status, answer.result, self._node.now()
        if status == GoalStatus.STATUS_SUCCEEDED:
            self.tracker.on_success(sent, now, self._source.live_pose)
        elif status == GoalStatus.STATUS_CANCELED:
            self.tracker.on_failure(sent, now, CANCELLED)
        elif status == GoalStatus.STATUS_ABORTED:
            # Older releases of nav2_msgs lack these fields.
            code, message = getattr(result, "error_code", 0), getattr(result, "error_msg", "")
            self.tracker.on_failure(sent, now, abort_reason(code, message))
        elif sent is self.tracker.sent_goal:
            self.tracker.on_restart()  # the server does not know the goal that it had accepted
