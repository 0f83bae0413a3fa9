"""What a robot is sent to do, how that goes, and what the world is told of it."""

from dataclasses import dataclass
from enum import Enum

from glmm_matching.model.target import Target


@dataclass(frozen=True)
class Goal:
    """From a robot's agent to whatever drives it."""

    number: int
    """Differs from each errand to the next, also across restarts. A target that moves gets a new
    one, and so does a second try."""
    target: Target | None
    """None tells the robot to stop."""
    place: int = 0
    """Which of the `target.demand` places around the target is this robot's."""


class Stage(Enum):
    DRIVING = "driving"
    ARRIVED = "arrived"
    FAILED = "failed"


@dataclass(frozen=True)
class Progress:
    """The answer to an errand. Arrived may turn back into driving, but failed is final."""

    number: int
    stage: Stage
    reason: str = ""
