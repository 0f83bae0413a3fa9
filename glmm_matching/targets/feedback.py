"""What a robot reports of its work."""

from dataclasses import dataclass, field

from glmm_matching.model.goal import Stage


@dataclass(frozen=True)
class Feedback:
    """What a robot tells the matcher of its work."""

    assignment: int = 0
    stage: Stage = Stage.DRIVING
    reason: str = ""
    served: dict[str, int] = field(default_factory=dict)
    """The targets at which it has stood out the dwell, with their serials."""
