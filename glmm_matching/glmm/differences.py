"""Derivatives by differences, over steps that fit the function in any units and at any origin."""

import math
from collections.abc import Callable

import numpy as np

from glmm_matching.arrays import EPSILON, Array

Values = Callable[[Array], Array]

_STEP_RATIO = 7.3
"""The ratio of one trial step to the last. A power of two would make roundings agree."""
_MOST_TRIALS = 60
_FAR = 3e5
"""How many steps z may move before they are chosen again."""


class FiniteDifferences:
    """Central differences of one function, with the step of least error for each variable."""

    def __init__(self, values: Values, z: Array) -> None:
        self._values = values
        self._steps = np.zeros(z.size)
        self._tune(z)

    def refresh(self, z: Array, within: float = _FAR) -> None:
        """Choose the steps again, unless they were chosen within so many steps of z."""
        if (np.abs(z - self._tuned_at) > within * self._steps).any():
            self._tune(z)

    def jacobian(self, z: Array, value: Array) -> Array:
        self.refresh(z)
        return self.of(self._values, z, value)

    def of(self, function: Values, z: Array, value: Array) -> Array:
        """Differentiate the function, or one of its derivatives, whose value at z is given."""
        columns = np.zeros((value.size, z.size))
        for axis in self._used:
            columns[:, axis] = _stencil(function, z, value, axis, self._steps[axis])[0]
        return columns

    def curvature_errors(self) -> Array:
        """Return how far each diagonal entry of each row's Hessian may be off."""
        return self.errors / self._steps

    def _tune(self, z: Array) -> None:
        value = self._values(z)
        if not np.isfinite(value).all():
            return
        self._tuned_at = z.copy()
        self._used = [axis for axis in range(z.size) if self._depends(z, value, axis)]
        self.errors = np.zeros((value.size, z.size))
        """How far each entry of the Jacobian may be off."""
        self._steps = np.full(z.size, np.inf)
        for axis in self._used:
            lowest = max(256 * EPSILON * abs(z[axis]), 1e-20)
            self._steps[axis], self.errors[:, axis] = self._best_step(z, value, axis, lowest)

    def _depends(self, z: Array, value: Array, axis: int) -> bool:
        """A convex function that is level far along one line is level along all beside it."""
        near = 1e-3 * (1 + np.abs(z))
        far = np.zeros(z.size)
        far[axis] = 1e15 * near[axis]
        if any((self._values(z + move) != value).any() for move in (far, -far)):
            return True
        # The second look is for products such as x·y, which are not convex.
        return bool((np.abs(self._values(z + near + far) - self._values(z + near)) > 0).any())

    def _best_step(self, z: Array, value: Array, axis: int, step: float) -> tuple[float, Array]:
        """Return the step whose slope agrees best with its neighbours', and that slope's error."""
        trials = []
        growths, last_bend = np.zeros(value.size), np.full(value.size, np.inf)
        sinks = np.zeros(value.size, dtype=bool)
        for _ in range(_MOST_TRIALS):
            slope, first, second = _stencil(self._values, z, value, axis, step)
            if not math.isfinite(slope.sum()):
                break
            rounding = EPSILON * (np.abs(first) + np.abs(second))
            sinks |= np.minimum(first, second) < value
            # Curvature grows from one trial step to the next, and noise does not.
            bend = np.abs(first + second - 2 * value)
            growths = (growths + 1) * (bend > 4 * np.maximum(last_bend, 4 * rounding))
            last_bend = bend
            # Steps far longer than a distance agree on no slope at all. The bend gives them away.
            uncertainty = (rounding + 1e-6 * bend) / step
            trials.append((step, slope, uncertainty, (first == value) & (second == value)))
            is_long = step > 100 * max(1.0, abs(z[axis]))
            if growths.max() >= 5 or (is_long and (rounding < 1e-12 * step * abs(slope)).any()):
                break
            step *= _STEP_RATIO
        if len(trials) < 3:
            return step, np.zeros(value.size)
        steps, slopes, uncertainties, level = (
            np.array(column) for column in zip(*trials, strict=True)
        )
        changes = np.abs(np.diff(slopes, axis=0))
        errors = changes[:-1] + changes[1:] / _STEP_RATIO**2 + uncertainties[1:-1]
        # Level values on a slope only show that the step was too short to tell.
        errors[level[1:-1] & sinks] = np.inf
        best = len(errors) - 1 - errors[::-1].argmin(axis=0).max()
        return steps[best + 1], np.nan_to_num(errors[best], posinf=0.0)


def _stencil(
    function: Values, z: Array, value: Array, axis: int, step: float
) -> tuple[Array, Array, Array]:
    """Return the slope, and two values whose sum exceeds twice that at z by the curvature."""
    ahead, behind = z.copy(), z.copy()
    ahead[axis] += step
    step = ahead[axis] - z[axis]  # what is left of it after rounding
    behind[axis] -= step
    first, second = function(ahead), function(behind)
    slope = (first - second) / (2 * step)
    if math.isfinite(slope.sum()):
        return slope, first, second
    # The domain ends on one side, so take two steps to the other.
    near, step = (first, step) if math.isfinite(first.sum()) else (second, -step)
    ahead[axis] = z[axis] + 2 * step
    far = function(ahead)
    return (4 * (near - value) - (far - value)) / (2 * step), near, far + 3 * (value - near)
