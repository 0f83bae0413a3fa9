"""The parameters of the node that keeps Gazebo's pads."""

from dataclasses import dataclass

from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import DEFAULT_RADIUS, POSITIVE, FleetSettings, fleet_values


@dataclass(frozen=True)
class PadsSettings(FleetSettings):
    """The parameters of the pads node."""

    radius: float = parameter(DEFAULT_RADIUS, "The robots' radius, which sizes a pad.", POSITIVE)


def pads_settings(scenario: Scenario) -> PadsSettings:
    return PadsSettings(**fleet_values(scenario), radius=scenario.drive.radius or DEFAULT_RADIUS)
