"""Following one target to its end, by the fleet's events and, where those are lost, its status."""

import math
from dataclasses import dataclass

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Status

GRACE = 1.5
"""Seconds for which the status must say a thing before its event counts as lost."""


@dataclass(frozen=True)
class TargetOutcome:
    """How a target has ended."""

    target: str
    state: str
    """`done`, `failed`, `removed` or `dropped`."""
    robots: tuple[str, ...] = ()
    """Those that served it or, if it has failed, those that were heard to fail at it."""
    reason: str = ""

    @property
    def done(self) -> bool:
        return self.state == "done"


class TargetWatch:
    """Works out the next ending of the target with one name."""

    def __init__(self, name: str, status: Status | None, demand: int = 1) -> None:
        self.name = name
        self.outcome: TargetOutcome | None = None
        self.ended_at = math.inf
        self.is_owed = False
        """The client has added this target, and its caller has yet to learn the outcome."""
        self._demand = demand
        self._counts = (status.done_count, status.failed_count) if status else (0, 0)
        """As they were when the target was last known to be open."""
        self._missing_since = math.inf
        self._served: list[str] = []
        self.failed_robots: list[str] = []

    def on_event(self, event: Event, now: float) -> None:
        kind, robot = event.event, event.robot
        if kind is EventKind.DONE and robot:
            self._served.append(robot)
            if len(self._served) >= self._demand:  # a team has one event for each robot
                self._end("done", self._served, event.reason, now)
        elif kind is EventKind.FAILED and robot:
            self.failed_robots += [] if robot in self.failed_robots else [robot]
        elif kind is EventKind.FAILED:
            self._end("failed", self.failed_robots, event.reason, now)
        elif kind in (EventKind.REMOVED, EventKind.DROPPED):
            self._end(kind.value, [robot] if robot else [], event.reason, now)

    def on_open(self, demand: int, status: Status) -> None:
        """Take a status that lists the target."""
        self._demand, self._missing_since = demand, math.inf
        self._counts = status.done_count, status.failed_count

    def on_missing(self, status: Status, now: float) -> None:
        """Take a status that does not list the target."""
        self._missing_since = min(self._missing_since, now)
        if now - self._missing_since < GRACE:
            return
        # An ending from before the target was last open is that of an older one of its name.
        done, failed = status.done_count - self._counts[0], status.failed_count - self._counts[1]
        if self._served or self.name in _newest(list(status.done), done):
            self._end("done", list(status.done.get(self.name, self._served)), "", now)
        elif self.name in _newest(list(status.failed), failed):
            self._end("failed", self.failed_robots, status.failed[self.name], now)
        else:
            self._end("dropped", [], "the fleet no longer has it, and no event said why", now)

    def _end(self, state: str, robots: list[str], reason: str, now: float) -> None:
        self.outcome, self.ended_at = TargetOutcome(self.name, state, tuple(robots), reason), now


def listed_outcome(name: str, status: Status) -> TargetOutcome | None:
    """Return the ending that the status remembers for this name."""
    if name in status.done:
        return TargetOutcome(name, "done", status.done[name])
    if name in status.failed:
        return TargetOutcome(name, "failed", reason=status.failed[name])
    return None


def _newest(names: list[str], count: int) -> list[str]:
    return names[-count:] if count > 0 else []
