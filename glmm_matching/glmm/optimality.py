"""Whether a point is the optimum, judged from sums over the agents.

Small residuals prove nothing, since units can make them as small as one likes. Here a residual
must be explained by a small move of z or a small share of the multipliers, and the duality gap
must be a small share of the objective.
"""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import EPSILON, Array
from glmm_matching.glmm.evaluator import ProblemEvaluator

_ROUNDING = 64 * EPSILON
_SMALLEST = 1e-22
"""The resolution at zero, where nothing is rounded but differences still take steps."""
_CLEARLY_SLACK = 100.0
"""A constraint that is this many resolutions away has no multiplier."""


class Status(Enum):
    """How a run has ended."""

    CONVERGED = "the KKT residuals are within the tolerance"
    TIMED_OUT = "the time ran out"
    LOOKS_INFEASIBLE = "the time ran out with constraints unmet and multipliers growing"
    LOOKS_UNBOUNDED = "the time ran out with the estimates still running downhill"
    DIVERGED = "the states blew up"
    NOT_CONVEX = "the agents came to rest where a function curves downwards"
    STOPPED = "the callback asked to stop"


@dataclass(frozen=True)
class TrialPoint:
    """A point to be tested for optimality, and how finely each of its entries is judged."""

    z: Array
    span: Array
    """How far each variable has ranged."""
    resolution: Array
    finest: Array
    """The resolution beyond which nothing is asked, not even of an objective that is zero."""

    @staticmethod
    def at(z: Array, start: Array, span: Array, tolerance: float, margin: float) -> "TrialPoint":
        """`margin` is the finest resolution as a share of the usual one."""
        # A run that starts at the optimum has no range, but its jitter must still pass.
        span = np.maximum(span, np.minimum(1e-3 * np.abs(z), 1e-2))
        lengths = np.maximum(np.minimum(span, 1.0), 1e-4 * np.abs(z - start))
        rounding = _ROUNDING * np.abs(z) + _SMALLEST
        resolution = tolerance * lengths
        return TrialPoint(z, span, resolution + rounding, margin * resolution + rounding)


class KktSums(NamedTuple):
    """The terms of the KKT conditions at a trial point. Each field adds up over agents."""

    curving_down: Array
    sloping: Array
    """Whether the objective has any slope."""
    objective: Array
    gap: Array
    """Σ |λ²·g| + Σ |μ·h|."""
    gradient: Array
    """Of the Lagrangian."""
    gradient_size: Array
    """The same sum, of the sizes of its terms."""
    errors: Array
    """Of the differences in the gradient."""
    hessian: Array
    inequality_normals: Array
    """Σ ζ·ζᵀ over the inequalities: how the gradient changes with a share of each multiplier."""
    equality_normals: Array
    """Σ ∇h·∇hᵀ, each in units of what h may miss by."""

    def flat(self) -> Array:
        return np.concatenate([np.ravel(field) for field in self])

    @staticmethod
    def length(size: int) -> int:
        return 4 + 3 * (size + size**2)

    @staticmethod
    def of(flat: Array, size: int) -> "KktSums":
        numbers, vectors, matrices = np.split(flat, [4, 4 + 3 * size])
        return KktSums(*numbers, *vectors.reshape(3, size), *matrices.reshape(3, size, size))


class LocalKkt(NamedTuple):
    """One agent's terms of the KKT conditions, and the multipliers that they were taken with."""

    sums: KktSums
    lambda_squared: Array
    mu: Array


