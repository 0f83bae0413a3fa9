"""The parameters of the node that keeps Gazebo's pads."""

from dataclasses import dataclass

from glmm_matching.ros.parameters import parameter
from glmm_matching.ros.settings.common import DEFAULT_RADIUS, POSITIVE, FleetSettings, fleet_values
from glmm_matching.scenario.model import Scenario


@dataclass(frozen=True)
class PadsSettings(FleetSettings):
    radius: float = parameter(DEFAULT_RADIUS, "The robots' radius, which sizes a pad.", POSITIVE)


def pads_settings(scenario: Scenario) -> PadsSettings:
    return PadsSettings(**fleet_values(scenario), radius=scenario.drive.radius or DEFAULT_RADIUS)
