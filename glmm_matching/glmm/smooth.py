"""The multipliers of any smooth convex problem, and their steps."""

import math
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.problem import Problem

_MAX_ITERATIONS = 60
_ONE = np.ones(1)
_HEADROOM = 2.0
"""How far log λ² may rise in one round of the implicit step."""


class SmoothTerms:
    """A `Problem` with its multipliers: dλ/dt = (γ_λ/2)·λ·g(x) and dμ/dt = γ_μ·h(x)."""

    def __init__(self, problem: Problem, gains: Gains) -> None:
        self.size = problem.size
        self._problem = problem
        self._gains = gains
        self._x = problem.start
        self._log_multipliers = np.full(problem.g.length, 2 * np.log(gains.initial_lambda))
        self.mu = np.zeros_like(problem.h.values(problem.start))

    @property
    def lambda_squared(self) -> Array:
        return np.exp(self._log_multipliers)

    def resume(self, x: Array, lambda_squared: Array, mu: Array) -> None:
        self._x, self.mu = x, mu
        with np.errstate(divide="ignore"):
            logarithms = np.log(lambda_squared)
        # A multiplier of zero could never wake.
        asleep = max(self._gains.log_floor, Gains.log_floor)
        self._log_multipliers = np.where(lambda_squared > 0, logarithms, asleep)

    def explicit_step(self, x: Array, h: float) -> Array:
        problem, gains = self._problem, self._gains
        gradient = problem.lagrangian_gradient(x, self.lambda_squared, self.mu)
        # Euler's step on λ itself, as in the paper. Its sign does not matter to λ².
        growth = np.abs(1 + h * gains.gamma_lambda / 2 * problem.g.values(x))
        self._move(self._log_multipliers + 2 * np.log(growth), x, h)
        return gradient

    def implicit_step(self, centre: Array, reach: float, h: float) -> Array:
        step = _ImplicitStep(
            self._problem,
            centre,
            reach,
            self._log_multipliers,
            self.mu,
            tau=h * self._gains.gamma_lambda,
            sigma=h * self._gains.gamma_mu,
            cap=np.maximum(self._log_multipliers, 0.0) + _HEADROOM,
        )
        for _ in range(_MAX_ITERATIONS):
            self._x = step.minimise(self._x)
            exponents = step.exponents(self._x)
            excess = np.maximum(exponents - step.cap, 0.0)
            if not excess.any():
                break
            step.cap = step.cap + np.log1p(excess) + _HEADROOM * (excess > 0)
        self._move(exponents, self._x, h)
        return self._x

    def _move(self, log_multipliers: Array, x: Array, h: float) -> None:
        self._log_multipliers = np.maximum(log_multipliers, self._gains.log_floor)
        self.mu = self.mu + h * self._gains.gamma_mu * self._problem.h.values(x)


@dataclass
class _ImplicitStep:
    """One implicit step, whose x⁺ minimises the strongly convex

        |x − centre|²/(2·reach) + f(x) + Σ exp(log λ² + τ·g(x))/τ + μ·h(x) + σ·|h(x)|²/2.

    Newton's method crawls down a steep exponential, so above `cap` the exponential is
    continued as a parabola. The caller raises the cap until the minimum lies below it.
    """

    problem: Problem
    centre: Array
    reach: float
    log_multipliers: Array
    mu: Array
    tau: float
    sigma: float
    cap: Array

    def exponents(self, x: Array) -> Array:
        return self.log_multipliers + self.tau * self.problem.g.values(x)

    def minimise(self, x: Array) -> Array:
        value = self._value(x)
        for _ in range(_MAX_ITERATIONS):
            direction, slope = self._newton_direction(x)
            # Convergence is quadratic here, so this last step leaves only rounding errors.
            if not np.abs(direction).max() > 1e-7 * (1 + np.abs(x).max()):
                return x + direction if self._is_defined(x + direction) else x
            for length in (0.5**halvings for halvings in range(_MAX_ITERATIONS)):
                trial = self._value(x + length * direction)
                if trial <= value + 0.1 * length * slope + 1e-14 * abs(value):
                    break
            if not math.isfinite(trial) and math.isfinite(value):
                return x
            x, value = x + length * direction, trial
        return x

    def _is_defined(self, x: Array) -> bool:
        return self.problem.is_total or math.isfinite(self._value(x))

    def _exponential(self, x: Array) -> tuple[Array, Array]:
        """Return the exponential up to the cap, and how far its argument is above the cap."""
        exponents = self.exponents(x)
        capped = np.minimum(exponents, self.cap)
        return np.exp(capped), exponents - capped

    def _value(self, x: Array) -> float:
        # A trial point may lie outside a function's domain: its NaN fails the line search.
        with np.errstate(all="ignore"):
            base, excess = self._exponential(x)
            residual = self.problem.h.values(x)
            return float(
                (x - self.centre) @ (x - self.centre) / (2 * self.reach)
                + self.problem.f.values(x)[0]
                + base @ (1 + excess + excess**2 / 2) / self.tau
                + residual @ (self.mu + self.sigma * residual / 2)
            )

    def _newton_direction(self, x: Array) -> tuple[Array, float]:
        f, g, h = self.problem.f, self.problem.g, self.problem.h
        base, excess = self._exponential(x)
        multipliers = base * (1 + excess)
        g_rows, h_rows = g.jacobian(x), h.jacobian(x)
        gradient = (
            (x - self.centre) / self.reach
            + f.jacobian(x)[0]
            + multipliers @ g_rows
            + (self.mu + self.sigma * h.values(x)) @ h_rows
        )
        hessian = (
            np.eye(x.size) / self.reach
            + f.curvature(x, _ONE)
            + g.curvature(x, multipliers)
            + (self.tau * base * g_rows.T) @ g_rows
            + self.sigma * h_rows.T @ h_rows
        )
        direction = -np.linalg.solve(hessian, gradient)
        return direction, float(gradient @ direction)
