"""What a robot is sent to do, how that goes, and what the world is told of it."""

from dataclasses import dataclass, field
from enum import Enum

from glmm_matching.scenario.model import Target


@dataclass(frozen=True)
class Errand:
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


@dataclass(frozen=True)
class Claim:
    """What a robot tells the matcher of its work."""

    duty: int = 0
    stage: Stage = Stage.DRIVING
    reason: str = ""
    served: dict[str, int] = field(default_factory=dict)
    """The targets at which it has stood out the dwell, with their serials."""


class Happening(Enum):
    ASSIGNED = "assigned"
    ARRIVED = "arrived"
    DONE = "done"
    FAILED = "failed"
    """With a robot: it has failed at the target. Without: the target is given up."""
    RELEASED = "released"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Event:
    event: Happening
    robot: str | None
    target: str | None
    reason: str = ""
