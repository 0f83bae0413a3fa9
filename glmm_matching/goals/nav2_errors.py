"""Nav2's error codes in words. On Jazzy, a failed goal's result has a code but no message."""

_CAUSES = {
    101: "its controller is unknown",
    102: "its controller lacks a transform",
    103: "the path is invalid",
    104: "its controller ran out of patience",
    105: "the robot made no progress",
    106: "its controller found no safe velocity",
    107: "its controller timed out",
    201: "its planner is unknown",
    202: "its planner lacks a transform",
    203: "the robot is outside the map",
    204: "the goal is outside the map",
    205: "the robot is inside an obstacle",
    206: "the goal is occupied",
    207: "its planner timed out",
    208: "there is no path",
    9001: "its behavior tree does not load",
    9002: "it lacks a transform",
    9003: "it timed out",
}

CANCELLED = "someone else cancelled the goal"
INACTIVE = "waiting for Nav2 to become active"
REJECTING = "Nav2 rejects the goal: is it active?"
REJECTED = (
    "Nav2 keeps rejecting the goal: it has no pose of the robot, cannot transform the goal's "
    "frame, or is busy with another goal. Its log says which"
)
"""A rejection carries no cause. These are the ones that Nav2 1.5 has."""


def abort_reason(code: int = 0, message: str = "") -> str:
    cause = message.strip() or _CAUSES.get(code)
    return "Nav2 gave up" + (f": {cause}" if cause else "") + (f" (error {code})" if code else "")
