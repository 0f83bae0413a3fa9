"""A robot's own costs. They never leave it."""

import math
from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.scenario.limits import MAX_COST
from glmm_matching.scenario.model import Point, RobotSpec, Target

DEAD_BAND = 0.2
"""Metres that a pose must move to count as new, so that noise does not break a tie."""
_DEAD_BAND_SHARE = 0.05
"""... but at most this share of the way to the farthest target, for fleets on a desk."""


class Costs:
    """Distances from the robot's pose, or the scenario's row, or a row from its planner."""

    def __init__(self, robot: RobotSpec) -> None:
        self._robot = robot
        self.position: Point | None = None
        self.pose_trouble = f"no pose from {robot.name}"
        """What to say while there is no position."""
        self._anchor: Point | None = None
        self._targets: tuple[Target, ...] | None = None
        self._given: Array | None = None

    def aim(self, targets: tuple[Target, ...]) -> None:
        """Take note of the targets. A planner's row for the old ones no longer holds."""
        if self._targets not in (None, targets) and self._has_given_row():
            self._given = None
        self._targets = targets

    def give(self, row: Sequence[float]) -> None:
        """Take the planner's row, in the targets' order, with inf for a target out of reach."""
        numbers = np.array(row, dtype=float)
        usable = (np.abs(numbers) <= MAX_COST) | (numbers == math.inf)
        if not usable.all():
            index = int(np.argmin(usable))
            raise InputError(f"cost {index + 1} is {numbers[index]}; use inf to forbid a target")
        self._given = numbers

    @property
    def waiting(self) -> str:
        """Say what is missing, if anything."""
        robot = self._robot
        if not robot.wiring.cost_topic:
            return self.pose_trouble if robot.costs is None and self.position is None else ""
        if not self._targets or self._has_given_row():
            return ""
        place = f"from {robot.name} on {robot.topic(robot.wiring.cost_topic)}"
        if self._given is None:
            return f"no costs {place}"
        return f"{self._given.size} costs for {len(self._targets)} targets {place}"

    def differs_from(self, row: Array) -> bool:
        """Say whether the planner has changed its mind. Distances change all the time."""
        return self._has_given_row() and not np.array_equal(self.row(), row)

    def row(self) -> Array:
        """Return the cost of each target, with inf where it is closed to this robot."""
        robot, targets = self._robot, self._targets or ()
        if robot.wiring.cost_topic:
            row = np.zeros(0) if self._given is None or not targets else self._given
        elif robot.costs is not None:
            row = np.array([robot.costs.get(target.name, math.inf) for target in targets])
        else:
            row = self._distances(targets)
        closed = np.array([target.name in robot.forbidden for target in targets], dtype=bool)
        return np.where(closed | (row > robot.range), math.inf, row)

    def _has_given_row(self) -> bool:
        return self._given is not None and self._given.size == len(self._targets or ())

    def _distances(self, targets: Sequence[Target]) -> Array:
        here = self.position
        assert here is not None
        farthest = max((math.dist(here, t.position) for t in targets if t.position), default=0)
        band = min(DEAD_BAND, _DEAD_BAND_SHARE * farthest)
        if self._anchor is None or math.dist(here, self._anchor) > band:
            self._anchor = here
        return np.array(
            [math.dist(self._anchor, t.position) if t.position else math.inf for t in targets]
        )


def spread(row: Array) -> float:
    """Return how far the third-cheapest target is above the cheapest, to one digit."""
    open_costs = np.sort(row[np.isfinite(row)])
    return float(f"{np.ptp(open_costs[:3]):.0e}") if open_costs.size else 0.0
