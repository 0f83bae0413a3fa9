"""The action servers, and the goals that they have accepted."""

import time
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.serialization import deserialize_message
from rclpy.task import Future

from glmm_matching.errors import InputError
from glmm_matching.model.target import Stop
from glmm_matching.ros.actions.fleet_goal import PATIENCE, FleetGoal, GoalEnd, GoalResult
from glmm_matching.ros.actions.messages import NavigateMessages, WaypointMessages
from glmm_matching.ros.actions.settings import ActionsSettings
from glmm_matching.ros.client.connection import FleetConnection
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import Frames, heading_of
from glmm_matching.ros.common.node import FleetNode

_PERIOD = 0.2
_TF_PATIENCE = 3.0
"""Seconds for tf to join a frame to the fleet's. It is listened to only once that is needed."""
_LAST_WORDS = 0.5


@dataclass
class _OpenGoal:
    """A goal that has been accepted, and has no result yet."""

    handle: Any
    messages: NavigateMessages | WaypointMessages
    accepted_at: float
    result: Future = field(default_factory=Future)
    fleet_goal: FleetGoal | None = None


class ActionServers:
    """Serves `NavigateToPose` and `FollowWaypoints`. Each goal becomes a target of its own.

    The servers run on the connection's thread, since the events executor cannot hold them.
    """

    def __init__(self, node: FleetNode, settings: ActionsSettings) -> None:
        self._node, self._settings = node, settings
        self._connection = connection = FleetConnection(node.context, node.topics, "glmm_actions")
        self._goals: list[_OpenGoal] = []
        self._poses: dict[str, Any] = {}
        self._frames: Frames | None = None
        self._servers = [
            ActionServer(
                connection.node,
                kind.action,
                node.topics.of(kind.name),
                partial(self._execute, kind),
                callback_group=ReentrantCallbackGroup(),
                cancel_callback=lambda _: CancelResponse.ACCEPT,
            )
            for kind in (NavigateMessages, WaypointMessages)
        ]
        poses = node.topics.poses
        node.create_subscription(TransformStamped, poses, self._on_pose, qos.REPEATED, raw=True)
        node.every(_PERIOD, self._tick)
        connection.start()

    def close(self) -> None:
        with self._connection.changed:
            goals, self._goals = self._goals, []
        for goal in goals:
            reason = "the action server has stopped; the fleet keeps any target that it was given"
            goal.result.set_result(GoalResult(GoalEnd.WITHDRAWN, reason))
        time.sleep(_LAST_WORDS if goals else 0)
        self._connection.close()

    async def _execute(self, kind: Any, handle: Any) -> Any:
        goal = _OpenGoal(handle, kind(handle.request), self._node.now())
        with self._connection.changed:
            self._goals.append(goal)
        result = await goal.result
        if result.end is GoalEnd.SUCCEEDED:
            handle.succeed()
        elif result.end is GoalEnd.CANCELED:
            handle.canceled()
        else:
            self._node.get_logger().warning(f"{kind.name}: a goal is aborted: {result.reason}")
            handle.abort()
        return goal.messages.result(result, goal.fleet_goal.stop if goal.fleet_goal else 0)

    def _tick(self) -> None:
        connection, now = self._connection, self._node.now()
        with connection.changed:
            if not self._goals:
                self._poses.clear()
                return
            connection.listen()  # not sooner, since a long list of targets makes the status dear
            send = connection.send if connection.is_ready_for_edits() else None
            for goal in list(self._goals):
                result = None if goal.fleet_goal else self._prepare(goal, now)
                if fleet_goal := goal.fleet_goal:
                    if goal.handle.is_cancel_requested:
                        fleet_goal.cancel()
                    result = fleet_goal.step(now, send, connection.silence(PATIENCE))
                if result:
                    self._goals.remove(goal)
                    goal.result.set_result(result)
                elif fleet_goal:
                    self._give_feedback(goal, fleet_goal, now)

    def _prepare(self, goal: _OpenGoal, now: float) -> GoalResult | None:
        """Make the goal's target, or return why there can be none."""
        name = "goal_" + bytes(goal.handle.goal_id.uuid).hex()[:8]
        dwell = self._settings.waypoint_dwell if isinstance(goal.messages, WaypointMessages) else 0
        try:
            poses = goal.messages.poses()
            try:
                stops = [self._stop(pose, dwell) for pose in poses]
            except InputError as error:
                is_late = now - goal.accepted_at > _TF_PATIENCE
                return GoalResult(GoalEnd.UNTRANSFORMABLE, str(error)) if is_late else None
            goal.fleet_goal = FleetGoal(name, stops, self._connection.view, now)
        except InputError as error:
            return GoalResult(GoalEnd.REJECTED, str(error))
        return None

    def _stop(self, stamped: Any, dwell: float) -> Stop:
        point, frame = stamped.pose.position, stamped.header.frame_id.removeprefix("/")
        position, heading = (point.x, point.y, point.z), heading_of(stamped.pose.orientation)
        if frame in ("", self._settings.frame):
            return Stop(position, heading, dwell)
        self._frames = self._frames or Frames(self._node)
        return Stop(*self._frames.to_fleet(frame, position, heading, "the goal"), dwell)

    def _give_feedback(self, goal: _OpenGoal, fleet_goal: FleetGoal, now: float) -> None:
        pose, seconds = self._poses.get(fleet_goal.robot or ""), max(now - goal.accepted_at, 0)
        if feedback := goal.messages.feedback(fleet_goal, pose, seconds, self._settings.speed):
            goal.handle.publish_feedback(feedback)

    def _on_pose(self, data: bytes) -> None:
        if not self._goals:
            return
        message = deserialize_message(data, TransformStamped)
        shift, pose = message.transform.translation, PoseStamped(header=message.header)
        pose.header.stamp = self._node.get_clock().now().to_msg()
        pose.pose.position.x, pose.pose.position.y, pose.pose.position.z = shift.x, shift.y, shift.z
        pose.pose.orientation = message.transform.rotation
        if abs(shift.x) + abs(shift.y) + abs(shift.z) < 1e12:  # not NaN, and fits a float32
            self._poses[message.child_frame_id] = pose
