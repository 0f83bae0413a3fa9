"""The targets, and who serves them. Every robot holds a copy, and the acting matcher writes it."""

from dataclasses import dataclass, field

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
    """The history that accepted it, and how many targets had been accepted by then, with it."""


@dataclass(frozen=True)
class Assignment:
    """A robot's target."""

    target: str
    serial: int
    number: int
    """Tells this try from any other."""
    place: int = 0
    has_arrived: bool = False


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
    history: int = 0
    accepted: int = 0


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

    @property
    def targets(self) -> tuple[Target, ...]:
        return tuple(record.target for record in self.records.values())

    def after(self, delta: TargetDelta) -> "TargetTable":
        records = patched(self.records, delta.records)
        events = self.events + delta.events
        endings = (e for e in self.endings if e.target.name not in delta.dismissed)
        return TargetTable(
            delta.counts,
            {name: records[name] for name in delta.order} if delta.order else records,
            patched(self.assignments, delta.assignments),
            events[max(len(events) - delta.events_kept, 0) :],
            (*endings, *delta.endings)[-ENDINGS_KEPT:],
            (self.receipts + delta.receipts)[-RECEIPTS_KEPT:],
        )
