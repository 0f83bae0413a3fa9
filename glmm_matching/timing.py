"""Periodic work, for objects that are given the time."""

import math


class Periodic:
    """Picks one tick of a faster timer in each period."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._last = -math.inf

    def is_due(self, now: float) -> bool:
        # A little early, or a timer's jitter would often put it off by a whole tick.
        due = now - self._last >= 0.97 * self._period
        if due:
            self._last = now
        return due

    def postpone(self, now: float) -> None:
        self._last = now
