"""The multipliers and the implicit step of an agent that scales its own problem."""

import math
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import EPSILON, Array
from glmm_matching.glmm.autoscale.scaling import Scaling
from glmm_matching.glmm.evaluator import ProblemEvaluator, Tangents

_STIFFNESS_RATIO = 10.0
"""How many times stiffer than the agent's edges an active constraint is, within one step."""
_LOG_FLOOR = -12.0
"""The least log λ², beside a multiplier that would move x as far as it is moving."""
_PRECISION = 0.03
"""The error that a step may leave, as a share of how far x is moving."""
_MOST_ITERATIONS = 10
_MOST_TRIALS = 30


class _Iterate(NamedTuple):
    """One iterate of Newton's method within an implicit step."""

    u: Array
    tangents: Tangents
    """With the slopes by u."""
    weights: Array
    """1, and then λ² and μ as they would be if the step ended here."""
    stiffness: Array
    """The derivative of each weight by its row's value."""
    gradient: Array


class ScaledTerms:
    """A problem in scaled variables, with dλ/dt = (γ_λ/2)·λ·g(x) and dμ/dt = γ_μ·h(x).

    Each constraint has a gain of its own, which is the same as a unit of its own. It is set so
    that the constraint is equally stiff whatever its slope and its multiplier.
    """

    def __init__(self, problem: ProblemEvaluator) -> None:
        self.size = problem.size
        self._problem = problem
        self._weights = np.eye(1, problem.h.stop)[0]
        self._identity = np.eye(self.size)
        self.z = problem.start

    @property
    def lambda_squared(self) -> Array:
        return self._weights[self._problem.g]

    @property
    def mu(self) -> Array:
        return self._weights[self._problem.h]

    def constraint_force(self) -> Array:
        """Return ζ, the force of the constraints, in scaled variables."""
        if self._tangents is None:
            return np.zeros(self.size)
        return self._weights[1:] @ self._tangents.slopes[1:]

    def resume(self, x: Array, lambda_squared: Array, mu: Array) -> None:
        self.z, self._weights = x, np.concatenate([[1.0], lambda_squared, mu])

    def enter(self, scaling: Scaling) -> None:
        """Take the next steps in this scaling."""
        self._scaling, self._u = scaling, scaling.from_user(self.z)
        self._problem.refresh(self.z, within=100)
        self._tangents = self._tangents_at(self.z)
        hessian = self._problem.curvature(self.z, self._weights)
        self._curvature = scaling.basis.T @ hessian @ scaling.basis
        self._centre = self._u
        errors = np.abs(self._weights) @ self._problem.slope_errors()
        errors += EPSILON * np.abs(hessian) @ np.abs(self.z)
        self._noise = float(
            1e3 * np.linalg.norm(scaling.rounding) + 30 * np.linalg.norm(errors * scaling.basis.T)
        )
        self._motion = 0.0

    def implicit_step(self, centre: Array, reach: float, h: float) -> Array:
        if self._tangents is None:
            return self._u
        self._reach = reach
        self._set_gains(centre, self._tangents)
        point = self._point(self._u, self._tangents)
        for iteration in range(_MOST_ITERATIONS):
            if iteration >= 2:  # by differences it is costly, and an old one mostly serves
                self._curvature = self._curvature_at(point.u, point.weights)
            last, point = point, self._search(point, self._newton_direction(point))
            if self._is_solved(point) or (point is last and iteration >= 2):
                break
        if not self._is_solved(point):
            # Away from the step's solution, a steep constraint says little of its multiplier.
            g = self._problem.g
            point.weights[g] = np.minimum(point.weights[g], 3 * self._cap)
        self._u, self._tangents, self._weights = point.u, point.tangents, point.weights
        self.z = self._scaling.to_user(point.u)
        return point.u

    def _is_solved(self, point: _Iterate) -> bool:
        return _norm(point.gradient) * self._reach <= _PRECISION * self._motion

    def _set_gains(self, centre: Array, tangents: Tangents) -> None:
        g, reach, (values, slopes) = self._problem.g, self._reach, tangents
        steepness = np.sqrt((slopes * slopes).sum(axis=1))
        if not self._motion:  # the first step in this scaling
            unmet = np.concatenate([values[g], np.abs(values[g.stop :])]) / steepness[1:]
            pull = _norm(centre - self._u - reach * (self._weights @ slopes))
            moved = max(pull, np.max(unmet, where=np.isfinite(unmet), initial=0.0))
        else:
            moved = _norm(centre - self._centre)
        noise = self._noise + 1e3 * EPSILON * _norm(centre)
        self._motion = max(moved, 0.8 * self._motion, noise, 1e-60)
        self._centre = centre
        # A curved constraint may have no slope here, and yet be near.
        steepness = np.where(steepness > 0, steepness, np.abs(values) / self._motion + 1e-60)
        self._gains = _STIFFNESS_RATIO / (reach * steepness**2)
        self._gains[0] = 0.0
        significant = self._motion / (reach * steepness[g])
        self._cap = self._weights[g] + significant
        self._gains[g] /= self._cap
        self._headroom = np.log(
            self._cap / np.maximum(self._weights[g], significant * math.exp(_LOG_FLOOR))
        )

    def _point(self, u: Array, tangents: Tangents) -> _Iterate:
        g = self._problem.g
        changes = self._gains * tangents.values
        weights, stiffness = self._weights + changes, self._gains.copy()
        # Above a cap the exponential goes on as a line, so that no multiplier overshoots far.
        exponents = changes[g] - self._headroom
        capped = self._cap * np.exp(np.minimum(exponents, 1.0))
        weights[g] = capped * np.maximum(exponents, 1.0)
        stiffness[g] *= capped
        gradient = (u - self._centre) / self._reach + weights @ tangents.slopes
        return _Iterate(u, tangents, weights, stiffness, gradient)

    def _newton_direction(self, point: _Iterate) -> Array:
        slopes = point.tangents.slopes
        hessian = self._curvature + (point.stiffness * slopes.T) @ slopes
        damping = 1 / self._reach + 1e-14 * abs(hessian.trace())
        try:
            direction = -np.linalg.solve(hessian + damping * self._identity, point.gradient)
        except np.linalg.LinAlgError:
            direction = point.gradient
        return direction if direction @ point.gradient < 0 else -self._reach * point.gradient

    def _search(self, start: _Iterate, direction: Array) -> _Iterate:
        """Go along the direction until the slope is small. Values would drown in rounding."""
        enough = -0.5 * float(start.gradient @ direction)
        is_slight = _norm(direction) <= 1e-3 * self._motion
        best, low, high, length, is_bracketed = start, 0.0, 1.0, 1.0, False
        for _ in range(_MOST_TRIALS):
            u = start.u + length * direction
            tangents = self._tangents_at(self._scaling.to_user(u))
            if tangents is None:
                high = length
                length = low + (high - low) / 4
                continue
            point = self._point(u, tangents)
            slope = float(point.gradient @ direction)
            if abs(slope) <= enough or (slope < 0 and not is_bracketed):
                return point
            if is_slight and self._is_solved(point):
                return point
            if slope < 0:
                best, low = point, length
            else:
                high, is_bracketed = length, True
            if high - low < 1e-3 * high:
                break
            length = (low + high) / 2 if low or slope < 100 * enough else high / 8
        return best

    def _tangents_at(self, z: Array) -> Tangents | None:
        found = self._problem.tangents(z)
        return found and Tangents(found.values, found.slopes @ self._scaling.basis)

    def _curvature_at(self, u: Array, weights: Array) -> Array:
        basis = self._scaling.basis
        return basis.T @ self._problem.curvature(self._scaling.to_user(u), weights) @ basis


def _norm(vector: Array) -> float:
    return math.sqrt(vector @ vector)
