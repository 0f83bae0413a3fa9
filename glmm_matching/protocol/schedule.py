"""How the unit of cost falls, and when a robot offers. Nobody steers the dynamics.

A large unit makes the dynamics bold and coarse, and a small one slow and fine, much as an
auction's bid increment does. Times are in steps of the dynamics: seconds, where a hop takes
REFERENCE_HOP. The constants were fitted on other seeds than the benchmark's.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array

REFERENCE_HOP = 0.3
UNIT_LIMITS = 1e-90, 1e30

_OUTLYING = math.log(30)
_MOST_PULL = math.log(3)


@dataclass(frozen=True)
class Schedule:
    """The course of the unit of cost, and of the offers, for a fleet of one size."""

    boldness: float
    """The first unit, in spreads of the robot's own costs."""
    rate: float
    """At which the unit's logarithm falls."""
    wait: float
    """Before the first offer. Early prices mirror the robot's costs, and would give them away."""
    period: float = 0.3
    """Between offers."""
    smoothing: float = 0.33
    """The weight of the newest prices, in the running average that offers are made from."""
    mixing: float = 0.55
    """How far a step moves the unit towards the neighbours'."""
    depth: float = 5.0
    """How far the logarithm falls, before it turns."""

    @staticmethod
    def of(robots: int, degree: int) -> "Schedule":
        """Large and dense fleets bear a larger unit, and need longer to agree."""
        size = robots / 20
        return Schedule(
            boldness=1.8 * size**1.5 * max(degree, 1) / 4,
            rate=0.2 * size**-0.13,
            wait=1.1 * size**0.62,
        )

    def slope(self, age: float) -> float:
        """Return the rate at which the unit's logarithm changes.

        A unit that has fallen too soon freezes the prices. So it rises again, and falls more
        slowly, and further, each time.
        """
        rate, fall = self.rate, self.depth
        while (age := age - fall / rate) > 0:
            if (age := age - self.depth / (4 * self.rate)) < 0:
                return 4 * self.rate
            rate, fall = 0.7 * rate, fall + 1
        return -rate

    def next_unit(self, unit: float, theirs: Collection[float], age: float, h: float) -> float:
        own, others = math.log(unit), [math.log(other) for other in theirs]
        pulls = [min(max(other - own, -_MOST_PULL), _MOST_PULL) for other in others]
        own += self.mixing * sum(pulls) / max(len(pulls), 1) + self.slope(age) * h
        return limited(math.exp(own))


def stall(robots: int, preset: str) -> float:
    """Return the time after which the matcher asks for costs. Nine problems in ten end sooner."""
    return 50.0 * robots if preset == "paper" else 2 + 2 * Schedule.of(robots, 1).wait


def spread(costs: Array, robots: int) -> float:
    """Return roughly how far prices must move to change this robot's mind."""
    ordered = np.sort(costs[np.isfinite(costs)])
    if not ordered.size:
        return 0.0
    return max(float(np.ptp(ordered)) / math.sqrt(robots), float(np.ptp(ordered[:5])) / 2)


def typical(units: Collection[float]) -> float:
    return sorted(units)[(len(units) - 1) // 2]


def is_outlying(unit: float, theirs: Collection[float]) -> bool:
    """Say whether this robot's costs are so much larger than most that its unit is of no use."""
    return bool(theirs) and math.log(unit / typical([unit, *theirs])) > _OUTLYING


def limited(unit: float) -> float:
    return min(max(unit, UNIT_LIMITS[0]), UNIT_LIMITS[1])
