"""The simulated battery's parameters."""

from dataclasses import dataclass

from glmm_matching.model.limits import MAX_SECONDS
from glmm_matching.model.scenario import Battery, RobotSpec, Scenario
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    PLACE,
    POSITIVE,
    Numbers,
    RobotSettings,
    robot_values,
)

_SECONDS = (1, MAX_SECONDS)


@dataclass(frozen=True)
class BatterySettings(RobotSettings):
    """The parameters of the battery node."""

    battery_topic: str = parameter("battery_state", "Where it publishes the charge.")
    runtime: float = parameter(3600.0, "Seconds in which a full charge drains.", _SECONDS)
    recharge: float = parameter(Battery.recharge, "Seconds from empty to full.", _SECONDS)
    home: Numbers = parameter((), "x and y of the charger. If empty, it charges anywhere.", PLACE)
    reach: float = parameter(0.3, "Metres from the charger within which it charges.", POSITIVE)
    low: float = parameter(Battery.low, "With no charger, it charges when idle below this.", (0, 1))
    charged: float = parameter(Battery.charged, "And goes on until this.", (0, 1))


def battery_settings(scenario: Scenario, robot: RobotSpec) -> BatterySettings:
    battery, drive = scenario.battery, scenario.drive
    home = robot.home and robot.home.position
    return BatterySettings(
        **robot_values(scenario, robot),
        battery_topic=robot.topic(robot.wiring.battery_topic),
        runtime=battery.runtime,
        recharge=battery.recharge,
        home=home[:2] if home else (),
        reach=drive.tolerance + (drive.radius or DEFAULT_RADIUS),
        low=battery.low,
        charged=battery.charged,
    )
