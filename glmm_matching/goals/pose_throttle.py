"""When a robot shares its pose: once a period while it moves, and seldom at rest."""

import math

from glmm_matching.model.pose import Pose

PERIOD = 0.1
"""Seconds between calls."""
POSE_PERIOD = 1.0
POSE_BYTES = 84
"""Of a shared pose in the frame `map`, besides the robot's name."""

_REST_PERIOD = 2.5
_STILL = 0.03, 0.1
"""Metres and radians. Less than this is taken for noise."""
_COASTING = 0.5
"""Seconds for which a robot counts as moving after each such step, besides one period."""


class PoseThrottle:
    """Limits how often a robot shares its pose."""

    def __init__(self, period: float = POSE_PERIOD) -> None:
        self._period = period
        self._anchor: Pose | None = None
        self._moved_at = self._shared_at = -math.inf

    def is_due(self, pose: Pose, now: float) -> bool:
        if self._anchor is None or not pose.is_near(self._anchor, *_STILL):
            self._anchor, self._moved_at = pose, now
        is_moving = now - self._moved_at <= _COASTING + self._period
        if now - self._shared_at < (self._period if is_moving else _REST_PERIOD) - PERIOD / 2:
            return False
        self._shared_at = now
        return True
