"""Refuses places where no robot can be."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.errors import InputError
from glmm_matching.maps.grid import UNKNOWN, Grid, load_map
from glmm_matching.model.scenario import Scenario


def check_place(grid: Grid, position: Sequence[float], what: str) -> None:
    """Raise an InputError that names `what`, if it is inside a wall or off the map."""
    x, y = position[:2]
    point, where = np.array([complex(x, y)]), f"{what} at ({x:g}, {y:g})"
    if not (np.isfinite(point) and grid.covers(point)):
        xs, ys = grid.corners.real, grid.corners.imag
        raise InputError(
            f"{where} is off the map, which lies between x = {xs.min():g} and {xs.max():g}, "
            f"and y = {ys.min():g} and {ys.max():g}"
        )
    if grid.is_closed(point):
        (cell,) = grid.to_cells(point)
        if grid.cells[int(cell.imag), int(cell.real)] == UNKNOWN:
            raise InputError(f"{where} is inside a wall, or where the map is unknown")
        raise InputError(f"{where} is inside a wall")


def check_scenario(scenario: Scenario) -> None:
    """Check the scenario's map, if it has one, and the robots and targets on it."""
    if not scenario.map:
        return
    grid = load_map(scenario.map)
    for kind, things in (("robot", scenario.robots), ("target", scenario.targets)):
        for thing in things:
            if thing.position:
                check_place(grid, thing.position, f"{scenario.source}: {kind} '{thing.name}'")