def local_kkt(
    problem: ProblemEvaluator,
    trial: TrialPoint,
    x: Array,
    lambda_squared: Array,
    mu: Array,
    tolerance: float,
) -> LocalKkt | None:
    """Return an agent's KKT terms, or None if it can tell alone that this is not the optimum."""
    z, resolution = trial.z, trial.resolution
    if not (np.abs(x - z) <= resolution + tolerance * trial.span).all():
        return None
    problem.refresh(z)
    if (tangents := problem.tangents(z)) is None:
        return None
    (values, slopes), g, h = tangents, problem.g, problem.h
    steepness = np.abs(slopes)
    allowed = np.clip(tolerance, steepness @ trial.finest, steepness @ resolution)
    if (values[g] > allowed[g]).any() or (np.abs(values[h]) > allowed[h]).any():
        return None
    is_near = values[g] >= -_CLEARLY_SLACK * (steepness[g] @ resolution)
    weights = np.concatenate([[1.0], lambda_squared * is_near, mu])
    weighted = weights[g, None] * slopes[g]
    equality_normals = slopes[h] / np.maximum(steepness[h] @ resolution, 1e-40)[:, None]
    sums = KktSums(
        curving_down=np.array(float(problem.curves_down(z))),
        sloping=np.array(float(slopes[0].any())),
        objective=values[0],
        gap=np.abs(weights[1:]) @ np.abs(values[1:]),
        gradient=weights @ slopes,
        gradient_size=np.abs(weights) @ steepness,
        errors=np.abs(weights) @ problem.slope_errors(),
        hessian=problem.curvature(z, weights),
        inequality_normals=weighted.T @ weighted,
        equality_normals=equality_normals.T @ equality_normals,
    )
    return LocalKkt(sums, weights[g], mu)


def judge(total: KktSums, trial: TrialPoint, tolerance: float) -> Status | None:
    """Return how the search ends at the trial point, or None if it must go on."""
    bends = np.abs(total.hessian)

    def bending(move: Array) -> float:
        return float(move @ bends @ move)

    least, most = (
        float(total.gradient_size @ m) + bending(m) for m in (trial.finest, trial.resolution)
    )
    gap = float(np.clip(tolerance * abs(total.objective), least, most))
    # Rough differences are forgiven as far as the tolerance goes. Far rougher ones show nothing.
    unseen = np.sqrt(1e-6 * tolerance * abs(total.objective) * bends.diagonal())
    forgiven = tolerance * total.gradient_size + bends @ trial.resolution + unseen
    if (total.errors > 100 * forgiven).any():
        return None
    noise = 1e-13 * total.gradient_size + np.minimum(total.errors, forgiven)
    # Where rounding allows, the residuals are also within the tolerance as they stand.
    least_move = np.maximum(1e-3 * trial.finest, _ROUNDING * np.abs(trial.z))
    plain = np.maximum(tolerance, noise + 1e-10 * total.gradient_size + bends @ least_move)
    if total.gap > min(gap, max(tolerance, least)) or (np.abs(total.gradient) > plain).any():
        return None
    explained = min(gap, bending(trial.resolution)) * total.hessian
    explained += tolerance * (total.inequality_normals + gap**2 * total.equality_normals)
    # With no slope any feasible point is optimal, whatever is left of the multipliers.
    if total.sloping and not _is_within(total.gradient, explained, noise):
        return None
    return Status.NOT_CONVEX if total.curving_down else Status.CONVERGED


def _is_within(vector: Array, ellipsoid: Array, noise: Array) -> bool:
    """Say whether vᵀ·E⁻¹·v ≤ 1, but for the noise in each entry of v."""
    scale = np.sqrt(np.abs(ellipsoid.diagonal()) + noise**2)
    if vector[scale == 0].any() or not np.isfinite(ellipsoid).all():
        return False
    scale[scale == 0] = 1.0
    sizes, axes = np.linalg.eigh(ellipsoid / np.outer(scale, scale))
    excess = np.abs(vector / scale @ axes) - noise / scale @ np.abs(axes)
    # An axis that is only the rounding of longer ones explains nothing.
    sizes = np.maximum(sizes - 10 * vector.size * EPSILON, 0.0)
    return bool((excess[excess > 0] ** 2 / sizes[excess > 0]).sum() <= 1)


@np.errstate(all="ignore")
def constraint_distances(problem: ProblemEvaluator) -> Array:
    """Return the distance along each variable from the start to the nearest inequality, or 0."""
    if (tangents := problem.tangents(problem.start)) is None:
        return np.zeros(problem.size)
    distances = np.abs(tangents.values[problem.g, None] / tangents.slopes[problem.g])
    nearest = distances.min(axis=0, where=distances > 0, initial=np.inf)
    return np.where(nearest < np.inf, nearest, 0.0)
