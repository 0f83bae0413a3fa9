"""The units that self-scaling agents share, and how they find better ones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glmm_matching.arrays import EPSILON, Array
from glmm_matching.glmm.local import LocalProblem

_BOLDNESS = 2e-2
"""Motion below this share of the largest has no say."""
_STALL = 0.5
_MOMENTUM = 1.0
_LARGEST_CHANGE = 2.0
SKETCH_ROWS = 4
"""Beside the Hessian's."""
_WIDEST = 1e30
_MOST_SKEW = 1e7


@dataclass(frozen=True)
class Frame:
    """The agents' dynamics run on u, where z = origin + basis·u.

    Scaling the objective is the same as scaling all of u, so the basis does that too.
    """

    origin: Array
    basis: Array

    @cached_property
    def inverse(self) -> Array:
        lengths = np.linalg.norm(self.basis, axis=1)
        return np.linalg.inv(self.basis / lengths[:, None]) / lengths

    def to_user(self, u: Array) -> Array:
        return self.origin + self.basis @ u

    def from_user(self, z: Array) -> Array:
        return self.inverse @ (z - self.origin)

    @cached_property
    def grain(self) -> Array:
        """Return, as columns, the moves in u that one rounding of each variable makes."""
        return self.inverse * (EPSILON * np.abs(self.origin))

    def is_sound(self) -> bool:
        lengths = np.linalg.norm(self.basis, axis=1)
        return bool(lengths.all() and np.linalg.cond(self.basis / lengths[:, None]) < 1 / EPSILON)


def _tamed(origin: Array, basis: Array) -> Frame:
    """Return the frame, with no unit so extreme or so skew that rounding would spoil it."""
    lengths = np.linalg.norm(basis, axis=1, keepdims=True)
    if not (np.isfinite(lengths).all() and lengths.all()):
        return Frame(origin, np.eye(origin.size))
    left, sizes, right = np.linalg.svd(basis / lengths)
    shape = (left * np.maximum(sizes, 1 / _MOST_SKEW)) @ right
    return Frame(origin, np.clip(lengths, 1 / _WIDEST, _WIDEST) * shape)


def sketch(problem: LocalProblem, point: Array) -> Array:
    """Return what an agent's start tells of the scales, in rows that add up over agents.

    The rows are its objective's Hessian and steepness; which variables it constrains; the sum of
    the logarithms of the distances along each variable to its constraints and to the point; and
    how many those are.
    """
    start = problem.start
    tangents = problem.tangents(start)
    if tangents is None:
        return np.zeros((start.size + SKETCH_ROWS, start.size))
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


def first_frame(origin: Array, mean_sketch: Array) -> Frame:
    """Return units in which the objective bends, or falls across the constraints, by about 1."""
    hessian, (steepness, constrained, logarithms, counts) = np.split(mean_sketch, [origin.size])
    bends, known = np.abs(hessian.diagonal()), counts > 0
    lengths = np.exp(logarithms / np.where(known, counts, 1.0))
    lengths[~known] = _typical(lengths[known])
    cost = _typical(steepness * lengths + bends * lengths**2 * known)
    stiffness = np.where(known | (bends == 0), cost / lengths**2, 0.0)
    # Where only constraints hold z, the objective's Hessian is singular.
    stiffness += 0.1 * bends * (constrained > 0)
    scale = np.sqrt(bends + stiffness)
    sizes, axes = np.linalg.eigh((hessian + np.diag(stiffness)) / np.outer(scale, scale))
    return _tamed(origin, axes / np.sqrt(np.maximum(np.abs(sizes), 1e-10)) / scale[:, None])


class Balancer:
    """Finds units in which the estimates would have moved as much as the flows changed.

    Estimates that creep along a direction are coupled too stiffly there, and flows that keep
    building up too softly. With both as sums of outer products, the new metric P solves
    P·moves·P = strains, which treats every direction so.
    """

    def __init__(self, size: int) -> None:
        self._change = np.zeros((size, size))
        """The logarithm of the last factor on the basis."""
        self._energy = np.inf

    def better(self, frame: Frame, origin: Array, moves: Array, strains: Array) -> Frame:
        energy, noise = np.trace(moves + strains), 1e4 * frame.grain @ frame.grain.T
        if not 0 < energy < np.inf:
            return frame
        if energy < np.trace(noise):
            # Any creep is lost in rounding. A softer coupling brings it out.
            change = noise / np.linalg.norm(noise, 2)
        else:
            floor = _BOLDNESS * energy * np.eye(origin.size) + noise
            root = _of_sizes(np.sqrt, moves + floor)
            middle = _of_sizes(lambda sizes: sizes**-0.5, root @ (strains + floor) @ root)
            change = _of_sizes(np.log, root @ middle @ root) / 2
            # While the motion does not die down, changes that point one way gather speed.
            overlap = np.vdot(change, self._change)
            if energy > _STALL * self._energy and overlap > 0:
                cosine = overlap / (np.linalg.norm(change) * np.linalg.norm(self._change))
                change += _MOMENTUM * cosine**2 * self._change
        self._change = change / max(1.0, float(np.linalg.norm(change, 2)) / _LARGEST_CHANGE)
        self._energy = energy
        return _tamed(origin, frame.basis @ _of_sizes(np.exp, self._change))


def _of_sizes(function: Callable[[Array], Array], matrix: Array) -> Array:
    """Apply the function to the eigenvalues of a symmetric matrix."""
    sizes, axes = np.linalg.eigh(matrix)
    return (axes * function(sizes)) @ axes.T


def _typical(sizes: Array) -> float:
    positive = sizes[sizes > 0]
    return float(np.exp(np.log(positive).mean())) if positive.size else 1.0
