"""A graph of where a robot fits: nested square lattices, the finer the nearer to a wall."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glmm_matching.arrays import Array
from glmm_matching.maps.clearance import Clearance, half_chord
from glmm_matching.maps.grid import Points

Indices = NDArray[np.intp]

_MOVES = [(x, y) for x in range(-3, 4) for y in range(-3, 4) if math.gcd(x, y) == 1]
"""32 directions. A straight way in any other is at most 1.3% longer along them."""
_SHORT_MOVES = [(x, y) for x, y in _MOVES if max(abs(x), abs(y)) < 3]
_BAND = 3.0
"""How far a lattice reaches beyond the walls' margin, in its own pitches."""
_ACROSS = 32
"""The coarsest lattice has about this many points along the map's longer side."""
_MOST_POINTS = 4_000_000
"""No finer lattice is made than one of this size, which only a map full of specks reaches."""
_ROW = 1 << 24
"""A point's key is its row times this, plus its column, both in the finest pitch."""


class _Lattice(NamedTuple):
    """The points of one pitch at which a robot fits."""

    stride: int
    keys: Indices
    """Sorted."""
    clearances: Array


class Roadmap:
    """The points at which a robot of one radius fits, and the clear legs between them."""

    def __init__(self, clearance: Clearance, radius: float) -> None:
        self._clearance, self._radius = clearance, radius
        self.pitch = clearance.pitch * clearance.grid.resolution
        """Of the finest lattice, in metres."""
        self.least_clearance = max(radius - 0.1 * self.pitch, 0.9 * radius)
        """Legs may shave the margin by this much, or none could run along it."""
        self._lattices = list(self._refined())
        keys = np.concatenate([lattice.keys for lattice in self._lattices])
        self._keys, firsts = np.unique(keys, return_index=True)
        self.points = self._positions(self._keys)
        clearances = np.concatenate([lattice.clearances for lattice in self._lattices])[firsts]
        self.chords = half_chord(clearances, self.least_clearance)
        self._nodes = [np.searchsorted(self._keys, lattice.keys) for lattice in self._lattices]

    def legs(self, first: int, end: int) -> tuple[Indices, Indices, Array]:
        """Return the start, the end and the length of each leg from this range of points."""
        legs = []
        for (stride, keys, _), nodes in zip(self._lattices, self._nodes, strict=True):
            own = slice(*np.searchsorted(nodes, [first, end]))
            for x, y in _MOVES if stride > 1 else _SHORT_MOVES:
                wanted = keys[own] + stride * (y * _ROW + x)
                found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
                starts, ends = nodes[own], nodes[found]
                length = stride * self.pitch * math.hypot(x, y)
                fits = (keys[found] == wanted) & (self.chords[starts] + self.chords[ends] >= length)
                legs.append((starts[fits], ends[fits], np.full(np.count_nonzero(fits), length)))
        starts, ends, lengths = map(np.concatenate, zip(*legs, strict=True))
        return starts, ends, lengths

    def _refined(self) -> Iterator[_Lattice]:
        rows, columns = (int(n / self._clearance.pitch) for n in self._clearance.grid.cells.shape)
        stride = coarsest = 1 << (max(rows, columns) // _ACROSS // 2).bit_length()
        keys = np.add.outer(
            np.arange(0, rows + 1, stride) * _ROW, np.arange(0, columns + 1, stride)
        ).ravel()
        while stride and len(keys) <= _MOST_POINTS:
            pitch = stride * self.pitch
            limit = math.inf if stride == coarsest else self._radius + _BAND * pitch
            clearances = self._clearance.at(self._positions(keys), limit)
            is_kept = (clearances >= self._radius) & (clearances < limit)
            yield _Lattice(stride, keys[is_kept], clearances[is_kept])
            # A point stands for four of the next lattice, up to 0.71 of its pitch away, and through
            # them for those of all finer ones, up to twice as far.
            room = (clearances - self._radius) / pitch
            keys = keys[(room > -1.42) & (room < _BAND / 2 + 0.71)]
            stride //= 2
            keys = np.sort(np.add.outer(stride * np.array([0, 1, _ROW, _ROW + 1]), keys), axis=None)

    def _positions(self, keys: Indices) -> Points:
        rows, columns = np.divmod(keys, _ROW)
        return self._clearance.grid.to_world(self._clearance.pitch * (columns + 1j * rows))
