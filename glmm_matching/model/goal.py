"""What a robot is sent to do, and how that goes."""

from dataclasses import dataclass
from enum import Enum

from glmm_matching.model.target import Target


@dataclass(frozen=True)
class Goal:
    """The command to drive to a target or to stop, from a robot's agent to whatever drives it."""

    number: int
    """Differs from each goal to the next, also across restarts. A target that moves gets a new
    one, and so does a second try. A goal with the number 0 wants no progress."""
    target: Target | None
    """None tells the robot to stop."""
    place: int = 0
    """Which of the `target.demand` places around the target is this robot's."""
    machine: int = 0
    """The sender's parameter `machine`, which tells apart two machines under one robot's name."""
    is_barred: bool = False
    """The fleet does not take this machine for the robot. It must stand still, and be silent."""


class Stage(Enum):
    """How far a robot has got with its goal."""

    DRIVING = "driving"
    ARRIVED = "arrived"
    FAILED = "failed"


@dataclass(frozen=True)
class Progress:
    """The answer to a goal. Arrived may turn back into driving, but failed is final."""

    number: int
    stage: Stage
    reason: str = ""
