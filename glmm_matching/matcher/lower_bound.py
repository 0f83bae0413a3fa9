"""What the lower bounds prove: no assignment costs less than the cheapest one under them."""

import math
import sys
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.matcher.rounding import Requirements, cheapest, picked
from glmm_matching.protocol.problem import IDLE, Choices

_ROUNDING = 4 * sys.float_info.epsilon
_NEGLIGIBLE = 1e-9
"""The gap that is always accepted, as a share of the costs' size: their sum may well be 0."""
_OUTLYING = 100.0


@dataclass(frozen=True)
class LowerBound:
    """The cheapest assignment under the robots' lower bounds."""

    choices: Choices
    terms: Array
    margin: float
    """For the rounding errors in finding it."""

    @staticmethod
    def under(lower_bounds: Array, requirements: Requirements) -> "LowerBound | None":
        choices = cheapest(lower_bounds, requirements)
        if choices is None:
            return None
        terms, finite = picked(lower_bounds, choices), lower_bounds[lower_bounds < math.inf]
        size = np.abs(terms).sum() - lower_bounds.min(axis=1, initial=0).sum()
        if requirements.urgent:
            size += len(lower_bounds) ** 2 * np.ptp(finite)
        return LowerBound(choices, terms, _ROUNDING * len(lower_bounds) * float(size))

    def reduced_costs(self, lower_bounds: Array) -> Array:
        """Return roughly how much the bound would rise, if it had to use each pair.

        The prices are found from the bound's assignment by the Bellman-Ford algorithm.
        """
        choices, prices = np.array(self.choices), np.zeros(lower_bounds.shape[1])
        robots, targets = np.flatnonzero(choices != IDLE), choices[choices != IDLE]
        bounds = lower_bounds[robots]
        for _ in range(robots.size):
            levels = self.terms - prices[targets]
            prices = np.minimum(prices, (bounds - levels[:, None]).min(axis=0))
        reduced = lower_bounds - prices
        least = reduced.min(axis=1, keepdims=True, initial=sys.float_info.max)
        return np.asarray(reduced - least)

    def excess(self, costs: Array) -> float:
        """Return how far these costs are above the bound. Huge ones cancel exactly."""
        return max(math.fsum([*costs.tolist(), *(-self.terms).tolist()]), 0.0)


def allowance(costs: Array, tolerance: float, spread: float) -> float:
    """Return the gap that is accepted. A few huge costs do not widen it for the rest."""
    if not costs.size:
        return 0.0
    sizes = np.abs(costs)
    usual = max(float(np.sort(sizes)[(sizes.size - 1) // 2]), spread)
    regular = costs[sizes <= _OUTLYING * usual]
    total = min(abs(math.fsum(regular)), abs(math.fsum(costs)))
    return max(tolerance * total, _NEGLIGIBLE * float(np.abs(regular).sum()))
