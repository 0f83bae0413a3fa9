"""What a robot reports of its work."""

from dataclasses import dataclass, field

from glmm_matching.model.goal import Stage
from glmm_matching.targets.table import Assignment, TargetRecord

HORIZON = 15.0
"""Seconds before it arrives, from which a robot keeps its present target."""
LOOKAHEAD = 30.0
"""Seconds before it is free, from which a robot bids for its next target."""


@dataclass(frozen=True)
class Feedback:
    """What a robot tells the matcher of its work."""

    assignment: int = 0
    stage: Stage = Stage.DRIVING
    reason: str = ""
    served: dict[str, int] = field(default_factory=dict)
    """The targets whose last stop it has done, with their serials."""
    stop: int = 0
    """The one that the stage is about."""
    is_near: bool = False
    """It is so near to that stop that other robots which want its place should wait."""
    is_final: bool = False
    """It has failed in the target's `work`, which no other robot is to try again."""
    load: tuple[str, int] | None = None
    """The target whose first stop it has done, with its serial."""
    is_returning: bool = False
    """It has no target, and is on its way home."""

    def is_about(self, assignment: Assignment, record: TargetRecord) -> bool:
        """Say whether this tells of that try, at the target as it is now."""
        return (assignment.number, assignment.serial) == (self.assignment, record.serial)

    def has_arrived(self, assignment: Assignment, record: TargetRecord) -> bool:
        """Say whether the robot stands at that assignment's present stop."""
        is_there = self.stage is Stage.ARRIVED and self.stop == assignment.stop
        return is_there and self.is_about(assignment, record)


@dataclass(frozen=True)
class Forecast:
    """How a robot expects its plan to go. One that is late or stuck expects nothing."""

    firm: str = ""
    """The last of its targets that it is about to reach, and so is to keep."""
    free_in: int | None = None
    """Seconds until it has finished that one, if that is within the LOOKAHEAD."""
