"""What the matcher does for each preset: choose the unit of cost, and pool the robots' prices."""

import math
from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.graph import diameter
from glmm_matching.matching.messages import Report
from glmm_matching.matching.price_form import REFERENCE_HOP
from glmm_matching.radio.edge import Pulse

_SCALE_LIMITS = 1e-90, 1e30
_FAR_OFF = 30
"""Prices are far off when their own gap is this many times the best one."""


class PriceSteering:
    """A large unit makes the dynamics bold and coarse, and a small one slow and fine.

    So the unit follows the proven gap, much as an auction's bid increment does. The constants
    were fitted on other seeds than the benchmark's, around 20 robots with four neighbours.
    """

    def __init__(self, reports: Sequence[Report], spread: float, gap: float, now: float) -> None:
        self._robots = len(reports)
        degree, hops = _shape(reports)
        self._boldness = _boldness(self._robots, degree, hops)
        self._patience = 20 + hops**2
        pace = float(np.mean([report.hop for report in reports])) / REFERENCE_HOP
        self._rescaling = Pulse(0.5 * pace)
        self._rescaling.postpone(now)
        self._memory = 0.5 * pace * (self._robots / 20) ** 0.4
        self._average: Array | None = None
        self._pooled_at = now
        self._rounds_far_off = self._rounds_stalled = 0
        self._gap_to_beat = math.inf
        self.scale = _limited(min(4.7 * self._boldness * spread, self._scale_for(gap)))

    @property
    def is_astray(self) -> bool:
        """Say whether to restart from the best prices.

        Very uneven costs can throw the prices farther than a unit fit for the gap brings back.
        """
        return self._rounds_far_off >= 4 or self._rounds_stalled >= self._patience

    def pool(self, prices: Array, z: Array, now: float) -> tuple[Array, ...]:
        """Return common prices to try: a mean over the robots, and its running average."""
        # A target's price is best known to the robots that want it.
        weights = z + 0.01 / self._robots
        mean = (weights * prices).sum(axis=0) / weights.sum(axis=0)
        last = mean if self._average is None else self._average
        rate = min((now - self._pooled_at) / self._memory, 1.0)
        self._average, self._pooled_at = last + rate * (mean - last), now
        return mean, self._average

    def adapt(self, gap: float, latest_gap: float, now: float) -> None:
        """With no assignment yet, the gap is infinite and the unit grows."""
        if self._rescaling.is_due(now):
            self._rounds_far_off = self._rounds_far_off + 1 if latest_gap > _FAR_OFF * gap else 0
            self._rounds_stalled += 1
            if gap <= self._gap_to_beat:
                self._gap_to_beat, self._rounds_stalled = 0.99 * gap, 0
            wanted = self._scale_for(gap)
            self.scale = _limited(float(np.clip(wanted, self.scale / 2, self.scale * 2)))

    def _scale_for(self, gap: float) -> float:
        return 28 * self._boldness * gap / self._robots


class PaperSteering:
    """One constant unit, in which the costs look like those in the paper's 100 m field."""

    _FIELD_SPREAD = 30.0
    is_astray = False

    def __init__(self, reports: Sequence[Report], spread: float, gap: float, now: float) -> None:
        self.scale = _limited(spread / self._FIELD_SPREAD)

    def pool(self, prices: Array, z: Array, now: float) -> tuple[Array, ...]:
        return (prices.sum(axis=0),)

    def adapt(self, gap: float, latest_gap: float, now: float) -> None:
        """The paper's gains are constant."""


Steering = PriceSteering | PaperSteering
STEERINGS: dict[str, type[Steering]] = {"fast": PriceSteering, "paper": PaperSteering}


def _shape(reports: Sequence[Report]) -> tuple[float, int]:
    """Return the graph's mean degree and its diameter."""
    names = {report.robot for report in reports}
    edges = [(r.robot, other) for r in reports for other in r.links if other in names]
    return max(len(edges) / len(names), 1), max(diameter(names, edges), 1)


def _boldness(robots: int, degree: float, hops: int) -> float:
    """Large and dense fleets bear a larger unit. Long ones need a smaller, to agree in time."""
    length = (hops / 3) ** 0.4 * max(hops / 10, 1)
    return (robots / 20) ** 1.3 * (degree / 4) ** 1.1 / length


def _limited(scale: float) -> float:
    return float(np.clip(scale, *_SCALE_LIMITS))
