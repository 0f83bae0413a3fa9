"""Velocities that take a robot to its goal without touching another."""

import cmath
import math
from collections.abc import Mapping

import numpy as np

from glmm_matching.driving.body import Pose
from glmm_matching.driving.detour import next_waypoint

Place = tuple[float, float]
Velocity = tuple[float, float]
"""Forward speed and turn rate."""

PERIOD = 0.1
STILL = (0.0, 0.0)

# Distances are in robot radii. Two robots touch at 2.
_CLOSEST = 2.3
_CLEARANCE = 2.9
_GIVE_WAY = 5.0
_TOLERANCE = 0.25

_HORIZON = 1.0
"""Seconds in which a robot may use up the room to another, which may be coming too."""
_PARKED_AFTER = 15
"""Calls in which a robot has not moved."""
_TURN_GAIN, _TOP_TURN_RATE = 3.0, 2.0


class Pilot:
    """Call `steer` once a PERIOD. Other robots are planned around as if they stood still."""

    def __init__(self, name: str, radius: float, speed: float) -> None:
        self._name, self._radius, self._speed = name, radius, speed
        self._course = 0j
        self._calls = 0
        self._last_moves: dict[str, tuple[Place, float]] = {}

    def steer(self, pose: Pose, goal: Place, others: Mapping[str, Place]) -> Velocity | None:
        """Return None at the goal, or as near to it as other robots allow."""
        radius, here, there = self._radius, complex(pose.x, pose.y), complex(*goal)
        must_give_way = self._must_give_way(pose, others)
        if abs(there - here) <= _TOLERANCE * radius:
            return None
        discs = np.array([complex(*other) for other in others.values()], dtype=complex)
        forward = cmath.rect(1, pose.heading)
        waypoint = next_waypoint(here, self._course or forward, there, discs, _CLEARANCE * radius)
        leg = self._course = waypoint - here
        if waypoint != there and must_give_way:
            return STILL
        if leg == 0:
            return None if abs(there - here) <= 3 * _CLEARANCE * radius else STILL

        error = cmath.phase(leg / forward)
        turn_rate = float(np.clip(_TURN_GAIN * error, -_TOP_TURN_RATE, _TOP_TURN_RATE))
        speed = min(self._speed, 1.5 * abs(there - here), 2 * abs(leg) + radius)
        speed *= max(math.cos(error), 0.0) ** 4
        for offset in (discs - here) / forward:
            if offset.real > 0:
                room = max(abs(offset) - _CLOSEST * radius, 0.0)
                speed = min(speed, room / _HORIZON * abs(offset) / offset.real)
        return float(speed), turn_rate

    def _must_give_way(self, pose: Pose, others: Mapping[str, Place]) -> bool:
        """Two robots that dodge each other may dance for ever, so the later name waits."""
        self._calls += 1
        for name, place in others.items():
            last, _ = self._last_moves.setdefault(name, (place, -math.inf))
            if math.dist(place, last) > _TOLERANCE * self._radius:
                self._last_moves[name] = place, self._calls
        return any(
            name < self._name
            and self._calls - self._last_moves[name][1] < _PARKED_AFTER
            and math.dist(place, pose[:2]) < _GIVE_WAY * self._radius
            for name, place in others.items()
        )
