"""The follower's parameters."""

from dataclasses import dataclass

from glmm_matching.model.limits import MAX_DELAY
from glmm_matching.model.scenario import Drive, Network, RobotSpec, Scenario, Wiring
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    DEFAULT_SPEED,
    POSITIVE,
    Names,
    Numbers,
    RobotSettings,
    robot_values,
)

_DELAY = (0, MAX_DELAY)


@dataclass(frozen=True)
class FollowerSettings(RobotSettings):
    """The parameters of the follower node."""

    cmd_vel_topic: str = parameter(Wiring.cmd_vel_topic, "Where velocities go.")
    stamped_cmd_vel: bool = parameter(False, "Send TwistStamped, not Twist.")
    radius: float = parameter(DEFAULT_RADIUS, "Every robot's radius, in metres.", POSITIVE)
    speed: float = parameter(DEFAULT_SPEED, "The top speed, in metres a second.", POSITIVE)
    tolerance: float = parameter(Drive.tolerance, "Metres that count as arrived.", POSITIVE)
    pose_timeout: float = parameter(1.0, "Stop when the pose is this old, in seconds.", POSITIVE)
    map: str = parameter("", "A Nav2 map file, whose walls to keep clear of.")
    followers: Names = parameter((), "The robots with followers, to hear from before setting off.")
    watch_poses: bool = parameter(True, "Keep clear of robots that only share their poses.")
    delay: Numbers = parameter((), "To simulate a radio: the least and most delay.", _DELAY)
    jitter: float = parameter(0.0, "Up to this many seconds more, for each message.", _DELAY)
    loss: float = parameter(0.0, "The share of other robots' messages to drop.", (0, 1))
    seed: int = parameter(0, "Seeds the delay, the jitter and the loss.")


def follower_settings(scenario: Scenario, robot: RobotSpec, relayed: bool) -> FollowerSettings:
    wiring, drive = robot.wiring, scenario.drive
    radio = scenario.network if relayed else Network()
    followers = tuple(other.name for other in scenario.robots if other.wiring.follower)
    return FollowerSettings(
        **robot_values(scenario, robot),
        cmd_vel_topic=robot.topic(wiring.cmd_vel_topic),
        stamped_cmd_vel=wiring.stamped_cmd_vel,
        radius=drive.radius or DEFAULT_RADIUS,
        speed=drive.speed or DEFAULT_SPEED,
        tolerance=drive.tolerance,
        map=scenario.map,
        followers=followers,
        watch_poses=len(followers) < len(scenario.robots),
        delay=radio.delay if radio.delay[1] else (),
        jitter=radio.jitter,
        loss=radio.loss,
        seed=radio.seed,
    )
