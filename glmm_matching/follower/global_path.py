"""The way to the goal on the map, which takes no account of robots that move."""

from collections.abc import Callable
from concurrent.futures import Future
from itertools import pairwise

import numpy as np

from glmm_matching.follower.lines import NOWHERE, STEP, sampled
from glmm_matching.maps.grid import Grid
from glmm_matching.maps.planner import Planner

Corners = list[complex] | None
Later = Callable[[Callable[[], Corners]], "Future[Corners]"]
"""Runs a search, maybe beside the caller."""

_LONGEST = 2000.0
"""Only so much of a way is sampled at a time."""


class GlobalPath:
    """The way from a robot to its goal around the walls, which is sought in the background."""

    def __init__(self, grid: Grid | None, radius: float, later: Later) -> None:
        self._grid, self._radius, self._later = grid, radius, later
        self._search: Future[Corners] | None = None
        self._goal: complex | None = None
        self.clear()

    def clear(self) -> None:
        if self._search:
            self._search.cancel()
        self._search, self._goal = None, None
        self._closed: list[complex] = []
        self.corners: list[complex] = []
        self.points = NOWHERE
        self.is_hopeless = self._is_partial = False

    def update(self, start: complex, goal: complex) -> bool:
        """Seek a way if the goal has moved, and say whether a new one has been found."""
        is_running_out = self._is_partial and abs(self.points[-1] - start) < _LONGEST / 4
        if self._search is None and (goal != self._goal or is_running_out):
            self._goal, closed = goal, list(self._closed)
            self._search = self._later(lambda: self._find(start, goal, closed))
        if not (self._search and self._search.done()):
            return False
        corners, self._search = self._search.result(), None
        if corners:
            self.corners, kept = corners, _beginning(corners)
            self.points, self._is_partial = np.append(kept[0], sampled(kept)), kept != corners
        self.is_hopeless = not corners and not self._closed
        return bool(corners)

    def renew(self) -> None:
        self._goal = None

    def avoid(self, point: complex) -> None:
        """Seek a way that does not pass here. If there is none, the old one stays."""
        if self._grid and all(abs(point - closed) > 1 for closed in self._closed):
            self._closed.append(point)
            self.renew()

    def left(self, here: complex) -> float:
        """Return roughly how far there is still to go."""
        distances = abs(self.points - here)
        nearest = int(distances.argmin())
        unsampled = abs(self.corners[-1] - self.points[-1])
        return float(distances[nearest] + unsampled) + STEP * (len(distances) - 1 - nearest)

    def _find(self, start: complex, goal: complex, closed: list[complex]) -> Corners:
        grid, radius = self._grid, self._radius
        if grid is None:
            return [start, goal]
        if closed:
            grid = grid.with_discs(np.array(closed) * radius, radius / 2)
        ends = ((point.real * radius, point.imag * radius) for point in (start, goal))
        path = Planner(grid, radius).path(*ends)
        return [*(complex(*corner) / radius for corner in path[:-1]), goal] if path else None


def _beginning(corners: list[complex]) -> list[complex]:
    left = _LONGEST
    for index, (start, end) in enumerate(pairwise(corners), 1):
        if (length := abs(end - start)) > left:
            return [*corners[:index], start + (end - start) * left / length]
        left -= length
    return corners
