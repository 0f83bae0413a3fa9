"""Refuses places where no robot can be."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.errors import InputError
from glmm_matching.maps.grid import UNKNOWN, Grid, load_map
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value


def check_place(grid: Grid, position: Sequence[float], what: str) -> None:
    """Raise an InputError that names `what`, if it is inside a wall or off the map."""
    x, y = position[:2]
    point, where = np.array([complex(x, y)]), f"{what} at ({x:g}, {y:g})"
    if not (np.isfinite(point) and grid.covers(point)):
        raise InputError(f"{where} is off the map, which {_extent(grid)}")
    if grid.is_closed(point):
        (cell,) = grid.to_cells(point)
        if grid.cells[int(cell.imag), int(cell.real)] == UNKNOWN:
            raise InputError(f"{where} is inside a wall, or where the map is unknown")
        raise InputError(f"{where} is inside a wall")


def _extent(grid: Grid) -> str:
    if yaw := grid.origin[2]:
        corners = ", ".join(f"({c.real:.2f}, {c.imag:.2f})" for c in grid.corners.tolist())
        return f"is turned by its origin's yaw of {yaw:g}, and has the corners {corners}"
    low, high = grid.corners[::2]
    return (
        f"lies between x = {low.real:g} and {high.real:g}, and y = {low.imag:g} and {high.imag:g}"
    )


def check_stops(grid: Grid, target: Target, what: str) -> None:
    """Check each of a target's stops. They are counted from 0, as in events."""
    for number, stop in enumerate(target.stops):
        if stop.position:
            check_place(grid, stop.position, f"{what}, stop {number}," if number else what)


def check_scenario(scenario: Scenario) -> None:
    """Check the scenario's map, if it has one, and the robots and targets on it."""
    if not scenario.map:
        return
    grid = load_map(scenario.map)
    if yaw := grid.origin[2]:
        Value(None, scenario.map).warn(
            f"the origin's yaw of {yaw:g} turns the map here, as in RViz, but Nav2's costmap and "
            "AMCL ignore it, so their walls lie elsewhere; set it to 0, and turn the image"
        )
    for robot in scenario.robots:
        if robot.position:
            check_place(grid, robot.position, f"{scenario.source}: robot '{robot.name}'")
        if robot.home and robot.home.position:
            check_place(grid, robot.home.position, f"{scenario.source}: the home of '{robot.name}'")
    for target in scenario.targets:
        check_stops(grid, target, f"{scenario.source}: target '{target.name}'")
