"""One agent's private part of: minimise Σ f_i(z) subject to g_i(z) ≤ 0 and h_i(z) = 0."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.glmm.functions import Function, Linear, Plain

Term = Function | Plain


class Problem:
    """One agent's convex objective f, convex constraints g(z) ≤ 0 and affine ones h(z) = 0.

    Each is a `Function`, `Linear`, `Quadratic`, or a plain function of z. A constraint may
    return a vector. `size` is the length of z, and `start` the agent's first estimate.
    """

    def __init__(
        self,
        size: int,
        objective: Term | None = None,
        inequalities: Sequence[Term] = (),
        equalities: Sequence[Term] = (),
        start: ArrayLike | None = None,
    ) -> None:
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"size must be a whole number from 1, got {size!r}")
        self.size = size
        self.start = np.zeros(size) if start is None else np.array(start, dtype=float)
        if self.start.shape != (size,) or not np.isfinite(self.start).all():
            raise InputError(f"start must be {size} finite numbers, got {start!r}")

        self.f = Linear(np.zeros(size)) if objective is None else _function(objective, "objective")
        if self.f.checked_length(self.start, "objective") != 1:
            raise InputError("objective: must return one number")
        self.g = Stack(inequalities, self.start, "inequalities")
        self.h = _as_linear(Stack(equalities, self.start, "equalities"), self.start)

    def lagrangian_gradient(self, z: Array, lambda_squared: Array, mu: Array) -> Array:
        """Return ∇f(z) + ζ, where ζ = λ²·∇g(z) + μ·∇h(z)."""
        return self.f.jacobian(z)[0] + lambda_squared @ self.g.jacobian(z) + mu @ self.h.jacobian(z)


class Stack:
    """Any number of constraints as one vector function."""

    def __init__(self, terms: Sequence[Term], start: Array, place: str) -> None:
        if not isinstance(terms, Sequence):
            raise InputError(f"{place}: must be a list of functions")
        self._parts: list[tuple[Function, slice]] = []
        self.length = 0
        for index, term in enumerate(terms):
            function = _function(term, f"{place}[{index}]")
            length = function.checked_length(start, f"{place}[{index}]")
            self._parts.append((function, slice(self.length, self.length + length)))
            self.length += length

    def values(self, z: Array) -> Array:
        return np.concatenate([part.values(z) for part, _ in self._parts] or [np.zeros(0)])

    def jacobian(self, z: Array) -> Array:
        if len(self._parts) == 1:
            return self._parts[0][0].jacobian(z)  # spares a copy in each explicit step
        return np.concatenate([np.zeros((0, z.size))] + [p.jacobian(z) for p, _ in self._parts])

    def curvature(self, z: Array, weights: Array) -> Array | float:
        return sum((part.curvature(z, weights[rows]) for part, rows in self._parts), 0.0)


def _function(term: Term, place: str) -> Function:
    if isinstance(term, Function):
        return term
    if callable(term):
        return Function(term)
    raise InputError(f"{place}: must be a function of z, got {term!r}")


def _as_linear(equalities: Stack, start: Array) -> Linear:
    """Read the coefficients off the equalities, and refuse any that is curved."""
    with np.errstate(all="ignore"):
        origin = equalities.values(start)
        matrix = np.array([equalities.values(start + e) - origin for e in np.eye(start.size)]).T
        for offset in np.random.default_rng(0).normal(scale=3, size=(4, start.size)):
            miss = np.abs(equalities.values(start + offset) - origin - matrix @ offset)
            fits = miss <= 1e-8 * (np.abs(origin) + np.abs(matrix) @ np.abs(offset))
            if not fits.all():
                raise InputError(f"equalities: number {np.argmin(fits)} is not affine")
    return Linear(matrix, origin - matrix @ start)
