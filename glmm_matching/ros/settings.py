"""Each node's parameters. They need no ROS, so that a scenario can be turned into them anywhere."""

import math
from dataclasses import dataclass

from glmm_matching.radio.edge import HEARTBEAT, PERIOD
from glmm_matching.ros.parameters import parameter
from glmm_matching.scenario import limits
from glmm_matching.scenario.model import DEFAULT_PREFIX, POSE_TYPES, PRESETS, Solver, Wiring

Names = tuple[str, ...]
Numbers = tuple[float, ...]

DEFAULT_RADIUS = 0.18
DEFAULT_SPEED = 0.5
_PLACE = (-limits.MAX_COORDINATE, limits.MAX_COORDINATE)
_POSITIVE = (1e-9, limits.MAX_COORDINATE)
_DELAY = (0, limits.MAX_DELAY)


@dataclass(frozen=True)
class FleetSettings:
    prefix: str = parameter(DEFAULT_PREFIX, "What the fleet's own topics start with.")
    frame: str = parameter("map", "The frame of positions, targets and goals.")


@dataclass(frozen=True)
class RobotSettings(FleetSettings):
    robot: str = parameter("", "The robot's name. If empty, the node's namespace.")
    pose_topic: str = parameter(Wiring.pose_topic, "Where the robot's pose comes from.")
    pose_type: str = parameter(Wiring.pose_type, "The pose's message.", choices=POSE_TYPES)
    odom_frame: str = parameter(
        "", "The frame of odometry that starts at zero. If empty, odom or ROBOT/odom."
    )
    start: Numbers = parameter((), "Where that odometry starts: x, y and maybe z.", _PLACE)
    heading: float = parameter(0.0, "The heading at which it starts, in radians.", (-6.3, 6.3))


@dataclass(frozen=True)
class AgentSettings(RobotSettings):
    neighbours: Names = parameter((), "The robots that this one exchanges waves with.")
    neighbour_namespaces: Names = parameter((), "Their namespaces, if not their names.")
    relayed: bool = parameter(False, "Take waves from a relay.")
    matcher_relayed: bool = parameter(False, "Take the matcher's orders from a relay.")
    period: float = parameter(PERIOD, "Seconds between steps.", (0.001, HEARTBEAT))
    preset: str = parameter(Solver.preset, "The form of the matching problem.", choices=PRESETS)
    range: float = parameter(math.inf, "The highest cost that the robot takes.", (0, math.inf))
    forbidden: Names = parameter((), "Targets that it must not take.")
    fixed_costs: bool = parameter(False, "Take the costs below, in place of distances.")
    cost_targets: Names = parameter((), "The targets that it has costs for.")
    costs: Numbers = parameter((), "Those costs. .inf forbids one.", (-limits.MAX_COST, math.inf))
    cost_topic: str = parameter("", "Where a planner sends the costs, in place of distances.")
    problem: str = parameter("", "A Python file with a problem to solve, in place of matching.")


@dataclass(frozen=True)
class FollowerSettings(RobotSettings):
    cmd_vel_topic: str = parameter(Wiring.cmd_vel_topic, "Where velocities go.")
    stamped_cmd_vel: bool = parameter(False, "Send TwistStamped, not Twist.")
    radius: float = parameter(DEFAULT_RADIUS, "Every robot's radius, in metres.", _POSITIVE)
    speed: float = parameter(DEFAULT_SPEED, "The top speed, in metres a second.", _POSITIVE)
    pose_timeout: float = parameter(1.0, "Stop when the pose is this old, in seconds.", _POSITIVE)


@dataclass(frozen=True)
class RelaySettings(FleetSettings):
    senders: Names = parameter((), "For each directed edge, the namespace that it leaves.")
    receivers: Names = parameter((), "And the one that it reaches. '' is the matcher.")
    delays: Numbers = parameter((), "And its delay, in seconds.", _DELAY)
    jitter: float = parameter(0.0, "Up to this many seconds more, for each message.", _DELAY)
    loss: float = parameter(0.0, "The share of messages to drop.", (0, 1))
    seed: int = parameter(0, "Seeds the jitter and the loss.")
    reliability: str = parameter(
        "best_effort", "The QoS of what it sends.", choices=("best_effort", "reliable")
    )
    depth: int = parameter(10, "The QoS depth of what it takes and sends.", (1, 10_000))


@dataclass(frozen=True)
class StationSettings(FleetSettings):
    robots: Names = parameter((), "The robots' names.")


@dataclass(frozen=True)
class MatcherSettings(StationSettings):
    namespaces: Names = parameter((), "The robots' namespaces, if not their names.")
    relayed: bool = parameter(False, "Take the robots' reports from a relay.")
    target_names: Names = parameter((), "The first targets.")
    target_positions: Numbers = parameter((), "x, y and z of each, in one list.", _PLACE)
    placeless_targets: Names = parameter((), "Those that have no position, and are left out of it.")
    target_demands: tuple[int, ...] = parameter(
        (), "How many robots each wants, if not one.", (1, limits.MAX_DEMAND)
    )
    fixed_costs: bool = parameter(False, "Refuse new targets, since robots have no cost for them.")
    preset: str = parameter(Solver.preset, "The same as the agents'.", choices=PRESETS)
    tolerance: float = parameter(Solver.tolerance, "The accepted gap, as a share of cost.", (0, 1))
    timeout: float = parameter(Solver.timeout, "Seconds until a problem is overdue.", (0, 1e9))
    patience: float = parameter(
        Solver.patience, "Seconds to wait for the whole fleet at the start.", (0, math.inf)
    )


@dataclass(frozen=True)
class MonitorSettings(StationSettings):
    edges: Names = parameter((), "The robots at the two ends of each edge, in one list.")
    field: Numbers = parameter((0.0, 0.0, 10.0), "The floor's centre x, y, and its side.", _PLACE)
    radius: float = parameter(DEFAULT_RADIUS, "The radius to draw robots with.", _POSITIVE)


@dataclass(frozen=True)
class SimulatorSettings(FleetSettings):
    namespaces: Names = parameter((), "The robots' namespaces.")
    starts: Numbers = parameter((), "x, y, z and heading of each, in one list.", _PLACE)
    publish_clock: bool = parameter(False, "Publish /clock, for nodes on simulated time.")
