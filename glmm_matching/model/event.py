"""What the fleet publishes of each target's life."""

from dataclasses import dataclass
from enum import Enum


class EventKind(Enum):
    ASSIGNED = "assigned"
    ARRIVED = "arrived"
    DONE = "done"
    FAILED = "failed"
    """With a robot: it has failed at the target. Without: the target is given up."""
    RELEASED = "released"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Event:
    event: EventKind
    robot: str | None
    target: str | None
    reason: str = ""
