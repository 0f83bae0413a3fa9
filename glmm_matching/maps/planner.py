"""The shortest ways of a round robot on a map."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import TypeVar

import numpy as np

from glmm_matching.arrays import Array, Mask
from glmm_matching.maps.check import check_place
from glmm_matching.maps.clearance import Clearance, as_pairs, clearance_of, half_chord
from glmm_matching.maps.grid import Grid, Points
from glmm_matching.maps.roadmap import Indices, Roadmap
from glmm_matching.maps.search import Search
from glmm_matching.maps.standing import too_near_a_wall
from glmm_matching.maps.ways import Ways
from glmm_matching.model.target import Target

Place = Sequence[float]
"""x, y and maybe z, which is ignored."""
Result = TypeVar("Result")

_RAMPS = 24
"""How many of the nearest points of the roadmap a start or a goal is joined to."""
_BATCH = 250
"""Goals to a search, so that no single step grows long."""
_FARTHEST_MOVE = 2.0
"""Radii by which a place in a wall's margin may be moved to free ground."""

_worker = ThreadPoolExecutor(1, "planner")
"""One for the process, however many robots it hosts. Its thread starts on first use."""
_building = threading.Lock()


def later(work: Callable[[], Result]) -> "Future[Result]":
    """Do a search beside the caller's thread, which it holds up for milliseconds at a time."""
    return _worker.submit(work)


class Planner:
    """Finds a round robot's ways. Its first search builds a roadmap, which equal planners share."""

    def __init__(self, grid: Grid, radius: float, tolerance: float | None = None) -> None:
        """With a `tolerance`, the robot has the follower, and must stand that near to its goals."""
        self.grid, self.radius, self._tolerance = grid, radius, tolerance

    def out_of_reach(self, target: Target) -> str:
        """Say why the robot could not arrive at the target, even with a way to it, if so."""
        if self._tolerance is None:
            return ""
        return too_near_a_wall(self.grid, self.radius, self._tolerance, target)

    def lengths(self, start: Place, goals: Sequence[Place]) -> Array:
        """Return the length of the way to each goal, or inf where there is none."""
        check_place(self.grid, start, "the start")
        ends = np.array([complex(*goal[:2]) for goal in goals], dtype=complex)
        lengths, roads = np.full(len(ends), math.inf), self._roads()
        for first in range(0, len(ends), _BATCH):
            batch = ends[first : first + _BATCH]
            lengths[first : first + _BATCH] = roads.ways(complex(*start[:2]), batch).lengths(
                len(batch)
            )
        return lengths

    def lengths_later(self, start: Place, goals: Sequence[Place]) -> "Future[Array]":
        """Return `lengths` as a future, which also carries its InputError."""
        goals = list(goals)
        return later(lambda: self.lengths(start, goals))

    def path(self, start: Place, goal: Place) -> list[tuple[float, float]] | None:
        """Return the corners of the way, both ends included, or None if there is no way."""
        ends = np.array([complex(*start[:2]), complex(*goal[:2])])
        if self.grid.is_closed(ends).any():
            return None
        corners = self._roads().ways(ends[0], ends[1:]).points.tolist()
        return [(corner.real, corner.imag) for corner in corners] or None

    def _roads(self) -> "_Roads":
        with _building:
            return _roads(self.grid, self.radius)


@lru_cache(maxsize=2)
def _roads(grid: Grid, radius: float) -> "_Roads":
    return _Roads(clearance_of(grid, radius), radius)


class _Roads:
    """A map's roadmap for one radius, and the ramps that join other places to it."""

    def __init__(self, clearance: Clearance, radius: float) -> None:
        from scipy.spatial import KDTree

        self._clearance, self._radius = clearance, radius
        self._roadmap = roadmap = Roadmap(clearance, radius)
        self._search = Search(roadmap)
        self._tree = KDTree(as_pairs(roadmap.points), balanced_tree=False, compact_nodes=False)

    def ways(self, start: complex, goals: Points) -> Ways:
        """Return the ways to those goals that have one."""
        (is_open,) = np.nonzero(~self._clearance.grid.is_closed(goals))
        is_straight = self._is_straight(start, goals[is_open])
        between = dict.fromkeys(is_open[is_straight].tolist(), goals[:0])
        if (hidden := is_open[~is_straight]).size and self._tree.n:
            exits, ramps = self._ramps(goals[hidden])
            best, before = self._spread(start, exits[np.isfinite(ramps)])
            for goal, nodes, lengths in zip(hidden, exits, best[exits] + ramps, strict=True):
                if lengths.min() < math.inf:
                    between[goal] = self._roadmap.points[_chain(before, nodes[lengths.argmin()])]
        lines = {goal: np.r_[start, points, goals[goal]] for goal, points in between.items()}
        return Ways(lines).pulled_taut(self._clearance, self._roadmap.least_clearance)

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


def _chain(before: Indices, last: int) -> list[int]:
    nodes = [last]
    while before[nodes[-1]] >= 0:
        nodes.append(before[nodes[-1]])
    return nodes[::-1]
