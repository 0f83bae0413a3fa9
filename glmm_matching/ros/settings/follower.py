"""The follower's parameters."""

from dataclasses import dataclass

from glmm_matching.ros.parameters import parameter
from glmm_matching.ros.settings.common import (
    DEFAULT_RADIUS,
    DEFAULT_SPEED,
    POSITIVE,
    RobotSettings,
    robot_values,
)
from glmm_matching.scenario.model import RobotSpec, Scenario, Wiring


@dataclass(frozen=True)
class FollowerSettings(RobotSettings):
    cmd_vel_topic: str = parameter(Wiring.cmd_vel_topic, "Where velocities go.")
    stamped_cmd_vel: bool = parameter(False, "Send TwistStamped, not Twist.")
    radius: float = parameter(DEFAULT_RADIUS, "Every robot's radius, in metres.", POSITIVE)
    speed: float = parameter(DEFAULT_SPEED, "The top speed, in metres a second.", POSITIVE)
    pose_timeout: float = parameter(1.0, "Stop when the pose is this old, in seconds.", POSITIVE)


def follower_settings(scenario: Scenario, robot: RobotSpec, relayed: bool) -> FollowerSettings:
    wiring, drive = robot.wiring, scenario.drive
    return FollowerSettings(
        **robot_values(scenario, robot),
        cmd_vel_topic=robot.topic(wiring.cmd_vel_topic),
        stamped_cmd_vel=wiring.stamped_cmd_vel,
        radius=drive.radius or DEFAULT_RADIUS,
        speed=drive.speed or DEFAULT_SPEED,
    )
