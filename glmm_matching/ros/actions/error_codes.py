"""Nav2's error codes for the ways in which a goal of the fleet ends."""

import re

from glmm_matching.ros.actions.fleet_goal import GoalEnd, GoalResult

_UNKNOWN, _TF_ERROR, _TIMEOUT = 9000, 9002, 9003
_WAYPOINTS_UNKNOWN, _NO_VALID_WAYPOINTS, _STOP_ON_MISSED_WAYPOINT = 600, 602, 603
_BY_REASON = {
    "off the map": 204,  # GOAL_OUTSIDE_MAP
    "a wall": 206,  # GOAL_OCCUPIED
    "no path|no way": 208,  # NO_VALID_PATH
    "no progress": 105,  # FAILED_TO_MAKE_PROGRESS
}


def navigation_code(result: GoalResult) -> int:
    """Return the code for `NavigateToPose`. That of a robot's own Nav2 is passed on."""
    if result.end in (GoalEnd.SUCCEEDED, GoalEnd.CANCELED):
        return 0
    if result.end not in (GoalEnd.FAILED, GoalEnd.REJECTED):
        ends = {GoalEnd.UNTRANSFORMABLE: _TF_ERROR, GoalEnd.UNANSWERED: _TIMEOUT}
        return ends.get(result.end, _UNKNOWN)
    if own := re.search(r"\(error (\d{1,4})\)", result.reason):
        return int(own[1])
    codes = (code for words, code in _BY_REASON.items() if re.search(words, result.reason))
    return next(codes, _UNKNOWN)


def waypoints_code(result: GoalResult) -> int:
    """Return the code for `FollowWaypoints`."""
    return {
        GoalEnd.SUCCEEDED: 0,
        GoalEnd.CANCELED: 0,
        GoalEnd.REJECTED: _NO_VALID_WAYPOINTS,
        GoalEnd.UNTRANSFORMABLE: _NO_VALID_WAYPOINTS,
        GoalEnd.FAILED: _STOP_ON_MISSED_WAYPOINT,
    }.get(result.end, _WAYPOINTS_UNKNOWN)
