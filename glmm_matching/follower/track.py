"""The line that a robot is about to drive, and the steering that keeps it there."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from glmm_matching.follower.lines import NOWHERE, first, sampled

Velocity = tuple[float, float]
"""Forward speed and turn rate."""
STILL = (0.0, 0.0)

_TURN_GAIN, _TOP_TURN_RATE = 4.0, 2.0
_STOPPING = 0.35
"""Seconds. The speed is at most what is left of a leg, over this."""
_LEAST_SLACK, _MOST_SLACK = 0.02, 0.25
"""How far a robot may stray from the line, in the tightest and in open places."""


def turn_rate(error: float) -> float:
    return min(max(_TURN_GAIN * error, -_TOP_TURN_RATE), _TOP_TURN_RATE)


class Track:
    """Samples of the way ahead. The first ones are claimed, and keep the time of their claim."""

    def __init__(self, speed: float, precision: float) -> None:
        self._speed, self._precision = speed, min(precision, _LEAST_SLACK)
        self._behind = 0j
        self.points = NOWHERE
        self.stamps: list[float] = []
        self.uncontested = 0
        """How many of the first samples no other robot's claim crosses."""

    def clear(self) -> None:
        self.points, self.stamps = NOWHERE, []

    def claim_end(self, here: complex) -> complex:
        return complex(self.points[len(self.stamps) - 1]) if self.stamps else here

    def continue_with(self, corners: Sequence[complex]) -> None:
        """Replace what is not claimed by a line that starts at the claim's end."""
        if not self.stamps:
            self._behind = corners[0]
        self.points = np.append(self.points[: len(self.stamps)], sampled(corners))

    def claim(self, count: int, now: float) -> None:
        self.stamps = self.stamps[:count] + [now] * (count - len(self.stamps))

    def steer(self, here: complex, heading: float, confirmed: float, room: float) -> Velocity:
        """Drive on what was claimed up to the `confirmed` time, and drop what is passed."""
        count = min(bisect_right(self.stamps, confirmed), self.uncontested)
        slack = min(max(room / 4, _LEAST_SLACK), _MOST_SLACK)
        while count > 0:
            course = cmath.rect(1, cmath.phase(self.points[0] - self._behind))
            local, own = (
                (self.points[:count] - self._behind) / course,
                (here - self._behind) / course,
            )
            if abs(own.imag) > 1 or own.real < -2 - _STOPPING * self._speed:
                self.clear()  # the robot was moved, or its pose has jumped
                break
            steps = local[1:] - local[:-1]
            length = 1 + first((abs(steps.imag) > 1e-5) | (steps.real < 0))
            left, cut = float(local[length - 1].real) - own.real, self._precision
            if length < count:
                bend = min(abs(cmath.phase(steps[length - 1])), 1.0)
                cut = min(slack / bend, _STOPPING * self._speed)
            passed = length if left <= cut else first(local[: length - 1].real > own.real)
            if passed:
                self._behind = complex(self.points[passed - 1])
                self.points, self.stamps = self.points[passed:], self.stamps[passed:]
                count, self.uncontested = count - passed, self.uncontested - passed
            if left > cut:
                foresight = min(max(left, 0.5), max(1.5, 0.6 * self._speed))
                error = cmath.phase(complex(foresight, -own.imag) * course / cmath.rect(1, heading))
                speed = min(
                    self._speed * min(0.4 + max(room, 0), 1),
                    (left + self._precision) / _STOPPING,
                    slack * _TOP_TURN_RATE / (abs(error) + 1e-9),  # what it drifts while it turns
                )
                return speed * max(math.cos(error), 0) ** 4, turn_rate(error)
        return STILL
