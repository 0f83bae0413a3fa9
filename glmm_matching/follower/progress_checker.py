"""Tells a robot that is held up for a moment from one that is stuck."""

import math

_STALLED_AFTER = 2.0
"""Seconds, besides two round trips."""
_MOVED = 0.3


class ProgressChecker:
    """Times how long a robot has stood, and how long it has got no nearer to its goal."""

    def __init__(self) -> None:
        self._rested_at = complex(math.inf)
        self._seconds = self._lag = 0.0
        self.standing = 0.0
        """Seconds since the robot last moved, or set out to."""
        self.start_afresh()

    def start_afresh(self) -> None:
        self.waited = 0.0
        """Seconds without getting nearer than ever. They count for less on a slow radio."""
        self._least_left = math.inf

    @property
    def is_stalled(self) -> bool:
        return self.standing > _STALLED_AFTER + 2 * self._lag

    def step(self, here: complex, seconds: float, lag: float) -> None:
        self._seconds, self._lag = seconds / (1 + lag / 4), lag
        self.standing += seconds
        if abs(here - self._rested_at) >= _MOVED:
            self._rested_at, self.standing = here, 0.0

    def drive(self, left: float) -> None:
        if left < self._least_left - 1:
            self._least_left, self.waited = left, 0.0
        else:  # backing out of a long corridor takes time, and is not being stuck
            self.waited += self._seconds / (1 if self.is_stalled else 4)

    def wait(self) -> None:
        self.waited += self._seconds

    def rest(self) -> None:
        """Forgive slowly, so that two robots cannot push each other off their goals for ever."""
        self.waited = max(self.waited - self._seconds / 4, 0.0)
