"""How far a set of estimates is from the KKT conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.problem import Problem


@dataclass(frozen=True)
class Residuals:
    """The KKT residuals at z, the mean of the agents' estimates. Each is a largest entry."""

    consensus: float
    """|x_i − z|."""
    stationarity: float
    """|Σ_i ∇f_i(z) + ζ_i|."""
    feasibility: float
    """max(g_i(z), 0) and |h_i(z)|."""
    complementarity: float
    """|λ_i²·g_i(z)|."""


def measure(
    problems: Sequence[Problem], x: Array, lambda_squared: Sequence[Array], mu: Sequence[Array]
) -> Residuals:
    z = x.mean(axis=0)
    parts = zip(problems, lambda_squared, mu, strict=True)
    gradient = np.sum([p.lagrangian_gradient(z, *m) for p, *m in parts], axis=0)
    return residuals_of(problems, x, z, lambda_squared, gradient)


def residuals_of(
    problems: Sequence[Problem],
    x: Array,
    z: Array,
    lambda_squared: Sequence[Array],
    gradient: Array,
) -> Residuals:
    g = np.concatenate([problem.g.values(z) for problem in problems])
    h = np.concatenate([problem.h.values(z) for problem in problems])
    return Residuals(
        consensus=_largest(x - z),
        stationarity=_largest(gradient),
        feasibility=_largest(np.concatenate([np.maximum(g, 0), h])),
        complementarity=_largest(np.concatenate(lambda_squared) * g),
    )


def is_small(residuals: Residuals, problems: Sequence[Problem], z: Array, tolerance: float) -> bool:
    """Say whether all residuals are within the tolerance.

    A function in tiny units has tiny residuals anywhere, so its tolerance shrinks with its slope.
    """
    objective_tolerance = tolerance * max(
        _unit(np.array([problem.f.jacobian(point)[0] for problem in problems]).reshape(1, -1))[0]
        for point in (z, z + 1)
    )
    return (
        residuals.consensus <= tolerance
        and max(residuals.stationarity, residuals.complementarity) <= objective_tolerance
        and all(
            (problem.g.values(z) <= tolerance * _unit(problem.g.jacobian(z))).all()
            and (np.abs(problem.h.values(z)) <= tolerance * _unit(problem.h.jacobian(z))).all()
            for problem in problems
        )
    )


def _unit(rows: Array) -> Array:
    """Return each row's largest slope, but at most 1, and 1 for a row that is flat."""
    slopes = np.abs(rows).max(axis=1)
    return np.where(slopes > 0, np.fmin(slopes, 1.0), 1.0)


def _largest(entries: Array) -> float:
    return float(np.abs(entries).max(initial=0.0))
