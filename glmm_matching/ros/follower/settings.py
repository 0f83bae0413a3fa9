"""The follower's parameters."""

import math
from dataclasses import dataclass, replace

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
    bandwidth: float = parameter(
        math.inf, "The radio's bits a second. Followers keep to about a third.", (1, math.inf)
    )
    delay: Numbers = parameter((), "To simulate a radio: the least and most delay.", _DELAY)
    jitter: float = parameter(0.0, "Up to this many seconds more, for each message.", _DELAY)
    loss: float = parameter(0.0, "The share of other robots' messages to drop.", (0, 1))
    radio_range: float = parameter(
        math.inf, "Drop messages from robots farther off, in metres.", (0, math.inf)
    )
    mtu: int = parameter(0, "If set, the loss is for each packet of this many bytes.", (0, 65535))
    seed: int = parameter(0, "Seeds the delay, the jitter and the loss.")

    @property
    def radio(self) -> Network:
        least, most = self.delay or (0.0, 0.0)
        impairments = Network((), (least, most), self.jitter, self.loss, self.seed)
        return replace(impairments, range=self.radio_range, mtu=self.mtu)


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
        bandwidth=scenario.network.bandwidth,
        delay=radio.delay if radio.delay[1] else (),
        jitter=radio.jitter,
        loss=radio.loss,
        radio_range=radio.range,
        mtu=radio.mtu,
        seed=radio.seed,
    )
