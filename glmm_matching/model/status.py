"""What the matcher tells the world."""

from dataclasses import dataclass, field
from enum import Enum

from glmm_matching.model.pose import Point
from glmm_matching.model.target import Target


@dataclass(frozen=True)
class Result:
    """An assignment, and how good it is proven to be."""

    assignment: dict[str, str | None] = field(default_factory=dict)
    """Each robot's target. It is empty if no assignment has been found."""
    unserved: tuple[str, ...] = ()
    """The targets that got fewer robots than they want."""
    cost: float | None = None
    gap: float | None = None
    """A proven upper bound on the cost minus the optimum."""
    certified: bool = False
    time: float = 0.0
    """Seconds from the opening of the problem."""
    goals: dict[str, Point] = field(default_factory=dict)
    """The position of each robot's target, where it has one."""
    absent: tuple[str, ...] = ()
    """The robots that took no part, being silent or cut off."""
    target_positions: dict[str, Point] = field(default_factory=dict)
    """Where the targets were when the problem opened. The gap is proven for these."""
    urgent: tuple[str, ...] = ()
    """The targets that had to be served. The gap is to the best assignment that serves them."""
    next: dict[str, str] = field(default_factory=dict)
    """For each robot that first finishes the target that it has, the one that it got to follow."""
    barred: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The pairs that priorities and teams ruled out. The gap is to the best without them."""


class State(str, Enum):
    """How far the fleet is with its newest problem."""

    WAITING = "waiting"
    SOLVING = "solving"
    CERTIFIED = "certified"
    SPLIT = "split"
    OVERDUE = "overdue"
    """Still solving, past the time-out."""


class Activity(str, Enum):
    """What a robot is doing."""

    IDLE = "idle"
    DRIVING = "driving"
    ARRIVED = "arrived"
    RETURNING = "returning"
    """On its way home."""
    CHARGING = "charging"
    UNAVAILABLE = "unavailable"
    """Heard, but taken out of the fleet, or without a pose or costs."""
    ABSENT = "absent"


@dataclass(frozen=True)
class RobotStatus:
    """What one robot is doing, and why."""

    state: Activity
    target: str | None = None
    reason: str = ""
    """Why it is unavailable or absent, or what holds it up."""
    battery: float | None = None
    """From 0 to 1, in steps of 0.05. None while there is no reading."""
    next: str | None = None
    """The target that it drives on to."""
    stop: int = 0
    """The stop of its target that it is on, counted from 0."""
    namespace: str = ""


@dataclass(frozen=True)
class Status:
    """The whole fleet at one moment: its targets, its robots and what it waits for."""

    state: State
    awaited: tuple[str, ...]
    """What is missing, in words and by name."""
    cut_off: tuple[str, ...]
    epoch: int
    targets: tuple[Target, ...]
    best: Result
    """The best so far for the newest problem, certified or not."""
    shares: dict[str, dict[str, float]]
    """z, by robot and target, where it is not close to zero."""
    links: dict[str, dict[str, float]]
    """For each robot that is heard, the loss on each of its edges that works."""
    matcher: str | None = None
    """The robot that hosts the acting matcher, or None for a station."""
    robots: dict[str, RobotStatus] = field(default_factory=dict)
    waiting: dict[str, str] = field(default_factory=dict)
    """For each target that lacks robots, why."""
    done: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The targets that were finished last, with their robots."""
    failed: dict[str, str] = field(default_factory=dict)
    """The targets that were given up last, with the reasons."""
    done_count: int = 0
    failed_count: int = 0
    warnings: tuple[str, ...] = ()
    """What is amiss, though the fleet may go on."""
    fleet: str = ""
    """The scenario's name."""
    acting: bool = True
    """False while no matcher acts. The rest is then what was last agreed."""
    closed: tuple[str, ...] = ()
    """The targets that no robot of the fleet may take or has a way to, absent ones included."""

    @property
    def pairs(self) -> dict[str, dict[str, float]]:
        """Return what to draw: z while solving, and then the assignment in the same shape."""
        if not self.best.certified:
            return self.shares
        return {robot: {target: 1.0} for robot, target in self.best.assignment.items() if target}

    @property
    def headline(self) -> str:
        if self.best.cost is None or self.best.gap is None:
            return self.state.value
        return f"{self.state.value}, cost {self.best.cost:.6g}, gap {self.best.gap:.2g}"
