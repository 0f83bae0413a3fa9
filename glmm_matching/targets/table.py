"""The targets, and who serves them. Every robot holds a copy, and the acting matcher writes it."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.model.event import Event
from glmm_matching.model.target import Target
from glmm_matching.patches import patched

ENDINGS_KEPT = 32
RECEIPTS_KEPT = 256


@dataclass(frozen=True)
class TargetRecord:
    """A target that is neither done nor given up."""

    target: Target
    serial: int
    """A target that walks keeps it. One that jumps, or changes otherwise, gets a new one."""
    due: int
    """Once this many targets are done, it must be served, however far it is."""
    failures: dict[str, str] = field(default_factory=dict)
    """The robots that have failed at it, with their reasons."""
    banned: tuple[str, ...] = ()
    """Those of them that may not yet try again."""
    origin: tuple[int, int] = (0, 0)
    """The term that accepted it, and how many targets had been accepted by then, with it."""
    opens_at: float | None = None
    """While it waits out its `after` or its `repeat`: when that ends, on the fleet's clock."""
    round: int = 0
    """How often it has been done, if it repeats."""
    was_abandoned: bool = False
    """A robot has been turned away from it for another target. The next one is not."""


@dataclass(frozen=True)
class Assignment:
    """A robot's target."""

    target: str
    serial: int
    number: int
    """Tells this try from any other."""
    place: int = 0
    has_arrived: bool = False
    """At its present stop."""
    stop: int = 0
    """How many stops are done. From the first on, the robot carries the target's load."""
    turns: int = 0
    """How often in a row the robot was turned from one target to another, to come to this one."""
    blocked_by: str = ""
    """The robot that is using the place of its present stop."""


@dataclass(frozen=True)
class Ending:
    """A target that is done or given up."""

    target: Target
    robots: tuple[str, ...] = ()
    """Those that served it. With none, it was given up."""
    reason: str = ""


@dataclass(frozen=True)
class Counts:
    """Running totals of the fleet's life."""

    done: int = 0
    failed: int = 0
    events: int = 0
    edits: int = 0
    lists: int = 0
    listed_at: int = 0
    """The stamp of the last list that was taken."""
    named: int = 0
    """The highest number in a name that the fleet has made up."""
    term: int = 0
    """Of the leader that wrote last."""
    accepted: int = 0
    revision: int = 0
    """Rises with each change that a decision has not foreseen."""
    walks: int = 0
    """Rises when a target moves a little."""
    clock: float = 0.0
    """The seconds for which a matcher has acted. Timers run on it, so they outlast any matcher."""


@dataclass(frozen=True)
class TargetDelta:
    """What changes in the table."""

    counts: Counts
    records: dict[str, TargetRecord | None] = field(default_factory=dict)
    assignments: dict[str, Assignment | None] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    events_kept: int = 0
    endings: tuple[Ending, ...] = ()
    receipts: tuple[int, ...] = ()
    order: tuple[str, ...] = ()
    """Of all the records, if new ones do not simply go last."""
    dismissed: tuple[str, ...] = ()
    """The targets whose endings are no longer to be shown."""
    queues: dict[str, tuple[Assignment, ...] | None] = field(default_factory=dict)


class TargetIndex:
    """What is often asked of one set of records, worked out once, since there may be thousands."""

    def __init__(self, records: dict[str, TargetRecord]) -> None:
        self.records = records

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        return tuple(record.target for record in self.records.values())

    @cached_property
    def active(self) -> list[TargetRecord]:
        """Those that wait for no timer."""
        return [record for record in self.records.values() if record.opens_at is None]

    @cached_property
    def positions(self) -> Array:
        """Of the active ones, with NaN for one that has none."""
        nowhere = (math.nan,) * 3
        return np.array([r.target.position or nowhere for r in self.active]).reshape(-1, 3)

    @cached_property
    def timers(self) -> dict[str, float]:
        """When each of the others opens, the soonest first."""
        ends = {n: r.opens_at for n, r in self.records.items() if r.opens_at is not None}
        return dict(sorted(ends.items(), key=lambda item: item[1]))

    @cached_property
    def troubled(self) -> list[str]:
        """Those at which a robot has failed."""
        return [name for name, record in self.records.items() if record.failures]

    @cached_property
    def conditional(self) -> list[str]:
        """The active ones that not just any one robot can serve."""
        targets = (record.target for record in self.active)
        return [t.name for t in targets if t.requires or t.robots or is_for_a_team(t)]

    @cached_property
    def preferred(self) -> list[TargetRecord]:
        """The active ones that have a higher priority than some other, the highest first."""
        lowest = min((record.target.priority for record in self.active), default=0)
        higher = (record for record in self.active if record.target.priority > lowest)
        return sorted(higher, key=lambda record: -record.target.priority)

    @cached_property
    def has_teams(self) -> bool:
        return any(is_for_a_team(record.target) for record in self.active)


def is_for_a_team(target: Target) -> bool:
    """Say whether its robots are of use only all together. With no dwell, each one counts."""
    return target.demand > 1 and target.dwell is not None


@dataclass(frozen=True)
class TargetTable:
    """The targets that have not ended, their robots, and what happened last."""

    counts: Counts = Counts()
    records: dict[str, TargetRecord] = field(default_factory=dict)
    assignments: dict[str, Assignment] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    """The last ones, which may not have been published yet."""
    endings: tuple[Ending, ...] = ()
    receipts: tuple[int, ...] = ()
    """The ids of the last edits. Several robots may pass on the same one."""
    queues: dict[str, tuple[Assignment, ...]] = field(default_factory=dict)
    """The targets that a robot drives on to, after the one that it has."""

    @cached_property
    def index(self) -> TargetIndex:
        return TargetIndex(self.records)

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.index.targets

    def plan(self, robot: str) -> tuple[Assignment, ...]:
        """Return all of a robot's assignments, in the order in which it serves them."""
        present = self.assignments.get(robot)
        return (present, *self.queues.get(robot, ())) if present else ()

    def after(self, delta: TargetDelta) -> "TargetTable":
        records = patched(self.records, delta.records)
        events = self.events + delta.events
        endings = (e for e in self.endings if e.target.name not in delta.dismissed)
        table = TargetTable(
            delta.counts,
            {name: records[name] for name in delta.order} if delta.order else records,
            patched(self.assignments, delta.assignments),
            events[max(len(events) - delta.events_kept, 0) :],
            (*endings, *delta.endings)[-ENDINGS_KEPT:],
            (self.receipts + delta.receipts)[-RECEIPTS_KEPT:],
            patched(self.queues, delta.queues),
        )
        if table.records is self.records:
            vars(table)["index"] = self.index
        return table
