"""How the first scaling is chosen, and how it is improved while the agents run."""

from collections.abc import Callable

import numpy as np

from glmm_matching.arrays import EPSILON, Array
from glmm_matching.glmm.autoscale.scaling import Scaling, conditioned
from glmm_matching.glmm.evaluator import ProblemEvaluator

HINT_ROWS = 4
"""The rows of `scale_hints` besides the Hessian's."""
_LEAST_SHARE = 2e-2
"""Motion below this share of the largest is ignored."""
_STALL = 0.5
"""Motion that keeps this share of its energy from one round to the next is not dying down."""
_MOMENTUM = 1.0
_LARGEST_CHANGE = 2.0
"""The logarithm of the largest factor by which one round changes a unit."""


def scale_hints(problem: ProblemEvaluator, point: Array) -> Array:
    """Return what an agent's start tells of the scales, in rows that add up over agents.

    The rows are its objective's Hessian and steepness; which variables it constrains; the sum of
    the logarithms of the distances along each variable to its constraints and to the point; and
    how many those are.
    """
    start = problem.start
    tangents = problem.tangents(start)
    if tangents is None:
        return np.zeros((start.size + HINT_ROWS, start.size))
    values, slopes = np.abs(tangents.values), np.abs(tangents.slopes)
    values[values < 1e3 * EPSILON * (slopes @ np.abs(start))] = 0.0
    logarithms = np.log(np.vstack([values[1:, None] / slopes[1:], np.abs(start - point)]))
    known = np.isfinite(logarithms)
    beside, hessian = (
        problem.curvature(z, np.eye(1, values.size)[0])
        for z in (start + 1e-9 * (1 + np.abs(start)), start)
    )
    if abs(hessian.trace()) > 10 * abs(beside.trace()):  # a corner, as a distance has at zero
        hessian = np.zeros_like(hessian)
    sums = logarithms.sum(axis=0, where=known), known.sum(axis=0)
    return np.vstack([hessian, slopes[0], slopes[1:].any(axis=0), *sums])


def initial_scaling(origin: Array, mean_hints: Array) -> Scaling:
    """Return units in which the objective bends, or falls across the constraints, by about 1."""
    hessian, (steepness, constrained, logarithms, counts) = np.split(mean_hints, [origin.size])
    bends, known = np.abs(hessian.diagonal()), counts > 0
    lengths = np.exp(logarithms / np.where(known, counts, 1.0))
    lengths[~known] = _geometric_mean(lengths[known])
    cost = _geometric_mean(steepness * lengths + bends * lengths**2 * known)
    stiffness = np.where(known | (bends == 0), cost / lengths**2, 0.0)
    # Where only constraints hold z, the objective's Hessian is singular.
    stiffness += 0.1 * bends * (constrained > 0)
    scale = np.sqrt(bends + stiffness)
    sizes, axes = np.linalg.eigh((hessian + np.diag(stiffness)) / np.outer(scale, scale))
    return conditioned(origin, axes / np.sqrt(np.maximum(np.abs(sizes), 1e-10)) / scale[:, None])


class ScalingTuner:
    """Finds units in which the estimates would have moved as much as the flows changed.

    Estimates that creep along a direction are coupled too stiffly there, and flows that keep
    building up too softly. With both as sums of outer products, the new metric P solves
    P·moves·P = flow_changes, which treats every direction so.
    """

    def __init__(self, size: int) -> None:
        self._change = np.zeros((size, size))
        """The logarithm of the last factor on the basis."""
        self._energy = np.inf

    def improved(
        self, scaling: Scaling, origin: Array, moves: Array, flow_changes: Array
    ) -> Scaling:
        energy, noise = np.trace(moves + flow_changes), 1e4 * scaling.rounding @ scaling.rounding.T
        if not 0 < energy < np.inf:
            return scaling
        if energy < np.trace(noise):
            # Any creep is lost in rounding. A softer coupling brings it out.
            change = noise / np.linalg.norm(noise, 2)
        else:
            ridge = _LEAST_SHARE * energy * np.eye(origin.size) + noise
            root = _of_eigenvalues(np.sqrt, moves + ridge)
            middle = _of_eigenvalues(
                lambda sizes: sizes**-0.5, root @ (flow_changes + ridge) @ root
            )
            change = _of_eigenvalues(np.log, root @ middle @ root) / 2
            # While the motion does not die down, changes that point one way gather speed.
            overlap = np.vdot(change, self._change)
            if energy > _STALL * self._energy and overlap > 0:
                cosine = overlap / (np.linalg.norm(change) * np.linalg.norm(self._change))
                change += _MOMENTUM * cosine**2 * self._change
        self._change = change / max(1.0, float(np.linalg.norm(change, 2)) / _LARGEST_CHANGE)
        self._energy = energy
        return conditioned(origin, scaling.basis @ _of_eigenvalues(np.exp, self._change))


def _of_eigenvalues(function: Callable[[Array], Array], matrix: Array) -> Array:
    """Apply the function to the eigenvalues of a symmetric matrix."""
    sizes, axes = np.linalg.eigh(matrix)
    return (axes * function(sizes)) @ axes.T


def _geometric_mean(sizes: Array) -> float:
    positive = sizes[sizes > 0]
    return float(np.exp(np.log(positive).mean())) if positive.size else 1.0
