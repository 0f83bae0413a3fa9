"""Dijkstra's search, in slices.

SciPy's holds the interpreter's lock until it ends, which on a large map would silence the robot.
So it is given one strip of the roadmap at a time, and a strip again when a shorter way enters it.
"""

import math

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.maps.roadmap import Indices, Roadmap

_STRIP = 4096
"""Points, which take a few milliseconds."""


class _Strip:
    """The legs that start at a range of points, as the rows of a sparse matrix."""

    def __init__(self, roadmap: Roadmap, first: int, end: int) -> None:
        starts, ends, lengths = roadmap.legs(first, end)
        beyond = np.unique(ends[(ends < first) | (ends >= end)])
        self.nodes = np.concatenate([np.arange(first, end), beyond])
        """Its own points, and then those of other strips at which its legs end."""
        is_own = (ends >= first) & (ends < end)
        ends = np.where(is_own, ends - first, end - first + np.searchsorted(beyond, ends))
        order = np.argsort(starts, kind="stable")
        self._ends, self._lengths = ends[order].astype(np.int32), lengths[order].astype(np.float32)
        self._rows = np.append(0, np.bincount(starts - first, minlength=len(self.nodes)).cumsum())

    def spread(self, entries: Indices, lengths: Array) -> tuple[Array, Indices]:
        """Return the length to each node, and the node before, or -1 if it is an entry."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        source = len(self.nodes)
        rows = np.append(self._rows, self._rows[-1] + len(entries))
        legs = np.append(self._lengths, lengths), np.append(self._ends, entries), rows
        graph = csr_matrix(legs, shape=(source + 1, source + 1))
        found, before = dijkstra(graph, indices=source, return_predecessors=True)
        return found[:-1], np.append(self.nodes, -1)[before[:-1].clip(0)]


class Search:
    """Dijkstra's search over a roadmap, done in strips so that no step takes long."""

    def __init__(self, roadmap: Roadmap) -> None:
        self._count = count = len(roadmap.points)
        self._strips = [
            _Strip(roadmap, first, min(first + _STRIP, count)) for first in range(0, count, _STRIP)
        ]

    def run(self, entries: Indices, lengths: Array, exits: Indices) -> tuple[Array, Indices]:
        """Return each point's length from the entries, and the point before it, or -1.

        It ends as soon as those of the exits are final.
        """
        best, before = np.full(self._count, math.inf), np.full(self._count, -1)
        is_new = np.zeros(self._count, dtype=bool)
        nearest_new = np.full(len(self._strips), math.inf)

        def enter(nodes: Indices) -> None:
            is_new[nodes] = True
            np.minimum.at(nearest_new, nodes // _STRIP, best[nodes])

        best[entries] = lengths
        enter(entries)
        while nearest_new.min(initial=math.inf) < best[exits].max(initial=0):
            index = int(np.argmin(nearest_new))
            strip, own = self._strips[index], slice(index * _STRIP, (index + 1) * _STRIP)
            new = np.flatnonzero(is_new[own])
            is_new[own], nearest_new[index] = False, math.inf
            found, through = strip.spread(new, best[own][new])
            is_shorter = found < best[strip.nodes] - 1e-9
            nodes = strip.nodes[is_shorter]
            best[nodes], before[nodes] = found[is_shorter], through[is_shorter]
            enter(nodes[nodes // _STRIP != index])
        return best, before
