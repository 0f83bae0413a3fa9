"""One agent's private part of: minimise Σ f_i(z) subject to g_i(z) ≤ 0 and h_i(z) = 0."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.glmm.bounds import Bounds, BoxBounds
from glmm_matching.glmm.functions import Function, Linear, Plain

Term = Function | Plain


class Problem:
    """One agent's convex objective f, convex constraints g(z) ≤ 0 and affine ones h(z) = 0.

    Each is a `Function`, `Linear`, `Quadratic`, or a plain function of z. A constraint may
    return a vector. `size` is the length of z, and `start` the agent's first estimate.
    `bounds` are as in SciPy, and become the last inequalities: first the lower, then the upper.
    """

    def __init__(
        self,
        size: int,
        objective: Term | None = None,
        inequalities: Sequence[Term] = (),
        equalities: Sequence[Term] = (),
        start: ArrayLike | None = None,
        bounds: Bounds | None = None,
    ) -> None:
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"size must be a whole number from 1, got {size!r}")
        self.size = size
        box = BoxBounds.read(bounds, size)
        self.start = box.inner_point() if start is None else box.clip(_point(start, size))

        self.f = Linear(np.zeros(size)) if objective is None else _function(objective, "objective")
        if self.f.checked_length(self.start, "objective") != 1:
            raise InputError("objective: must return one number")
        self.g = ConstraintStack(inequalities, self.start, "inequalities")
        if (limits := box.inequalities()).offset.size:
            self.g.append(limits, limits.offset.size)
        self.h = _as_linear(ConstraintStack(equalities, self.start, "equalities"), self.start)
        self.is_total = self.f.is_total and all(part.is_total for part, _ in self.g.parts)

    def lagrangian_gradient(self, z: Array, lambda_squared: Array, mu: Array) -> Array:
        """Return ∇f(z) + ζ, where ζ = λ²·∇g(z) + μ·∇h(z)."""
        return self.f.jacobian(z)[0] + lambda_squared @ self.g.jacobian(z) + mu @ self.h.jacobian(z)


class ConstraintStack:
    """Any number of constraints as one vector function."""

    def __init__(self, terms: Sequence[Term], start: Array, place: str) -> None:
        if not isinstance(terms, Sequence):
            raise InputError(f"{place}: must be a list of functions")
        self.parts: list[tuple[Function, slice]] = []
        self.length = 0
        for index, term in enumerate(terms):
            function = _function(term, f"{place}[{index}]")
            self.append(function, function.checked_length(start, f"{place}[{index}]"))

    def append(self, function: Function, length: int) -> None:
        self.parts.append((function, slice(self.length, self.length + length)))
        self.length += length

    def values(self, z: Array) -> Array:
        return np.concatenate([part.values(z) for part, _ in self.parts] or [np.zeros(0)])

    def jacobian(self, z: Array) -> Array:
        if len(self.parts) == 1:
            return self.parts[0][0].jacobian(z)  # spares a copy in each explicit step
        return np.concatenate([np.zeros((0, z.size))] + [p.jacobian(z) for p, _ in self.parts])

    def curvature(self, z: Array, weights: Array) -> Array | float:
        return sum((part.curvature(z, weights[rows]) for part, rows in self.parts), 0.0)


def _function(term: Term, place: str) -> Function:
    if isinstance(term, Function):
        return term
    if callable(term):
        return Function(term)
    raise InputError(f"{place}: must be a function of z, got {term!r}")


def _point(start: ArrayLike, size: int) -> Array:
    try:
        point = np.array(start, dtype=float)
    except (TypeError, ValueError):
        point = np.zeros(0)
    if point.shape != (size,) or not np.isfinite(point).all():
        raise InputError(f"start must be {size} finite numbers, got {start!r}")
    return point


def _as_linear(equalities: ConstraintStack, start: Array) -> Linear:
    """Read the coefficients off the equalities, and refuse any that is curved."""
    matrix, offset = np.zeros((equalities.length, start.size)), np.zeros(equalities.length)
    for part, rows in equalities.parts:
        if isinstance(part, Linear):
            matrix[rows], offset[rows] = part.matrix, part.offset
            continue
        with np.errstate(all="ignore"):
            origin = part.values(start)
            steps = np.array([_long_step(part, start, axis) for axis in np.eye(start.size)])
            slopes = np.array([part.values(start + s) - origin for s in np.diag(steps)]).T / steps
            for move in steps * np.random.default_rng(0).normal(scale=3, size=(4, start.size)):
                miss = np.abs(part.values(start + move) - origin - slopes @ move)
                fits = miss <= 1e-8 * (np.abs(origin) + np.abs(slopes) @ np.abs(move))
                if not fits.all():
                    number = rows.start + np.argmin(fits)
                    raise InputError(f"equalities: number {number} is not affine")
        matrix[rows], offset[rows] = slopes, origin - slopes @ start
    return Linear(matrix, offset)


def _long_step(function: Function, start: Array, axis: Array) -> float:
    """Return a step along the axis whose effect is not lost in the rounding of the values."""
    origin, step = function.values(start), max(1.0, abs(float(start @ axis)))
    change = np.abs(function.values(start + step * axis) - origin)
    lost = (change > 0) & (change < 1e-3 * np.abs(origin))
    return step * float(np.max(np.abs(origin[lost]) / change[lost], initial=1.0))
