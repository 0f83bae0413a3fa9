"""The cheapest ways from a robot to the points of a small lattice around it."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import label
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from glmm_matching.arrays import Array, Mask
from glmm_matching.follower.costmap import MARGIN, Costmap
from glmm_matching.follower.lines import sampled
from glmm_matching.maps.grid import Points

_MOVES = np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j])
_LEG_MARGIN = MARGIN - 0.01
"""A leg between two points of the lattice cuts a little into the margin."""


@cache
def _layout(half: int) -> tuple[Points, NDArray[np.int32], Mask]:
    """Return the points in pitches, the neighbours of each, and which lie on the rim."""
    line = np.arange(-half, half + 1)
    points = np.add.outer(1j * line, line).ravel()
    shifts = _MOVES.real + len(line) * _MOVES.imag
    neighbours = np.add.outer(np.arange(len(points)), shifts) % len(points)
    return (
        points,
        neighbours.astype(np.int32),
        np.maximum(abs(points.real), abs(points.imag)) == half,
    )


class Lattice:
    """A square grid of points around a robot, with the cheapest way to each."""

    def __init__(self, costmap: Costmap, start: complex, pitch: float, reach: float) -> None:
        self._costmap, self._start, self.pitch = costmap, start, pitch
        self._half = round(reach / pitch) + 1
        offsets, neighbours, is_rim = _layout(self._half)
        self.points, count = start + pitch * offsets, len(offsets)
        self.costs = np.where(is_rim, math.inf, costmap.costs(start, self.points))
        legs = (self.costs[:, None] + self.costs[neighbours]) * (pitch / 2 * abs(_MOVES))
        rows = np.arange(0, legs.size + 1, len(_MOVES), dtype=np.int32)
        graph = csr_matrix((legs.ravel(), neighbours.ravel(), rows), shape=(count, count))
        self._totals, self._before = dijkstra(
            graph, indices=count // 2, return_predecessors=True, limit=1e9
        )

    def depth(self, points: Points) -> Array:
        """Return how far inside the lattice each point is."""
        offsets = points - self._start
        return (self._half - 1) * self.pitch - np.maximum(abs(offsets.real), abs(offsets.imag))

    def reaches(self, points: Points) -> Mask:
        """Say which points have a way to them, or to a spot close by."""
        near = points[:, None] + 0.4 * np.append(0, _MOVES)
        return np.isfinite(self._totals[self._indices(near)]).any(axis=1)

    def joined(self, is_open: Mask, point: complex) -> Mask:
        """Say which of the open points are in one piece with this one; all, if it is in none."""
        pieces = label(is_open.reshape(2 * self._half + 1, -1), np.ones((3, 3)))[0].ravel()
        own = pieces[self._indices(point + 0.4 * np.append(0, _MOVES))]
        return np.isin(pieces, own[own > 0]) if own.any() else np.ones_like(is_open)

    def way(self, end_costs: Array) -> list[complex] | None:
        """Return the corners of the way for which driving and ending cost least together."""
        totals = self._totals + end_costs
        nodes = [int(totals.argmin())]
        if totals[nodes[0]] == math.inf:
            return None
        while (before := self._before[nodes[-1]]) >= 0:
            nodes.append(before)
        nodes.reverse()
        rest = self._straightened(self.points[nodes], self._totals[nodes])
        return None if rest is None else [self._start, *rest]

    def leg_cost(self, start: complex, end: complex) -> float:
        samples = sampled([start, end], 0.2)
        costs = self._costmap.costs(self._start, samples, _LEG_MARGIN)
        return float(costs.mean()) * abs(end - start) if samples.size else 0.0

    def _straightened(self, points: Points, totals: Array) -> list[complex] | None:
        """Return the corners after the first. A straight leg stands for a piece no cheaper."""
        if len(points) == 1:
            return []
        start, end = complex(points[0]), complex(points[-1])
        allowed = math.inf if len(points) == 2 else 1.05 * (totals[-1] - totals[0]) + 0.3
        if self.leg_cost(start, end) < allowed:
            return [end]
        if len(points) == 2:
            return None
        split = 1 + int(abs(((points[1:-1] - start) / (end - start)).imag).argmax())
        head = self._straightened(points[: split + 1], totals[: split + 1])
        tail = self._straightened(points[split:], totals[split:])
        return None if head is None or tail is None else head + tail

    def _indices(self, points: Points) -> NDArray[np.intp]:
        local, half = np.round((points - self._start) / self.pitch), self._half
        rows, columns = (
            part.clip(-half, half).astype(int) + half for part in (local.imag, local.real)
        )
        return rows * (2 * half + 1) + columns
