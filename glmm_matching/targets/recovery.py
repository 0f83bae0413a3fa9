"""What becomes of the targets of a history that has lost to another.

Each target carries its origin: the term that accepted it, and its number then. A state knows
up to which number it has accounted for each earlier term. So a target that only one of two states
holds has either ended in the other, or is news to it.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.target import Target
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import Counts, TargetTable

Origin = tuple[int, int]

_MOST_AT_ONCE = 50
_TERMS_KEPT = 200


@dataclass(frozen=True)
class Lineage:
    """What a state knows of earlier terms."""

    known: dict[str, int] = field(default_factory=dict)
    """By term, the number up to which its targets are accounted for."""
    intact: tuple[int, ...] = ()
    """The terms that this state descends from, with nothing forgotten since."""
    parent: int = 0
    events: int = 0
    """The term before this one, and how many events there had been by its end."""
    history: int = 0

    def knows(self, origin: Origin, counts: Counts) -> bool:
        term, number = origin
        own = term == counts.term
        return number <= (counts.accepted if own else self.known.get(str(term), 0))

    def next(self, counts: Counts, history: int, is_intact: bool) -> "Lineage":
        """Return the lineage in a term that goes on from these counts."""
        if not counts.term:
            return replace(self, history=history)
        intact = (*self.intact, counts.term)[-_TERMS_KEPT:] if is_intact else ()
        known = self.knowing({str(counts.term): counts.accepted}).known
        return Lineage(known, intact, counts.term, counts.events, history)

    def knowing(self, more: dict[str, int]) -> "Lineage":
        known = self.known | {key: max(n, self.known.get(key, 0)) for key, n in more.items()}
        return replace(self, known=dict(list(known.items())[-_TERMS_KEPT:]))


@dataclass(frozen=True)
class Holdings:
    """The targets of one history."""

    table: TargetTable
    lineage: Lineage
    listed: Collection[str]
    """The names that came from a scenario."""

    def knows(self, origin: Origin) -> bool:
        return self.lineage.knows(origin, self.table.counts)


@dataclass(frozen=True)
class Recovery:
    """A robot's word of what only its superseded history has."""

    winner: int
    open: tuple[tuple[Target, Origin], ...] = ()
    ended: tuple[tuple[str, Origin, tuple[str, ...]], ...] = ()
    """The winner's targets that have ended there, with the robots that did them, if known."""
    is_safe: bool = False
    """The winner cannot have finished the open ones and forgotten it."""


def recovery_from(loser: Holdings, winner: Holdings) -> Recovery | None:
    """Return the next of what the winner lacks, or None if it has accounted for all."""
    ours, theirs = loser.table, winner.table
    unknown = [
        (record.target, record.origin)
        for name, record in ours.records.items()
        if not winner.knows(record.origin) and not (name in loser.listed and name in winner.listed)
    ]
    origins = {record.origin for record in ours.records.values()}
    robots = {ending.target.name: ending.robots for ending in ours.endings}
    ended = [
        (name, record.origin, robots.get(name, ()))
        for name, record in theirs.records.items()
        if loser.knows(record.origin) and record.origin not in origins
    ]
    if not (unknown or ended):
        return None
    ancestors = {ours.counts.term, *map(int, loser.lineage.known)}
    return Recovery(
        theirs.counts.term,
        tuple(sorted(unknown, key=lambda pair: pair[1][1])[:_MOST_AT_ONCE]),
        tuple(ended[:_MOST_AT_ONCE]),
        not ancestors.isdisjoint((theirs.counts.term, *winner.lineage.intact)),
    )


def recover(recovery: Recovery, lifecycle: TargetLifecycle, lineage: Lineage) -> Lineage:
    """Take over each open target, or name it in an event. Return what is then known."""
    if recovery.winner != lifecycle.counts.term:
        return lineage
    for name, origin, robots in recovery.ended:
        if name in lifecycle.records and lifecycle.records[name].origin == origin:
            _end(name, robots, lifecycle)
    for target, origin in recovery.open:
        if not lineage.knows(origin, lifecycle.counts):
            lineage = lineage.knowing({str(origin[0]): origin[1]})
            _take_over(target, origin, recovery.is_safe, lifecycle)
    return lineage


def _end(name: str, robots: tuple[str, ...], lifecycle: TargetLifecycle) -> None:
    reason = "it ended in another part of the fleet, while the two were apart"
    lifecycle.remove(name, reason)
    for robot in robots:
        lifecycle.emit(Event(EventKind.DONE, robot, name, reason))
    if robots:
        lifecycle.counts = replace(lifecycle.counts, done=lifecycle.counts.done + 1)
    else:
        lifecycle.emit(Event(EventKind.DROPPED, None, name, reason))


def _take_over(target: Target, origin: Origin, is_safe: bool, lifecycle: TargetLifecycle) -> None:
    name, cause = target.name, ""
    if name in lifecycle.records:
        if lifecycle.records[name].target != target:
            cause = "the fleet has since given its name to another target"
    elif is_safe:
        lifecycle.put([target])
        lifecycle.write(replace(lifecycle.records[name], origin=origin))
    else:
        cause = "most robots have restarted without their state, and may have finished it before"
    if cause:
        where = " at ({:g}, {:g})".format(*target.position) if target.position else ""
        reason = f"a robot that was out of reach held it{where}, but {cause}"
        lifecycle.emit(Event(EventKind.DROPPED, None, name, reason))
