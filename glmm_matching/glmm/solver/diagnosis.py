"""Why time ran out. A slow run looks like a hopeless one, so each finding needs a certificate."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import EPSILON, Array
from glmm_matching.glmm.evaluator import ProblemEvaluator
from glmm_matching.glmm.functions import Function
from glmm_matching.glmm.optimality import Status
from glmm_matching.glmm.problem import Problem

_FARTHEST = 1e80


def diagnose(problems: Sequence[Problem], trajectories: Array) -> Status:
    first, middle, last = trajectories[[0, len(trajectories) // 2, -1]].mean(axis=1)
    if _planes_exclude_all(problems, trajectories[-1], np.abs(last - first)):
        return Status.LOOKS_INFEASIBLE
    late = last - middle
    running = late * (np.abs(late) > 1e-3 * np.abs(middle - first))
    leading = running * (np.abs(running) > 1e-6 * np.abs(running).max())
    if any(_falls_for_ever(problems, ray) for ray in (last - first, running, leading)):
        return Status.LOOKS_UNBOUNDED
    return Status.TIMED_OUT


def _planes_exclude_all(problems: Sequence[Problem], x: Array, travel: Array) -> bool:
    """Look for tangent planes of the constraints that sum to 0·z + 1 ≤ 0, as in Farkas's lemma."""
    z = x.mean(axis=0)
    if all((p.g.values(z) <= 0).all() and not p.h.values(z).any() for p in problems):
        return False
    nudges = np.diag(0.1 * np.ptp(x, axis=0).max() + 1e-3 * travel)
    planes, uncertainties = [], []
    for problem, own in zip(problems, x, strict=True):
        evaluator = ProblemEvaluator(problem)
        is_curved = any(not _is_flat(part) for part, _ in problem.g.parts)
        for point in [z, own, *(own + nudges), *(own - nudges)] if is_curved else [z]:
            evaluator.refresh(point)
            if tangents := evaluator.tangents(point):
                (values, slopes), errors = tangents, evaluator.slope_errors()
                rows = np.column_stack([slopes, values + slopes @ (z - point)])
                errors = 10 * errors + 1e3 * EPSILON * np.abs(slopes)
                uncertainty = np.column_stack([errors, errors @ (np.abs(z) + np.abs(point))])
                planes += [rows[1:], -rows[evaluator.h]]
                uncertainties += [uncertainty[1:], uncertainty[evaluator.h]]
    if not planes or not (rows := np.vstack(planes)).size or rows[:, -1].max() <= 0:
        return False
    scaled = rows / _largest(rows, axis=0)
    lengths = _largest(scaled[:, :-1], axis=1)
    scaled /= lengths[:, None]
    scaled[:, -1] /= scaled[:, -1].max()
    shares = _nonnegative_fit(scaled.T, np.eye(z.size + 1)[-1])
    shares = shares * (shares > 1e-13 * shares.max()) / lengths
    total, uncertainty = shares @ rows, shares @ np.vstack(uncertainties)
    return bool((np.abs(total[:-1]) <= uncertainty[:-1]).all() and total[-1] > uncertainty[-1])


def _falls_for_ever(problems: Sequence[Problem], ray: Array) -> bool:
    """Say whether, near this direction, the objective falls and no constraint rises for ever."""
    normals = []
    for problem in problems:
        normals += [problem.h.matrix, -problem.h.matrix]
        for part in [problem.f, *(part for part, _ in problem.g.parts)]:
            if part.is_total:
                bends = np.zeros((ray.size, ray.size)) + part.curvature(ray, np.ones(1))
                normals += [bends, -bends] + [part.jacobian(0 * ray)] * (part is not problem.f)
    rows = np.vstack(normals)
    units = _largest(rows, axis=0)
    scaled = rows / units / _largest(rows / units, axis=1)[:, None]
    bent = ray * units - _nonnegative_fit(scaled.T, ray * units) @ scaled
    ray = bent * (np.abs(bent) > 1e-12 * np.abs(ray * units).max()) / units
    if not ray.any() or (rows @ ray > 1e-13 * (np.abs(rows) @ np.abs(ray))).any():
        return False
    # Other functions can only be tried, out to where no real problem lies.
    ray /= np.abs(ray).max()
    near, far = (
        np.array([_slope(problem.f, problem.start, ray, length) for problem in problems])
        for length in (_FARTHEST**0.5, _FARTHEST)
    )
    return bool(far.sum() < min(near.sum() / 2, -1e-9 * np.abs(far).sum())) and all(
        part.is_total or (_slope(part, problem.start, ray, _FARTHEST) <= 0).all()
        for problem in problems
        for part, _ in problem.g.parts
    )


def _slope(function: Function, start: Array, ray: Array, length: float) -> Array:
    if function.is_total:
        return function.jacobian(0 * ray) @ ray
    return (function.values(start + length * ray) - function.values(start)) / length


def _is_flat(function: Function) -> bool:
    return function.is_total and not function.has_hessian


def _largest(matrix: Array, axis: int) -> Array:
    sizes = np.abs(matrix).max(axis=axis, initial=0.0)
    return np.where(sizes > 0, sizes, 1.0)


def _nonnegative_fit(matrix: Array, goal: Array) -> Array:
    from scipy.optimize import nnls  # megabytes that a robot's nodes never need

    try:
        return nnls(matrix, goal)[0] if matrix.size else np.zeros(matrix.shape[1])
    except (RuntimeError, ValueError):
        return np.zeros(matrix.shape[1])
