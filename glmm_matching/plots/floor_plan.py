"""A scenario's map, and the paths on it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.transforms import Affine2D

from glmm_matching import palette
from glmm_matching.arrays import Mask
from glmm_matching.maps.grid import OCCUPIED, UNKNOWN
from glmm_matching.maps.paths import planner_for
from glmm_matching.maps.planner import Planner
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Scenario

_MOST_PIXELS = 700
_SHADES = ListedColormap([(1, 1, 1), (0.87, 0.88, 0.9), palette.INK])
"""Open, unknown and occupied."""


class FloorPlan:
    """Draws a map, and finds the paths to draw on it."""

    def __init__(self, planner: Planner, starts: dict[str, Point]) -> None:
        self._planner, grid = planner, planner.grid
        shades = (grid.cells == UNKNOWN) + np.uint8(2) * (grid.cells == OCCUPIED)
        rows, columns = _span(shades != 1), _span(shades.T != 1)
        shades = shades[rows, columns]
        # The darkest cell of each block stands for it, so that thin walls stay whole.
        block = -(-max(shades.shape) // _MOST_PIXELS)
        for axis in (0, 1):
            shades = np.maximum.reduceat(shades, range(0, shades.shape[axis], block), axis)
        self._shades = shades
        self.is_wide = shades.shape[1] > 1.25 * shades.shape[0] and abs(grid.origin[2]) < 0.2
        self._extent = columns.start, columns.stop, rows.start, rows.stop
        x, y, yaw = grid.origin
        self._placing = Affine2D().scale(grid.resolution).rotate(yaw).translate(x, y)
        self._starts = starts
        self._paths: dict[str, tuple[Point, list[tuple[float, float]] | None]] = {}

    def draw(self, axes: Axes) -> None:
        """Draw the known part of the map, and fit the axes to it."""
        left, right, bottom, top = self._extent
        axes.imshow(
            self._shades,
            _SHADES,
            vmin=0,
            vmax=2,
            origin="lower",
            interpolation="nearest",
            extent=self._extent,
            transform=self._placing + axes.transData,
        )
        corners = self._placing.transform([(x, y) for x in (left, right) for y in (bottom, top)])
        low, high = corners.min(axis=0), corners.max(axis=0)
        rim = 0.02 * max(high - low)
        axes.set(xlim=(low[0] - rim, high[0] + rim), ylim=(low[1] - rim, high[1] + rim))

    def path(self, robot: str, place: Point, goal: Point) -> list[tuple[float, float]] | None:
        """Return the robot's path from its start, or from where it was when its goal changed."""
        if robot not in self._paths or self._paths[robot][0] != goal:
            self._paths[robot] = goal, self._planner.path(self._starts.pop(robot, place), goal)
        return self._paths[robot][1]


def floor_plan(scenario: Scenario) -> FloorPlan | None:
    planner = planner_for(scenario)
    starts = {robot.name: robot.position for robot in scenario.robots if robot.position}
    return FloorPlan(planner, starts) if planner else None


def _span(is_known: Mask) -> slice:
    rows = np.flatnonzero(is_known.any(axis=1))
    return slice(rows[0], rows[-1] + 1) if rows.size else slice(0, len(is_known))
