"""Tells a source of poses that has died from one that has nothing to say."""

import math

from glmm_matching.model.pose import Pose

SILENCE = 5.0
"""Seconds without a pose after which a stream counts as dead."""

_LONGEST_GAP = 2.0
_LEAST_POSES = 4
_LEAST_SECONDS = 0.5
_STILL = 0.02
"""Metres and radians."""


class PoseWatchdog:
    """Learns whether a source of poses is a stream, which it is for good after several in a row."""

    def __init__(self) -> None:
        self.is_stream = False
        self._first = self._last = -math.inf
        self._count = 0
        self._place: Pose | None = None

    def hear(self, now: float) -> None:
        if now - self._last > _LONGEST_GAP:
            self._first, self._count = now, 0
        self._last, self._count = now, self._count + 1
        self.is_stream |= self._count >= _LEAST_POSES and now - self._first >= _LEAST_SECONDS

    def hear_localiser(self, now: float, pose: Pose) -> None:
        """A localiser may send only while the robot moves, so only poses at rest count."""
        if self._place is None or not pose.is_near(self._place, _STILL, _STILL):
            self._place, self._last = pose, -math.inf
        self.hear(now)
