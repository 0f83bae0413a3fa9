"""What a robot shows the matcher of its costs.

With θ the third least of c_k − v_k, every other target costs at least v_k + θ, whatever the
prices v are. That is its lower bound. The three, which are those of largest z, go with their costs.
"""

import math
from collections.abc import Iterable

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.protocol import schedule
from glmm_matching.protocol.offer import Offer

_SHOWN = 3
_TIE = 0.01
"""A lower bound that is within this many spreads of its cost has given the cost away."""
_FAR = 1000.0
_HUGE = 1e6


class Offers:
    """All that one robot has offered for one problem, which only grows."""

    def __init__(self, row: Array, barred: list[int], costs_epoch: int, robots: int) -> None:
        self._closed = tuple(np.flatnonzero(row == math.inf).tolist())
        row = row.copy()
        row[barred] = math.inf
        self._row, self._costs_epoch = row, costs_epoch
        self._is_open = row < math.inf
        self._is_far = _far(row)
        self.near_row = np.where(self._is_far, math.inf, row)
        """For the dynamics, whose unit cannot serve huge costs and ordinary ones at once."""
        self._spread = schedule.spread(self.near_row, robots)
        self._lower_bounds: Array | None = None
        self._is_shown = np.zeros(row.size, dtype=bool)
        self._shares: tuple[tuple[int, float], ...] = ()

    @property
    def shown(self) -> bytes:
        """Differs whenever more costs have been shown."""
        return self._is_shown.tobytes()

    @property
    def has_few_targets(self) -> bool:
        """Say whether the first offer will show all its costs, whatever the prices are."""
        return int(self._is_open.sum()) <= _SHOWN

    def show(self, targets: Iterable[int]) -> None:
        self._is_shown[list(targets)] = True

    def show_far(self) -> None:
        self._is_shown |= self._is_far

    def add(self, prices: Array, shares: Array | None) -> None:
        row = self.near_row
        reduced = np.sort((row - prices)[row < math.inf])
        lower_bounds = prices + reduced[_SHOWN - 1] if reduced.size >= _SHOWN else row
        self._lower_bounds = (
            lower_bounds
            if self._lower_bounds is None
            else np.maximum(self._lower_bounds, lower_bounds)
        )
        self._is_shown |= (self._lower_bounds >= row - _TIE * self._spread) & (row < math.inf)
        if shares is not None:
            large = [k for k in np.argsort(-shares)[:_SHOWN].tolist() if shares[k] >= 0.05]
            self._shares = tuple((k, float(f"{min(shares[k], 1.0):.0e}")) for k in large)

    def offer(self) -> Offer:
        shown = np.flatnonzero(self._is_shown & self._is_open)
        return Offer(
            self._costs_epoch,
            self._closed,
            tuple(np.flatnonzero(self._is_far).tolist()),
            None if self._lower_bounds is None else self._for_the_wire(self._lower_bounds),
            tuple(zip(shown.tolist(), self._row[shown].tolist(), strict=True)),
            float(f"{self._spread:.0e}"),
            self._shares,
        )

    def _for_the_wire(self, lower_bounds: Array) -> Array:
        lower_bounds = np.where(self.near_row < math.inf, lower_bounds, 0.0)
        if self._spread:
            digits = min(4 - math.floor(math.log10(self._spread)), 200)
            lower_bounds = (lower_bounds - 10.0**-digits).round(digits)
        if self._is_far.any():
            least = self._row[self._is_far].min()
            lower_bounds[self._is_far] = 10.0 ** (math.floor(math.log10(least)) - 1)
        # No rounding error may lift a lower bound above its cost.
        return np.minimum(lower_bounds, self._row)


def _far(row: Array) -> np.ndarray:
    """Mark the costs beyond the first leap by a factor of a thousand."""
    costs = np.sort(row[row < math.inf])
    leaps = costs[1:] > _FAR * np.maximum.accumulate(np.abs(costs))[:-1]
    # A robot that stands on a target has a leap too, but to ordinary costs.
    leaps &= (costs[1:] >= _HUGE) | ((np.arange(leaps.size) > 0) & (costs[:-1] > costs[:1]))
    if not leaps.any():
        return np.zeros(row.size, dtype=bool)
    return (row >= costs[np.argmax(leaps) + 1]) & (row < math.inf)
