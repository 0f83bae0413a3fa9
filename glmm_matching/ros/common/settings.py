"""The parameters that several nodes share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from glmm_matching.model import limits
from glmm_matching.model.scenario import DEFAULT_PREFIX, POSE_TYPES, RobotSpec, Scenario, Wiring
from glmm_matching.model.target import ANGLES
from glmm_matching.ros.common.parameters import parameter

Names = tuple[str, ...]
Numbers = tuple[float, ...]

DEFAULT_RADIUS = 0.18
DEFAULT_SPEED = 0.5
PLACE = (-limits.MAX_COORDINATE, limits.MAX_COORDINATE)
POSITIVE = (1e-9, limits.MAX_COORDINATE)
MACHINE = "The same for all nodes of one launch on one robot, to tell two of one name apart."


@dataclass(frozen=True)
class FleetSettings:
    """The parameters of every node."""

    prefix: str = parameter(DEFAULT_PREFIX, "What the fleet's own topics start with.")
    frame: str = parameter("map", "The frame of positions, targets and goals.")


@dataclass(frozen=True)
class RobotSettings(FleetSettings):
    """The parameters of each node that follows a robot's pose."""

    robot: str = parameter("", "The robot's name. If empty, the node's namespace.")
    pose_topic: str = parameter(Wiring.pose_topic, "Where the robot's pose comes from.")
    pose_type: str = parameter(Wiring.pose_type, "The pose's message, or tf.", choices=POSE_TYPES)
    base_frame: str = parameter(Wiring.base_frame, "The robot's own frame, for tf.")
    odom_frame: str = parameter(
        "", "The frame of odometry that starts at zero. If empty, odom or ROBOT/odom."
    )
    start: Numbers = parameter((), "Where that odometry starts: x, y and maybe z.", PLACE)
    heading: float = parameter(0.0, "The heading at which it starts, in radians.", ANGLES)
    machine: int = parameter(0, MACHINE, (0, limits.MAX_SEED))


@dataclass(frozen=True)
class StationSettings(FleetSettings):
    """The parameters of a node that watches the whole fleet."""

    robots: Names = parameter((), "The robots' names.")


def fleet_values(scenario: Scenario) -> dict[str, Any]:
    return {"prefix": scenario.prefix, "frame": scenario.frame}


def robot_values(scenario: Scenario, robot: RobotSpec) -> dict[str, Any]:
    wiring = robot.wiring
    return fleet_values(scenario) | {
        "robot": robot.name,
        "pose_topic": robot.topic(wiring.pose_topic),
        "pose_type": wiring.pose_type,
        "base_frame": wiring.base_frame.replace("{robot}", robot.namespace),
        "odom_frame": wiring.odom_frame.replace("{robot}", robot.namespace),
        "start": robot.position or (),
        "heading": robot.heading,
    }


def namespaces_of(scenario: Scenario, names: Iterable[str]) -> Names:
    """A name that is no robot's stands for the station, and stays as it is."""
    namespaces = {robot.name: robot.namespace for robot in scenario.robots}
    return tuple(namespaces.get(name, name) for name in names)
