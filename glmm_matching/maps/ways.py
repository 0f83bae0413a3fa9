"""Many ways in one array, so that they can be pulled taut together."""

import math
from collections.abc import Mapping

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.maps.clearance import Clearance
from glmm_matching.maps.grid import Points
from glmm_matching.maps.roadmap import Indices

_CUTS = (0.5, 0.25, 0.1, 0.5, 0.25)
"""In turn, the share of both its legs that a corner is cut by."""
_WORTHWHILE = 0.001
"""The share of a way's length that a cut must save."""


class Ways:
    """Numbered polylines, whose corners lie in one array."""

    def __init__(self, lines: Mapping[int, Points]) -> None:
        self.points = np.concatenate([np.zeros(0, dtype=complex), *lines.values()])
        self._owners = np.repeat(list(lines), [len(line) for line in lines.values()]).astype(int)

    def lengths(self, count: int) -> Array:
        """Return the length of the way with each number, or inf if there is none."""
        legs = abs(np.diff(self.points)) * (np.diff(self._owners) == 0)
        lengths = np.bincount(self._owners[1:], legs, count)
        return np.where(np.bincount(self._owners, minlength=count) > 0, lengths, math.inf)

    def pulled_taut(self, clearance: Clearance, radius: float) -> "Ways":
        """Shorten the ways in place. Along a lattice they are up to 6% too long."""
        corners = self._corners()
        self._drop(corners[self._detours(corners) < 1e-9])
        self._skip(clearance, radius)
        for share in _CUTS:
            if self._cut(clearance, radius, share):
                self._skip(clearance, radius)
        return self

    def _skip(self, clearance: Clearance, radius: float) -> None:
        """Drop the corners whose neighbours see each other."""
        is_needed = np.zeros(len(self.points), dtype=bool)
        while (corners := self._corners()[~is_needed[self._corners()]]).size:
            # Never two in a row, as each counts on its neighbours.
            corners = corners[(corners % 2 == 0) | ~np.isin(corners, [corners - 1, corners + 1])]
            is_spare = clearance.sees(self.points[corners - 1], self.points[corners + 1], radius)
            spare, is_needed[corners] = corners[is_spare], True
            is_needed[spare - 1] = is_needed[spare + 1] = False
            is_needed = np.delete(is_needed, spare)
            self._drop(spare)

    def _cut(self, clearance: Clearance, radius: float, share: float) -> bool:
        corners = self._corners()
        lengths = self.lengths(self._owners.max(initial=0) + 1)[self._owners[corners]]
        corners = corners[share * self._detours(corners) > _WORTHWHILE * lengths]
        tips = self.points[corners]
        before, after = (tips + share * (self.points[corners + side] - tips) for side in (-1, 1))
        is_clear = clearance.sees(before, after, radius)
        corners = corners[is_clear]
        self.points[corners] = after[is_clear]
        self.points = np.insert(self.points, corners, before[is_clear])
        self._owners = np.insert(self._owners, corners, self._owners[corners])
        return bool(corners.size)

    def _corners(self) -> Indices:
        return 1 + np.flatnonzero(self._owners[:-2] == self._owners[2:])

    def _detours(self, corners: Indices) -> Array:
        before, tips, after = (self.points[corners + side] for side in (-1, 0, 1))
        return abs(tips - before) + abs(after - tips) - abs(after - before)

    def _drop(self, corners: Indices) -> None:
        self.points, self._owners = (
            np.delete(self.points, corners),
            np.delete(self._owners, corners),
        )
