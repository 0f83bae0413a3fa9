"""What the fleet publishes of each target's life."""

from dataclasses import dataclass
from enum import Enum


class EventKind(str, Enum):
    """What has happened to a target."""

    ASSIGNED = "assigned"
    ARRIVED = "arrived"
    DONE = "done"
    FAILED = "failed"
    """With a robot: it has failed at the target. Without: the target is given up."""
    RELEASED = "released"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    REMOVED = "removed"
    DROPPED = "dropped"


@dataclass(frozen=True)
class Event:
    """One change in a target's life."""

    event: EventKind
    robot: str | None
    target: str | None
    reason: str = ""
    id: str = ""
    """Of the edit that it answers."""
    stop: int | None = None
    """Where the robot has arrived, counted from 0."""
