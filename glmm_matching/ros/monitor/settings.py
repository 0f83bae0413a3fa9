"""The monitor's parameters."""

from dataclasses import dataclass

import numpy as np

from glmm_matching.maps.grid import load_map
from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    PLACE,
    POSITIVE,
    Names,
    Numbers,
    StationSettings,
    fleet_values,
)

_SIDES = (0.0, 2 * PLACE[1])


@dataclass(frozen=True)
class MonitorSettings(StationSettings):
    """The parameters of the monitor node."""

    namespaces: Names = parameter((), "The robots' namespaces, for their paths.")
    edges: Names = parameter((), "The robots at the two ends of each edge, in one list.")
    field: Numbers = parameter((0.0, 0.0, 10.0), "The floor's centre x, y, and its side.", PLACE)
    extent: Numbers = parameter((), "Its lengths along x and y, if it is no square.", _SIDES)
    radius: float = parameter(DEFAULT_RADIUS, "The radius to draw robots with.", POSITIVE)
    map: str = parameter("", "A Nav2 map file to show.")
    cost_unit: str = parameter("", "The unit to write after the cost and the gap.")


def monitor_settings(scenario: Scenario) -> MonitorSettings:
    centre, extent = field_of(scenario)
    side = max(extent)
    return MonitorSettings(
        **fleet_values(scenario),
        robots=tuple(robot.name for robot in scenario.robots),
        namespaces=tuple(robot.namespace for robot in scenario.robots),
        edges=tuple(name for edge in scenario.network.edges for name in edge),
        field=(*centre, side),
        extent=extent,
        radius=scenario.drive.radius or min(DEFAULT_RADIUS, side / 25),
        map=scenario.map,
        cost_unit=_cost_unit(scenario),
    )


def field_of(scenario: Scenario) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the centre and the sides of a box around the robots, the targets and open floor."""
    places = [robot.position for robot in scenario.robots] + [t.position for t in scenario.targets]
    points = [complex(*place[:2]) for place in places if place]
    if scenario.map:
        points += _open_corners(scenario.map)
    xs, ys = [point.real for point in points] or [0.0], [point.imag for point in points] or [0.0]
    across, up, body = max(xs) - min(xs), max(ys) - min(ys), 2 * (scenario.drive.radius or 0.0)
    sides = (across + body, up + body) if max(across, up) > 1e-6 else (5.0, 5.0)
    return ((max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2), sides


def _open_corners(path: str) -> list[complex]:
    """A map from SLAM is mostly unknown space, which need not be in view."""
    grid = load_map(path)
    columns, rows = (np.flatnonzero(~grid.closed.all(axis)) for axis in (0, 1))
    if not len(rows):
        return []
    spans = columns[[0, 0, -1, -1]] + [0, 0, 1, 1], rows[[0, -1, 0, -1]] + [0, 1, 0, 1]
    return grid.to_world(spans[0] + 1j * spans[1]).tolist()


def _cost_unit(scenario: Scenario) -> str:
    if scenario.has_cost_matrix or any(robot.wiring.cost_topic for robot in scenario.robots):
        return ""
    return "m^2" if scenario.solver.metric == "squared" else "m"
