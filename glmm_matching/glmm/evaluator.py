"""Evaluates an agent's own terms at a point, with derivatives that hold in any units."""

import math
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.bounds import BoxBounds
from glmm_matching.glmm.differences import FiniteDifferences
from glmm_matching.glmm.functions import Function, Linear, Quadratic
from glmm_matching.glmm.problem import Problem


class Tangents(NamedTuple):
    """The values and slopes at a point, in rows: the objective, inequalities, then equalities."""

    values: Array
    slopes: Array


class ProblemEvaluator:
    """Evaluates a `Problem` as one list of rows, and keeps the steps of its finite differences."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem) -> None:
        self.size, self.start = problem.size, problem.start
        self.g = slice(1, 1 + problem.g.length)
        self.h = slice(self.g.stop, self.g.stop + problem.h.offset.size)
        parts = [(problem.f, slice(0, 1)), (problem.h, self.h)]
        parts += [(part, slice(r.start + 1, r.stop + 1)) for part, r in problem.g.parts]
        self._matrix, self._offset = np.zeros((self.h.stop, self.size)), np.zeros(self.h.stop)
        self._nonlinear: list[_NonlinearRows] = []
        for part, rows in parts:
            if isinstance(part, Linear):
                self._matrix[rows], self._offset[rows] = part.matrix, part.offset
            else:
                self._nonlinear.append(_NonlinearRows(part, rows, self.start))
        self.box = BoxBounds.implied_by(Linear(self._matrix[self.g], self._offset[self.g]))

    def tangents(self, z: Array) -> Tangents | None:
        """Return all values and slopes at z, or None outside a function's domain."""
        values, slopes = self._matrix @ z + self._offset, self._matrix.copy()
        for part in self._nonlinear:
            found = part.tangents(z)
            if found is None:
                # A bound's multiplier grows only beyond it, so the tangent stands in out there.
                inside = self.box.clip(z)
                if (inside == z).all() or (found := part.tangents(inside)) is None:
                    return None
                found = Tangents(found.values + found.slopes @ (z - inside), found.slopes)
            values[part.rows], slopes[part.rows] = found
        return Tangents(values, slopes)

    def curvature(self, z: Array, weights: Array) -> Array:
        """Return the Hessian of the weighted sum of the rows, without those that have none."""
        total = np.zeros((self.size, self.size))
        for part in self._nonlinear:
            if weights[part.rows].any():
                total += part.curvature(z, weights[part.rows])
        return total

    def refresh(self, z: Array, within: float = 1.0) -> None:
        """Fit the steps of the differences to z, unless it is within so many of the last fit."""
        for part in self._nonlinear:
            if part.differences:
                part.differences.refresh(z, within)

    def slope_errors(self) -> Array:
        errors = np.zeros_like(self._matrix)
        for part in self._nonlinear:
            if part.differences and not part.function.has_gradient:
                errors[part.rows] = part.differences.errors
        return errors

    def curves_down(self, z: Array) -> bool:
        """A cheap guard against calling a maximum or a saddle a solution; it proves nothing."""
        return any(part.curves_down(z) for part in self._nonlinear)


class _NonlinearRows:
    """The rows of one function that is not linear."""

    def __init__(self, function: Function, rows: slice, start: Array) -> None:
        self.function, self.rows = function, rows
        is_complete = function.has_gradient and function.has_hessian
        self.differences = None if is_complete else FiniteDifferences(function.values, start)
        self._expansion = None
        if isinstance(function, Quadratic):
            bends = np.asarray(function.curvature(start, np.ones(1)))
            self._expansion = start, function.values(start), function.jacobian(start), bends

    def tangents(self, z: Array) -> Tangents | None:
        if self._expansion:
            # Far from the origin, the large terms of Q·z + c would leave mostly their rounding.
            start, value, slope, bends = self._expansion
            change = bends @ (move := z - start)
            return Tangents(value + (slope + change / 2) @ move, slope + change)
        values = self.function.values(z)
        if not math.isfinite(values.sum()):
            return None
        if self.differences and not self.function.has_gradient:
            slopes = self.differences.jacobian(z, values)
        else:
            slopes = self.function.jacobian(z)
        return Tangents(values, slopes) if math.isfinite(slopes.sum()) else None

    def curvature(self, z: Array, weights: Array) -> Array:
        function, differences = self.function, self.differences
        if differences is None or function.has_hessian:
            hessian = np.asarray(function.curvature(z, weights))
        else:

            def gradient(point: Array) -> Array:
                if function.has_gradient:
                    return weights @ function.jacobian(point)
                return weights @ differences.of(function.values, point, function.values(point))

            differences.refresh(z)
            hessian = differences.of(gradient, z, gradient(z))
        return (hessian + hessian.T) / 2 if np.isfinite(hessian).all() else np.zeros_like(hessian)

    def curves_down(self, z: Array) -> bool:
        if self.function.is_total:
            return False
        for row, weights in enumerate(np.eye(self.rows.stop - self.rows.start)):
            hessian = self.curvature(z, weights)
            uncertainty = 1e-3 * np.abs(hessian.diagonal())
            if self.differences:
                uncertainty += 100 * self.differences.curvature_errors()[row]
            scale = np.sqrt(
                np.where(
                    uncertainty > 0, uncertainty, uncertainty.max() or np.abs(hessian).max() or 1
                )
            )
            if np.linalg.eigvalsh(hessian / np.outer(scale, scale))[0] < -0.5:
                return True
        return False
