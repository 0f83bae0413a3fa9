"""A map's walls as a few boxes."""

from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import Mask
from glmm_matching.maps.grid import Grid


class Box(NamedTuple):
    """A rectangle of wall."""

    x: float
    y: float
    """The centre, in the fleet's frame."""
    length: float
    """Along the box's own x."""
    width: float
    yaw: float


def rectangles(grid: Grid, radius: float = 0.0) -> list[Box]:
    """Return boxes that cover no open cell, and each closed cell that borders on one.

    Unknown cells count, as they do for paths. What no robot could touch is mostly left out. Given
    the robots' radius, boxes also cover slits narrower than that, and so are far fewer.
    """
    closed = grid.closed
    beside_open = np.pad(~closed, 1)
    beside_open = beside_open[:-2] | beside_open[1:-1] | beside_open[2:]
    bare = closed & (beside_open[:, :-2] | beside_open[:, 1:-1] | beside_open[:, 2:])
    solid = _filled(closed, int(radius / grid.resolution))
    boxes = []
    for row, column in np.argwhere(bare).tolist():
        if not bare[row, column]:
            continue
        options = _grown(solid, row, column), _grown(solid.T, column, row)[::-1]
        rows, columns = max(options, key=lambda spans: np.count_nonzero(bare[spans]))
        bare[rows, columns] = False
        middle = complex(columns.start + columns.stop, rows.start + rows.stop) / 2
        centre = complex(grid.to_world(np.array(middle)))
        length, width = (grid.resolution * (span.stop - span.start) for span in (columns, rows))
        boxes.append(Box(centre.real, centre.imag, length, width, grid.origin[2]))
    return boxes


def _filled(closed: Mask, width: int) -> Mask:
    """Return the closed cells, and the open ones in slits of at most this width."""
    if not width:
        return closed
    from scipy.ndimage import maximum_filter, minimum_filter

    size = width // 2 * 2 + 1
    return minimum_filter(maximum_filter(closed, size), size)


def _grown(solid: Mask, row: int, column: int) -> tuple[slice, slice]:
    """Return the rows and columns of a box grown from a cell, along its row and then across."""
    line = solid[row]
    columns = slice(column + 1 - _run(line[column::-1]), column + _run(line[column:]))
    low, high = row, row + 1
    while low > 0 and solid[low - 1, columns].all():
        low -= 1
    while high < len(solid) and solid[high, columns].all():
        high += 1
    return slice(low, high), columns


def _run(line: Mask) -> int:
    first_gap = int(np.argmin(line))
    return len(line) if line[first_gap] else first_gap
