"""The watchdog's parameters."""

from dataclasses import dataclass

from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import FleetSettings, Names, fleet_values

TIMEOUT = 0.5


@dataclass(frozen=True)
class WatchdogSettings(FleetSettings):
    """The parameters of the watchdog node."""

    namespaces: Names = parameter((), "The robots' namespaces.")
    timeout: float = parameter(
        TIMEOUT, "Seconds with no cmd_vel, after which a robot is stopped.", (0.05, 60)
    )


def watchdog_settings(scenario: Scenario) -> WatchdogSettings:
    namespaces = tuple(robot.namespace for robot in scenario.robots)
    return WatchdogSettings(**fleet_values(scenario), namespaces=namespaces)
