"""True shortest paths, by another method than the planner's: tangents to the walls' corners."""

import math

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from glmm_matching.arrays import Array
from glmm_matching.maps.clearance import clearance_of
from glmm_matching.maps.grid import Grid, Points

_SIDES = 16
"""Of the polygon that stands for the circle around a corner. It is 1.3% longer than the circle."""


def shortest(grid: Grid, radius: float, places: Points) -> Array:
    """Return the lengths between all places, none of which may be in a wall's margin."""
    clearance, least = clearance_of(grid, radius), 0.995 * radius
    normals, corners = _corners(grid)
    points = corners + normals * radius / math.cos(math.pi / _SIDES)
    is_free = clearance.at(points) >= least
    points = np.append(places, points[is_free])
    normals = np.append(np.zeros(len(places)), normals[is_free])
    pairs = []
    for index, point in enumerate(points):
        courses = np.exp(-1j * np.angle(points[:index] - point))
        slants = np.maximum(
            abs((normals[:index] * courses).real), abs((normals[index] * courses).real)
        )
        others = np.flatnonzero(slants <= 1.05 * math.sin(math.pi / _SIDES))
        pairs.append(np.stack([np.full(len(others), index), others]))
    pairs = np.concatenate(pairs, axis=1)
    starts, ends = pairs[:, clearance.sees(*points[pairs], least)]
    legs = coo_matrix((abs(points[starts] - points[ends]), (starts, ends)), (len(points),) * 2)
    return dijkstra(legs.tocsr(), directed=False, indices=range(len(places)))[:, : len(places)]


def _corners(grid: Grid) -> tuple[Points, Points]:
    """Return outward directions, and the convex corner that each starts from."""
    closed = np.pad(grid.closed, 1, constant_values=True)
    cells = [closed[:-1, :-1], closed[:-1, 1:], closed[1:, 1:], closed[1:, :-1]]
    fan = np.exp(1j * (math.tau * np.arange(_SIDES // 4 + 1) / _SIDES + grid.origin[2]))
    normals, corners = [], []
    for turn, cell in enumerate(cells):
        rows, columns = np.nonzero(cell & (np.sum(cells, axis=0) == 1))
        normals.append(np.tile(fan * 1j**turn, len(rows)))
        corners.append(np.repeat(grid.to_world(columns + 1j * rows), len(fan)))
    return np.concatenate(normals), np.concatenate(corners)
