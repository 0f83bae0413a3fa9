"""The shortest ways of a round robot on a map."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import TypeVar

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.maps.check import check_place
from glmm_matching.maps.clearance import Clearance, as_pairs, clearance_of, half_chord
from glmm_matching.maps.grid import Grid, Mask, Points
from glmm_matching.maps.roadmap import Indices, Roadmap
from glmm_matching.maps.search import Search

Place = Sequence[float]
"""x, y and maybe z, which is ignored."""
Result = TypeVar("Result")

_RAMPS = 24
"""How many of the nearest points of the roadmap a start or a goal is joined to."""
_FARTHEST_MOVE = 2.0
"""Radii by which a place in a wall's margin may be moved to free ground."""

_worker = ThreadPoolExecutor(1, "planner")
"""One for the process, however many robots it hosts. Its thread starts on first use."""
_building = threading.Lock()


def later(work: Callable[[], Result]) -> "Future[Result]":
    """Do a search beside the caller's thread, which it holds up for milliseconds at a time."""
    return _worker.submit(work)


class Planner:
    """Cheap to make. The first search builds a roadmap, which equal planners share."""

    def __init__(self, grid: Grid, radius: float) -> None:
        self.grid, self.radius = grid, radius

    def lengths(self, start: Place, goals: Sequence[Place]) -> Array:
        """Return the length of the way to each goal, or inf where there is none."""
        check_place(self.grid, start, "the start")
        ends = np.array([complex(*goal[:2]) for goal in goals], dtype=complex)
        return self._roads().lengths(complex(*start[:2]), ends)

    def lengths_later(self, start: Place, goals: Sequence[Place]) -> "Future[Array]":
        """Return `lengths` as a future, which also carries its InputError."""
        goals = list(goals)
        return later(lambda: self.lengths(start, goals))

    def path(self, start: Place, goal: Place) -> list[tuple[float, float]] | None:
        """Return the corners of the way, both ends included, or None if there is no way."""
        corners = self._roads().path(complex(*start[:2]), complex(*goal[:2]))
        return None if corners is None else [(point.real, point.imag) for point in corners]

    def _roads(self) -> "_Roads":
        with _building:
            return _roads(self.grid, self.radius)


@lru_cache(maxsize=2)
def _roads(grid: Grid, radius: float) -> "_Roads":
    return _Roads(clearance_of(grid, radius), radius)


class _Roads:
    def __init__(self, clearance: Clearance, radius: float) -> None:
        from scipy.spatial import KDTree

        self._clearance, self._radius = clearance, radius
        self._roadmap = roadmap = Roadmap(clearance, radius)
        self._search = Search(roadmap)
        self._tree = KDTree(as_pairs(roadmap.points), balanced_tree=False, compact_nodes=False)

    def lengths(self, start: complex, goals: Points) -> Array:
        lengths = np.full(len(goals), math.inf)
        (is_open,) = np.nonzero(~self._clearance.grid.is_closed(goals))
        is_straight = self._is_straight(start, goals[is_open])
        lengths[is_open[is_straight]] = np.abs(goals[is_open[is_straight]] - start)
        if (hidden := is_open[~is_straight]).size and self._tree.n:
            exits, ramps = self._ramps(goals[hidden])
            best, _ = self._spread(start, exits[np.isfinite(ramps)])
            lengths[hidden] = (best[exits] + ramps).min(axis=1)
        return lengths

    def path(self, start: complex, goal: complex) -> list[complex] | None:
        if self._clearance.grid.is_closed(np.array([start, goal])).any():
            return None
        if self._is_straight(start, np.array([goal]))[0]:
            return [start, goal]
        if not self._tree.n:
            return None
        (exits,), (ramps,) = self._ramps(np.array([goal]))
        best, before = self._spread(start, exits[np.isfinite(ramps)])
        lengths = best[exits] + ramps
        if lengths.min() == math.inf:
            return None
        nodes = [exits[np.argmin(lengths)]]
        while before[nodes[-1]] >= 0:
            nodes.append(before[nodes[-1]])
        return self._taut(np.array([start, *self._roadmap.points[nodes[::-1]], goal]))

    def _is_straight(self, start: complex, goals: Points) -> Mask:
        sees = self._clearance.sees(np.array([start]), goals, self._roadmap.least_clearance)
        return sees | (np.abs(goals - start) < self._roadmap.pitch / 2)

    def _spread(self, start: complex, exits: Indices) -> tuple[Array, Indices]:
        (entries,), (ramps,) = self._ramps(np.array([start]))
        return self._search.run(entries[np.isfinite(ramps)], ramps[np.isfinite(ramps)], exits)

    def _ramps(self, places: Points) -> tuple[Indices, Array]:
        """Return the roadmap's points near each place, and how far they are; inf if hidden."""
        roadmap, grid = self._roadmap, self._clearance.grid
        lengths, nodes = self._tree.query(as_pairs(places), range(1, min(_RAMPS, self._tree.n) + 1))
        clearances = self._clearance.at(places)[:, None]
        chords = half_chord(clearances, roadmap.least_clearance) + roadmap.chords[nodes]
        is_clear = (chords >= lengths) & (clearances >= roadmap.least_clearance)
        farthest = _FARTHEST_MOVE * self._radius + roadmap.pitch
        shares = np.linspace(0, 1, 2 + int(4 * farthest / grid.resolution))[:, None]
        for index in np.flatnonzero(~is_clear.any(axis=1)):
            legs = places[index] + shares * (roadmap.points[nodes[index]] - places[index])
            is_near = (lengths[index] <= farthest) & ~grid.is_closed(legs).any(axis=0)
            is_clear[index, np.argmax(is_near)] = is_near.any()
        return nodes, np.where(is_clear, lengths, math.inf)

    def _taut(self, points: Points) -> list[complex]:
        """Leave out each point that a straight leg can skip."""
        corners, least = [0], self._roadmap.least_clearance
        while (last := corners[-1]) < len(points) - 1:
            is_seen = self._clearance.sees(points[last : last + 1], points[last + 1 :][:64], least)
            corners.append(last + 1 + int(np.flatnonzero(is_seen).max(initial=0)))
        return points[corners].tolist()
