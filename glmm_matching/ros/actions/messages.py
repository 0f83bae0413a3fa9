"""The goals, feedback and results of Nav2's two actions, whose fields differ by release."""

import math
from typing import Any

from nav2_msgs import msg
from nav2_msgs.action import FollowWaypoints, NavigateToPose
from rclpy.duration import Duration

from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_STOPS
from glmm_matching.ros.actions.error_codes import navigation_code, waypoints_code
from glmm_matching.ros.actions.fleet_goal import FleetGoal, GoalEnd, GoalResult

_LONGEST = 2**31 - 1
"""Seconds that a Duration can hold."""


class NavigateMessages:
    """Reads one `NavigateToPose` goal, and writes its feedback and result."""

    action, name = NavigateToPose, "navigate_to_pose"

    def __init__(self, request: Any) -> None:
        self._request = request

    def poses(self) -> list[Any]:
        return [self._request.pose]

    def feedback(self, goal: FleetGoal, pose: Any, seconds: float, speed: float) -> Any:
        """Without the pose of a robot that has the goal, any distance would be made up."""
        if pose is None:
            return None
        here = pose.pose.position
        distance = math.dist((here.x, here.y, here.z), goal.stops[0].position or ())
        return NavigateToPose.Feedback(
            current_pose=pose,
            navigation_time=Duration(seconds=seconds).to_msg(),
            estimated_time_remaining=Duration(seconds=min(distance / speed, _LONGEST)).to_msg(),
            number_of_recoveries=goal.failures,
            distance_remaining=distance,
        )

    def result(self, result: GoalResult, stop: int) -> Any:
        code = navigation_code(result)
        return _filled(NavigateToPose.Result(), error_code=code, error_msg=result.reason)


class WaypointMessages:
    """Reads one `FollowWaypoints` goal, and writes its feedback and result."""

    action, name = FollowWaypoints, "follow_waypoints"

    def __init__(self, request: Any) -> None:
        self._poses = request.poses
        self._first = getattr(request, "goal_index", 0)
        self._rounds = getattr(request, "number_of_loops", 0) + 1

    def poses(self) -> list[Any]:
        """Return the pose of each stop. As in Nav2, only the first round starts at `goal_index`."""
        count = len(self._poses)
        if self._first >= count:
            raise InputError(f"there is no waypoint {self._first}: the goal has {count} poses")
        if (stops := self._rounds * count - self._first) > MAX_STOPS:
            raise InputError(f"{stops} waypoints in all are more than the limit of {MAX_STOPS}")
        return [self._poses[self._index(stop)] for stop in range(stops)]

    def feedback(self, goal: FleetGoal, pose: Any, seconds: float, speed: float) -> Any:
        return FollowWaypoints.Feedback(current_waypoint=self._index(goal.stop))

    def result(self, result: GoalResult, stop: int) -> Any:
        missed = [self._missed(result, self._index(stop))] if result.end is GoalEnd.FAILED else []
        return _filled(
            FollowWaypoints.Result(missed_waypoints=missed),
            error_code=waypoints_code(result),
            error_msg=result.reason,
        )

    def _index(self, stop: int) -> int:
        return (self._first + stop) % len(self._poses)

    def _missed(self, result: GoalResult, index: int) -> Any:
        kind = getattr(msg, "WaypointStatus", None) or getattr(msg, "MissedWaypoint", None)
        if kind is None:  # Humble
            return index
        return _filled(
            kind(),
            index=index,
            waypoint_index=index,
            goal=self._poses[index],
            waypoint_pose=self._poses[index].pose,
            waypoint_status=getattr(kind, "FAILED", None),
            error_code=navigation_code(result),
            error_msg=result.reason,
        )


def _filled(message: Any, **values: object) -> Any:
    """Set those of these fields that the message has in this release."""
    for name in values.keys() & message.get_fields_and_field_types().keys():
        setattr(message, name, values[name])
    return message
