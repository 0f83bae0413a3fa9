"""A checked scenario."""

import math
from dataclasses import dataclass, field

from glmm_matching.model.pose import Point
from glmm_matching.model.target import Stop, Target

DEFAULT_PREFIX = "/glmm"
PRESETS = ("fast", "paper")
POSE_TYPES = ("Odometry", "PoseWithCovarianceStamped", "PoseStamped", "tf")
MATCHER_LINKS = ("direct", "delayed", "edges")
METRICS = ("distance", "squared")

_START_UP = 10.0
"""Seconds, besides the delays, in which links come up and the first problem opens."""


@dataclass(frozen=True)
class Wiring:
    """How a robot's nodes meet its own software. Relative topics are in its namespace."""

    pose_topic: str = "odom"
    pose_type: str = "Odometry"
    odom_frame: str = ""
    cost_topic: str = ""
    cmd_vel_topic: str = "cmd_vel"
    stamped_cmd_vel: bool = False
    follower: bool = False
    goal_action: str = ""
    base_frame: str = "base_link"
    battery_topic: str = ""


@dataclass(frozen=True)
class RobotSpec:
    """A robot, as the scenario describes it."""

    name: str
    namespace: str
    position: Point | None = None
    heading: float = 0.0
    range: float = math.inf
    forbidden: frozenset[str] = frozenset()
    costs: dict[str, float] | None = None
    """By target name, in place of distances."""
    wiring: Wiring = Wiring()
    capabilities: tuple[str, ...] = ()
    home: Stop | None = None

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
    delay: tuple[float, float] = (0.0, 0.0)
    jitter: float = 0.0
    loss: float = 0.0
    seed: int = 0
    matcher_link: str = "direct"
    range: float = math.inf
    bandwidth: float = math.inf
    mtu: int = 0
    is_adaptive: bool = False
    return_to_contact: bool = False

    @property
    def is_perfect(self) -> bool:
        is_limited = self.range < math.inf or self.bandwidth < math.inf
        return not (self.delay[1] or self.jitter or self.loss or is_limited)

    def neighbours(self, robot: str) -> list[str]:
        return [b if a == robot else a for a, b in self.edges if robot in (a, b)]


@dataclass(frozen=True)
class Solver:
    """How the fleet comes to a decision."""

    preset: str = "fast"
    tolerance: float = 0.001
    timeout: float = 300.0
    patience: float = math.inf
    """Seconds to wait for the whole fleet, before the first decision is made without some."""
    metric: str = "distance"
    lease: bool = False
    """A robot that is cut off stops, and the others wait for that before they take its target."""


@dataclass(frozen=True)
class Drive:
    """The robots' bodies, for the follower. None leaves the choice to the launch."""

    radius: float | None = None
    speed: float | None = None
    tolerance: float = 0.1
    """Metres from the goal that count as arrived."""


@dataclass(frozen=True)
class Battery:
    """The levels, as shares of a full charge, at which a robot stops and resumes work."""

    low: float = 0.2
    charged: float = 0.9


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
        """Return the centre and the side of a square around all positions."""
        points = [robot.position for robot in self.robots] + [t.position for t in self.targets]
        xs, ys = ([point[axis] for point in points if point] or [0.0] for axis in (0, 1))
        side = max(max(xs) - min(xs), max(ys) - min(ys)) or 5.0
        return ((max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2), side
