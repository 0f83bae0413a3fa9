"""A checked scenario."""

import math
from dataclasses import dataclass, field

from glmm_matching.model import limits
from glmm_matching.model.keys import Form, key
from glmm_matching.model.pose import Point
from glmm_matching.model.target import ANGLES, SECONDS, Stop, Target

DEFAULT_PREFIX = "/glmm"
PRESETS = ("fast", "paper")
POSE_TYPES = ("Odometry", "PoseWithCovarianceStamped", "PoseStamped", "tf")
MATCHER_LINKS = ("direct", "delayed", "edges")
METRICS = ("distance", "squared")

_DELAYS = (0, limits.MAX_DELAY)
_SIZES = (0, limits.MAX_COORDINATE)
_SHARES = (0, 1)
_START_UP = 10.0
"""Seconds, besides the delays, in which links come up and the first problem opens."""


@dataclass(frozen=True)
class Wiring:
    """How a robot's nodes meet its own software. Relative topics are in its namespace."""

    pose_topic: str = key("odom", Form.TOPIC, "Where the robot's pose comes from.")
    pose_type: str = key("Odometry", Form.CHOICE, "The pose's message.", choices=POSE_TYPES)
    odom_frame: str = key("", Form.NAME, "A frame that starts at the robot's position.")
    cost_topic: str = key("", Form.TOPIC, "Where a planner gives the robot's costs.")
    cmd_vel_topic: str = key("cmd_vel", Form.TOPIC, "Where the follower sends velocities.")
    stamped_cmd_vel: bool = key(False, Form.FLAG, "Send TwistStamped, not Twist.")
    follower: bool = key(False, Form.FLAG, "Run the built-in follower.")
    goal_action: str = key("", Form.TOPIC, "A NavigateToPose action that takes the goals.")
    base_frame: str = key("base_link", Form.NAME, "The robot's own frame, for tf.")
    battery_topic: str = key("", Form.TOPIC, "Where the robot's BatteryState comes from.")
    work_timeout: float = key(
        300.0,
        Form.NUMBER,
        "How long a stop's work may take.",
        unit="s",
        bounds=SECONDS,
        is_positive=True,
    )


@dataclass(frozen=True)
class RobotSpec:
    """A robot, as the scenario describes it."""

    name: str
    namespace: str
    position: Point | None = None
    heading: float = key(0.0, Form.NUMBER, "The way it faces at first.", unit="rad", bounds=ANGLES)
    range: float = key(
        math.inf,
        Form.NUMBER,
        "The highest cost that it takes.",
        unit="m",
        bounds=(0, limits.MAX_COST),
        or_infinite=True,
    )
    forbidden: frozenset[str] = frozenset()
    costs: dict[str, float] | None = None
    """By target name, in place of distances."""
    wiring: Wiring = Wiring()
    capabilities: tuple[str, ...] = key((), Form.NAMES, "What it can do, for targets' `requires`.")
    home: Stop | None = key(None, Form.STOP, "Where it waits and charges.")

    def topic(self, name: str) -> str:
        """Return the full name of one of this robot's topics."""
        name = name.replace("{robot}", self.namespace)
        return name if name.startswith("/") else f"/{self.namespace}/{name}"

    @property
    def is_restricted(self) -> bool:
        """Say whether some target may be closed to this robot."""
        return (
            bool(self.forbidden) or self.range < math.inf or math.inf in (self.costs or {}).values()
        )


@dataclass(frozen=True)
class Network:
    """Which robots talk to each other, and the faults of a simulated radio."""

    edges: tuple[tuple[str, str], ...] = ()
    delay: tuple[float, float] = key(
        (0.0, 0.0), Form.INTERVAL, "The delay of each edge.", unit="s", bounds=_DELAYS
    )
    jitter: float = key(0.0, Form.NUMBER, "The most extra delay.", unit="s", bounds=_DELAYS)
    loss: float = key(0.0, Form.NUMBER, "The share that is lost.", unit="share", bounds=_SHARES)
    seed: int = key(0, Form.WHOLE, "For the random faults.", bounds=(0, limits.MAX_SEED))
    matcher_link: str = key(
        "direct", Form.CHOICE, "How robots reach the matcher.", choices=MATCHER_LINKS
    )
    range: float = key(
        math.inf,
        Form.NUMBER,
        "How far a robot is heard.",
        unit="m",
        bounds=_SIZES,
        or_infinite=True,
    )
    bandwidth: float = key(
        math.inf,
        Form.NUMBER,
        "The capacity of the channel that the fleet shares.",
        unit="bit/s",
        bounds=(1, limits.MAX_BANDWIDTH),
        or_infinite=True,
    )
    mtu: int = key(
        0, Form.WHOLE, "Bytes in a packet. Without it, loss is by message.", bounds=(32, 65535)
    )
    is_adaptive: bool = False
    """The topology is `auto`: `edges` are the first links, and robots may choose others."""
    return_to_contact: bool = key(
        False, Form.FLAG, "An idle robot that is cut off drives back to where it heard the fleet."
    )
    topology: str = ""
    """The name of the graph, or nothing if the file lists its edges."""

    @property
    def is_perfect(self) -> bool:
        is_limited = self.range < math.inf or self.bandwidth < math.inf
        return not (self.delay[1] or self.jitter or self.loss or is_limited)

    def neighbours(self, robot: str) -> list[str]:
        return [b if a == robot else a for a, b in self.edges if robot in (a, b)]


