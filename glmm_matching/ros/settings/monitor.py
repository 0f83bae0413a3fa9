"""The monitor's parameters."""

from dataclasses import dataclass

from glmm_matching.ros.parameters import parameter
from glmm_matching.ros.settings.common import (
    DEFAULT_RADIUS,
    PLACE,
    POSITIVE,
    Names,
    Numbers,
    StationSettings,
    fleet_values,
)
from glmm_matching.scenario.model import Scenario


@dataclass(frozen=True)
class MonitorSettings(StationSettings):
    edges: Names = parameter((), "The robots at the two ends of each edge, in one list.")
    field: Numbers = parameter((0.0, 0.0, 10.0), "The floor's centre x, y, and its side.", PLACE)
    radius: float = parameter(DEFAULT_RADIUS, "The radius to draw robots with.", POSITIVE)


def monitor_settings(scenario: Scenario) -> MonitorSettings:
    centre, side = scenario.bounds()
    return MonitorSettings(
        **fleet_values(scenario),
        robots=tuple(robot.name for robot in scenario.robots),
        edges=tuple(name for edge in scenario.network.edges for name in edge),
        field=(*centre, side),
        radius=scenario.drive.radius or min(DEFAULT_RADIUS, side / 25),
    )
