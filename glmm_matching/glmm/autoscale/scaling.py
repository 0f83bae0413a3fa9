"""The change of variables that self-scaling agents share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glmm_matching.arrays import EPSILON, Array

_WIDEST = 1e30
_MOST_SKEW = 1e7


@dataclass(frozen=True)
class Scaling:
    """An affine preconditioner: the agents' dynamics run on u, where z = origin + basis·u.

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
    def rounding(self) -> Array:
        """Return, as columns, the moves in u that one rounding of each variable makes."""
        return self.inverse * (EPSILON * np.abs(self.origin))

    def is_invertible(self) -> bool:
        lengths = np.linalg.norm(self.basis, axis=1)
        return bool(lengths.all() and np.linalg.cond(self.basis / lengths[:, None]) < 1 / EPSILON)


def conditioned(origin: Array, basis: Array) -> Scaling:
    """Return the scaling, with no unit so extreme or so skew that rounding would spoil it."""
    lengths = np.linalg.norm(basis, axis=1, keepdims=True)
    if not (np.isfinite(lengths).all() and lengths.all()):
        return Scaling(origin, np.eye(origin.size))
    left, sizes, right = np.linalg.svd(basis / lengths)
    shape = (left * np.maximum(sizes, 1 / _MOST_SKEW)) @ right
    return Scaling(origin, np.clip(lengths, 1 / _WIDEST, _WIDEST) * shape)