@dataclass(frozen=True)
class Solver:
    """How the fleet comes to a decision."""

    preset: str = key("fast", Form.CHOICE, "The form of the matching problem.", choices=PRESETS)
    tolerance: float = key(
        0.001,
        Form.NUMBER,
        "The accepted gap, as a share of the cost.",
        unit="share",
        bounds=_SHARES,
    )
    timeout: float = key(
        300.0,
        Form.NUMBER,
        "How long until a decision is overdue.",
        unit="s",
        bounds=SECONDS,
        is_positive=True,
    )
    patience: float = key(
        math.inf,
        Form.NUMBER,
        "How long the first decision waits for the whole fleet.",
        unit="s",
        bounds=SECONDS,
        or_infinite=True,
    )
    metric: str = key("distance", Form.CHOICE, "What a distance costs.", choices=METRICS)
    lease: bool = key(
        False, Form.FLAG, "A robot that is cut off stops before others take its target."
    )


@dataclass(frozen=True)
class Drive:
    """The robots' bodies, for the follower. None leaves the choice to the launch."""

    radius: float | None = key(
        None, Form.NUMBER, "A robot's radius.", unit="m", bounds=_SIZES, is_positive=True
    )
    speed: float | None = key(
        None, Form.NUMBER, "Its top speed.", unit="m/s", bounds=_SIZES, is_positive=True
    )
    tolerance: float = key(
        0.1,
        Form.NUMBER,
        "How near to a goal counts as arrived.",
        unit="m",
        bounds=_SIZES,
        is_positive=True,
    )


@dataclass(frozen=True)
class Battery:
    """The shares of a full charge at which a robot stops and resumes work, and how it drains."""

    low: float = key(0.2, Form.NUMBER, "Below it, a robot goes home.", unit="share", bounds=_SHARES)
    charged: float = key(
        0.9, Form.NUMBER, "At it, the robot returns.", unit="share", bounds=_SHARES
    )
    runtime: float = key(
        math.inf,
        Form.NUMBER,
        "How long a simulated robot works on a full charge.",
        unit="s",
        bounds=(1, limits.MAX_SECONDS),
        or_infinite=True,
    )
    recharge: float = key(
        3600.0,
        Form.NUMBER,
        "How long it takes from empty to full, at home.",
        unit="s",
        bounds=SECONDS,
        is_positive=True,
    )


@dataclass(frozen=True)
class Scenario:
    """A fleet, its first targets and its settings, read and checked."""

    robots: tuple[RobotSpec, ...]
    targets: tuple[Target, ...]
    network: Network = Network()
    solver: Solver = Solver()
    drive: Drive = Drive()
    prefix: str = DEFAULT_PREFIX
    frame: str = "map"
    map: str = ""
    """The absolute path of a Nav2 map file."""
    source: str = field(default="scenario", compare=False)
    """The file that it came from, for messages."""
    name: str = ""
    """The fleet's. Robots with another name are not part of it."""
    battery: Battery = Battery()

    @property
    def has_cost_matrix(self) -> bool:
        return self.robots[0].costs is not None

    @property
    def has_positions(self) -> bool:
        return all(robot.position for robot in self.robots) and all(
            target.position for target in self.targets
        )

    @property
    def deadline(self) -> float:
        """Seconds after which to give up on a fleet, even if it never opens a problem."""
        return self.solver.timeout + _START_UP + 4 * (self.network.delay[1] + self.network.jitter)

    def bounds(self) -> tuple[tuple[float, float], float]:
        """Return the centre and the side of a square around all robots, homes and stops."""
        points = [robot.position for robot in self.robots]
        points += [robot.home.position for robot in self.robots if robot.home]
        points += [stop.position for target in self.targets for stop in target.stops]
        xs, ys = ([point[axis] for point in points if point] or [0.0] for axis in (0, 1))
        side = max(max(xs) - min(xs), max(ys) - min(ys)) or 5.0
        return ((max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2), side
