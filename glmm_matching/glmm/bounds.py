"""Lower and upper bounds on the variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.glmm.functions import Linear


class _SciPyBounds(Protocol):
    """Anything shaped like `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


Pair = Sequence[float | None]
Bounds = Pair | Sequence[Pair] | Array | _SciPyBounds
"""One (low, high) for all variables, one for each, or SciPy's `Bounds`. None is no bound."""


@dataclass(frozen=True)
class BoxBounds:
    """A lower and an upper bound for each variable, infinite where there is none."""

    low: Array
    high: Array

    @staticmethod
    def read(bounds: Bounds | None, size: int) -> "BoxBounds":
        given: Any = (None, None) if bounds is None else bounds
        try:
            if hasattr(given, "lb"):
                given = np.column_stack(np.broadcast_arrays(given.lb, given.ub))
            pairs = np.broadcast_to(np.array(given, dtype=object), (size, 2))
            if np.shape(given)[-1:] != (2,):
                raise ValueError("not pairs")
            low = np.array([-np.inf if end is None else float(end) for end in pairs[:, 0]])
            high = np.array([np.inf if end is None else float(end) for end in pairs[:, 1]])
        except (TypeError, ValueError) as error:
            raise InputError(
                f"bounds must be one (low, high), or {size} of them, got {bounds!r}"
            ) from error
        for index in np.flatnonzero(~(low <= high) | (low == np.inf) | (high == -np.inf)):
            raise InputError(f"bounds[{index}]: no number is from {low[index]} to {high[index]}")
        return BoxBounds(low, high)

    @staticmethod
    def implied_by(inequalities: Linear) -> "BoxBounds":
        """Return the bounds that the rows with one variable state."""
        matrix = inequalities.matrix
        alone = (matrix != 0) & (np.count_nonzero(matrix, axis=1) == 1)[:, None]
        ends = -inequalities.offset[:, None] / np.where(alone, matrix, 1.0)
        return BoxBounds(
            ends.max(axis=0, where=alone & (matrix < 0), initial=-np.inf),
            ends.min(axis=0, where=alone & (matrix > 0), initial=np.inf),
        )

    def clip(self, z: Array) -> Array:
        return np.clip(z, self.low, self.high)

    def inner_point(self) -> Array:
        """Return zero, but off the bounds, where a logarithm or a root may have no slope."""
        nearest = self.clip(np.zeros(self.low.size))
        margin = np.minimum((self.high - self.low) / 2, 1.0)
        return nearest + margin * (nearest == self.low) - margin * (nearest == self.high)

    def inequalities(self) -> Linear:
        ends = np.concatenate([self.low, -self.high])
        (finite,) = np.nonzero(np.isfinite(ends))
        sides, variables = np.divmod(finite, self.low.size)
        rows = np.zeros((finite.size, self.low.size))
        rows[np.arange(finite.size), variables] = 2 * sides - 1
        return Linear(rows, ends[finite])
