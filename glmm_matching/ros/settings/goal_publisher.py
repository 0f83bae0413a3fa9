"""The goal publisher's parameters."""

from dataclasses import dataclass

from glmm_matching.ros.settings.common import RobotSettings, robot_values
from glmm_matching.scenario.model import (
    RobotSpec,
    Scenario,
)


@dataclass(frozen=True)
class GoalPublisherSettings(RobotSettings):
    pass


def goal_publisher_settings(scenario: Scenario, robot: RobotSpec) -> GoalPublisherSettings:
    return GoalPublisherSettings(**robot_values(scenario, robot))
