"""The parameters of the node that serves Nav2's actions."""

from dataclasses import dataclass

from glmm_matching.model.limits import MAX_SECONDS
from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import DEFAULT_SPEED, POSITIVE, FleetSettings, fleet_values


@dataclass(frozen=True)
class ActionsSettings(FleetSettings):
    """The parameters of the actions node."""

    speed: float = parameter(DEFAULT_SPEED, "The robots' speed, for the time remaining.", POSITIVE)
    waypoint_dwell: float = parameter(0.0, "Seconds to stand at each waypoint.", (0, MAX_SECONDS))


def actions_settings(scenario: Scenario) -> ActionsSettings:
    return ActionsSettings(**fleet_values(scenario), speed=scenario.drive.speed or DEFAULT_SPEED)
