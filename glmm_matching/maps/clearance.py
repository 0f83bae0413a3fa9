"""How far points are from the nearest wall."""

import math
from functools import lru_cache

import numpy as np

from glmm_matching.arrays import Array, Mask
from glmm_matching.maps.grid import Grid, Points

_POINTS_A_RADIUS = 3.5
"""With outlines and lattices this fine, a gap a fifth wider than the robot is always found."""
_MOST_SPLITS = 8


def as_pairs(points: Points) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def half_chord(clearance: Array, radius: float) -> Array:
    """Return how far a robot can go straight from each point, as its clearance alone proves.

    A leg is clear if it is no longer than the sum for its two ends.
    """
    return np.sqrt(np.maximum(clearance, radius) ** 2 - radius**2)


class Clearance:
    """Keeps only the walls' outline, so its size does not grow with the floor's area."""

    def __init__(self, grid: Grid, radius: float) -> None:
        from scipy.spatial import KDTree

        self.grid = grid
        halvings = math.floor(math.log2(radius / _POINTS_A_RADIUS / grid.resolution))
        self.pitch = max(2.0**halvings, 1 / _MOST_SPLITS)
        """The finest detail that matters to a robot of this radius, in cells."""
        outline = grid.to_world(_outline(grid, math.ceil(1 / self.pitch)))
        self._tree = KDTree(as_pairs(outline), balanced_tree=False, compact_nodes=False)

    def at(self, points: Points, limit: float = math.inf) -> Array:
        """Return each point's distance from the outline, up to a limit; negative in a wall."""
        distances, _ = self._tree.query(as_pairs(points), distance_upper_bound=limit)
        return np.where(self.grid.is_closed(points), -1, 1) * np.minimum(distances, limit)

    def sees(self, starts: Points, ends: Points, radius: float) -> Mask:
        """Say on which straight legs a robot of this radius touches nothing."""
        starts, ends = np.broadcast_arrays(starts, ends)
        lengths = np.abs(ends - starts)
        courses = (ends - starts) / np.maximum(lengths, 1e-12)
        least_step = self.pitch * self.grid.resolution / 2
        gone, is_clear = np.zeros(len(starts)), np.ones(len(starts), dtype=bool)
        going = np.arange(len(starts))
        while going.size:
            room = self.at(starts[going] + gone[going] * courses[going]) - radius
            is_clear[going] = room >= 0
            goes_on = (room >= 0) & (gone[going] + room < lengths[going])
            steps = np.maximum(half_chord(room + radius, radius), least_step)
            gone[going] = np.minimum(gone[going] + steps, lengths[going])
            going = going[goes_on]
        return is_clear


@lru_cache(maxsize=4)
def clearance_of(grid: Grid, radius: float) -> Clearance:
    return Clearance(grid, radius)


def _outline(grid: Grid, splits: int) -> Points:
    """Return points along the sides between open and closed cells, this many to a side."""
    closed = np.pad(grid.closed, 1, constant_values=True)
    steps = np.arange(splits) / splits
    # Each side is walked with the wall on one hand, so that each corner starts one of them.
    above, below = closed[1:, 1:-1], closed[:-1, 1:-1]
    right, left = closed[1:-1, 1:], closed[1:-1, :-1]
    sides = (above > below, 0, 1), (above < below, 1, -1), (left > right, 0, 1j)
    points = [np.zeros(1, dtype=complex)]  # a map with no open cell has no sides
    for is_side, start, course in (*sides, (left < right, 1j, -1j)):
        rows, columns = np.nonzero(is_side)
        points.append(((columns + 1j * rows + start)[:, None] + course * steps).ravel())
    return np.concatenate(points)
