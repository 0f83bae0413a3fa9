"""The monitor's parameters."""

from dataclasses import dataclass

import numpy as np

from glmm_matching.maps.grid import load_map
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Battery, Scenario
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

    fleet: str = parameter("", "The fleet's name. Statuses that bear another are not shown.")
    namespaces: Names = parameter((), "The robots' namespaces, for their paths.")
    edges: Names = parameter(
        (), "The two robots of each link that is expected to work, in one list."
    )
    field: Numbers = parameter((0.0, 0.0, 10.0), "The floor's centre x, y, and its side.", PLACE)
    extent: Numbers = parameter((), "Its lengths along x and y, if it is no square.", _SIDES)
    radius: float = parameter(DEFAULT_RADIUS, "The radius to draw robots with.", POSITIVE)
    map: str = parameter("", "A Nav2 map file to show.")
    cost_unit: str = parameter("", "The unit to write after the cost.")
    home_robots: Names = parameter((), "The robots that have a home.")
    homes: Numbers = parameter((), "Their homes' x, y and z, in one list.", PLACE)
    battery_low: float = parameter(Battery.low, "A charge below this is shown as low.", (0.0, 1.0))


def monitor_settings(scenario: Scenario) -> MonitorSettings:
    centre, extent = field_of(scenario)
    side, network = max(extent), scenario.network
    homes = _homes(scenario)
    return MonitorSettings(
        **fleet_values(scenario),
        fleet=scenario.name,
        robots=tuple(robot.name for robot in scenario.robots),
        namespaces=tuple(robot.namespace for robot in scenario.robots),
        edges=() if network.is_adaptive else tuple(name for edge in network.edges for name in edge),
        field=(*centre, side),
        extent=extent,
        radius=scenario.drive.radius or min(DEFAULT_RADIUS, side / 25),
        map=scenario.map,
        cost_unit=_cost_unit(scenario),
        home_robots=tuple(homes),
        homes=tuple(axis for home in homes.values() for axis in home),
        battery_low=scenario.battery.low,
    )


def field_of(scenario: Scenario) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the centre and the sides of a box around all robots, homes, stops and open floor."""
    places = [robot.position for robot in scenario.robots] + [*_homes(scenario).values()]
    places += [stop.position for target in scenario.targets for stop in target.stops]
    points = [complex(*place[:2]) for place in places if place]
    if scenario.map:
        points += _open_corners(scenario.map)
    xs, ys = [point.real for point in points] or [0.0], [point.imag for point in points] or [0.0]
    across, up, body = max(xs) - min(xs), max(ys) - min(ys), 2 * (scenario.drive.radius or 0.0)
    sides = (across + body, up + body) if max(across, up) > 1e-6 else (5.0, 5.0)
    return ((max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2), sides


def _homes(scenario: Scenario) -> dict[str, Point]:
    return {r.name: r.home.position for r in scenario.robots if r.home and r.home.position}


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
