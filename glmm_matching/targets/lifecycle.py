"""A target's life in the table: it is put in, held by robots, and ends."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.target import Target
from glmm_matching.patches import difference, patched
from glmm_matching.targets.table import (
    Assignment,
    Ending,
    TargetDelta,
    TargetIndex,
    TargetRecord,
    TargetTable,
)
from glmm_matching.targets.tracking import STRIDE, distance

_OVERTAKING = 10
"""A target becomes urgent after this many others are done, and two for each that was waiting."""
_CLOCK_PERIODS = 5.0, 60.0
"""Seconds between writes of the clock alone: a twentieth of the next timer, within these limits."""


class TargetLifecycle:
    """The acting matcher's draft of the next table, which `flush` turns into a delta."""

    def __init__(self, table: TargetTable, new_number: Callable[[], int]) -> None:
        self.table, self.counts = table, table.counts
        self.records = dict(table.records)
        """After writing to these from outside, call `touch`."""
        self.assignments, self.queues = dict(table.assignments), dict(table.queues)
        self.receipts: list[int] = []
        self.dismissed: list[str] = []
        self.new_number = new_number
        self.index = table.index
        self._events: list[Event] = []
        self._endings: list[Ending] = []
        self._clock = table.counts.clock
        self._ticked_at: float | None = None
        self._new_timers: list[str] = []
        self._burst: set[str] = set()
        """The targets that have come since one was last done."""

    @property
    def clock(self) -> float:
        """Return the seconds for which matchers have acted, as of the last `tick`."""
        return self._clock

    def flush(self, published: int) -> TargetDelta | None:
        """Return the change, if there is any. The first `published` events need not be kept."""
        table, events = self.table, self.counts.events + len(self._events)
        records, is_in_order = {}, True
        if self.index is not table.index or self.counts != table.counts:
            records = difference(table.records, self.records)
            is_in_order = list(patched(table.records, records)) == list(self.records)
        assignments = difference(table.assignments, self.assignments)
        queues = difference(table.queues, self.queues)
        self.counts = replace(self.counts, events=events)
        has_news = records or assignments or queues or self.dismissed or not is_in_order
        if not (has_news or self.counts != table.counts or self._is_clock_due()):
            self.index = table.index
            return None
        self.counts = replace(self.counts, clock=round(self._clock, 2))
        delta = TargetDelta(
            self.counts,
            records,
            assignments,
            tuple(self._events),
            events - published,
            tuple(self._endings),
            tuple(self.receipts),
            () if is_in_order else tuple(self.records),
            tuple(self.dismissed),
            queues,
        )
        self.table = table.after(delta)
        self.index = self.table.index
        self._events, self._endings, self.receipts, self.dismissed = [], [], [], []
        return delta

    def tick(self, now: float) -> None:
        """Move the fleet's clock on, and open the targets whose time has come."""
        elapsed = 0.0 if self._ticked_at is None else now - self._ticked_at
        self._clock, self._ticked_at = self._clock + elapsed, now
        # An edit comes just before a tick, so its timers were set by the clock of the last one.
        for name in self._new_timers:
            if (record := self.records.get(name)) and record.opens_at is not None:
                self.write(replace(record, opens_at=round(record.opens_at + elapsed, 2)))
        self._new_timers, ripe = [], []
        for name, opens_at in self.index.timers.items():
            if opens_at > self._clock:
                break
            ripe.append(name)
        if ripe:
            due = self._due(len(ripe))
            for name in ripe:
                self.write(replace(self.records[name], opens_at=None, due=due))
            self.revise()

    def write(self, record: TargetRecord) -> None:
        self.records[record.target.name] = record
        self.index = TargetIndex(self.records)

    def revise(self) -> None:
        """Note a change that calls for a new decision."""
        self.counts = replace(self.counts, revision=self.table.counts.revision + 1)

    def touch(self) -> None:
        """Note that `records` has been changed from outside. A new order alone changes nothing."""
        self.index, before = TargetIndex(self.records), self.table.records
        if len(before) != len(self.records) or any(
            name not in before or before[name].serial != record.serial
            for name, record in self.records.items()
        ):
            self.revise()

    def emit(self, event: Event) -> None:
        self._events.append(event)

    def plan(self, robot: str) -> tuple[Assignment, ...]:
        present = self.assignments.get(robot)
        return (present, *self.queues.get(robot, ())) if present else ()

    def holders(self) -> dict[str, list[str]]:
        """Return each target's robots, with those that have it as a next target."""
        holders = defaultdict(list)
        for robot in self.assignments:
            for assignment in self.plan(robot):
                holders[assignment.target].append(robot)
        return holders

    def carriers(self, name: str) -> list[str]:
        """Return the robots that have done this target's first stop, and so hold its load."""
        return [r for r, each in self.assignments.items() if each.target == name and each.stop]

    def has_ended(self, name: str) -> bool:
        """Say whether this target has lately been done or given up."""
        return any(ending.target.name == name for ending in (*self.table.endings, *self._endings))

    def put(self, targets: Sequence[Target], is_tracked: bool = False) -> None:
        """Add these targets, or change them."""
        due = self._due(sum(t.name not in self.records and not t.after for t in targets))
        for target in targets:
            if (record := self.records.get(target.name)) is None:
                record = TargetRecord(target, self.new_number(), due, origin=self._accept())
                self.write(replace(record, opens_at=self._timer(target)))
                self._burst.add(target.name)
                self.revise()
            elif record.target != target:
                self._change(record, target, is_tracked)

    def remove(self, name: str, reason: str) -> None:
        self._take_from_all(name, reason)
        self._drop(name)
        self.revise()

    def end(self, name: str, robots: Sequence[str], reason: str = "") -> None:
        """End a target that these robots have done, or with none, give it up for this reason."""
        record, counts = self.records[name], self.counts
        self._endings.append(Ending(record.target, tuple(robots), reason))
        if not robots:
            self.counts = replace(counts, failed=counts.failed + 1)
            self.remove(name, "the target is given up")
            self.emit(Event(EventKind.FAILED, None, name, reason))
            return
        self._end_burst()
        self.counts = replace(counts, done=counts.done + 1)
        self._take_from_all(name, f"done by {', '.join(robots)}")
        if (repeat := record.target.repeat) is None:
            self._drop(name)
        else:
            again = TargetRecord(record.target, self.new_number(), 0, origin=record.origin)
            opens_at = round(self._clock + repeat, 2)
            self.write(replace(again, opens_at=opens_at, round=record.round + 1))

    def set_plan(self, robot: str, plan: Sequence[Assignment], reason: str | None = None) -> None:
        """Replace a robot's assignments. Only its present target has events.

        Without a `reason`, the present one has ended, and is not released.
        """
        old = self.assignments.get(robot)
        is_same = bool(old and plan and old.target == plan[0].target)
        if old and not is_same and reason is not None:
            load = f"; {robot} holds its load" if old.stop else ""
            self.emit(Event(EventKind.RELEASED, robot, old.target, reason + load))
        if plan and not is_same:
            self.emit(Event(EventKind.ASSIGNED, robot, plan[0].target, "the fleet's decision"))
        self.queues.pop(robot, None)
        if plan:
            self.assignments[robot] = plan[0]
            self.queues |= {robot: tuple(plan[1:])} if plan[1:] else {}
        else:
            self.assignments.pop(robot, None)

    def release(self, robot: str, reason: str) -> None:
        """Take its targets from a robot, but for one whose load it holds."""
        plan = self.plan(robot)
        if (kept := plan[:1] if plan and plan[0].stop else ()) != plan:
            self.set_plan(robot, kept, reason)
            self.revise()

    def renewed(self, assignment: Assignment) -> Assignment:
        """Return a new try at the same stop, of the target as it is now."""
        record = self.records[assignment.target]
        stop = min(assignment.stop, len(record.target.then))
        return Assignment(
            assignment.target, record.serial, self.new_number(), assignment.place, stop=stop
        )

    def _change(self, record: TargetRecord, target: Target, is_tracked: bool) -> None:
        old, carriers = record.target, self.carriers(target.name)
        opens_at = record.opens_at
        if target.after != old.after and not carriers:
            self._take_from_all(target.name, "the target was put off")
            opens_at = self._timer(target)
        is_same = _is_same_work(old, target)
        if is_same:
            self.write(replace(record, target=target, opens_at=opens_at))
        else:
            fresh = TargetRecord(target, self.new_number(), record.due, origin=record.origin)
            self.write(replace(fresh, opens_at=opens_at, round=record.round))
        if is_same and replace(old, position=target.position, heading=target.heading) == target:
            self.counts = replace(
                self.counts, walks=self.counts.walks + (old.position != target.position)
            )
        else:
            self.revise()
        has_moved = (old.position, old.heading) != (target.position, target.heading)
        for robot, assignment in self.assignments.items():
            # A robot with no load keeps its goal, until the fleet has decided on a changed target.
            needs_new_try = (
                not is_same if assignment.stop else is_same and has_moved and not is_tracked
            )
            if assignment.target == target.name and needs_new_try:
                serial = self.records[target.name].serial if assignment.stop else assignment.serial
                self.assignments[robot] = replace(self.renewed(assignment), serial=serial)

    def _drop(self, name: str) -> None:
        del self.records[name]
        self._burst.discard(name)
        self.index = TargetIndex(self.records)

    def _take_from_all(self, name: str, reason: str) -> None:
        for robot in self.holders()[name]:
            self.set_plan(robot, [a for a in self.plan(robot) if a.target != name], reason)
            self.revise()

    def _timer(self, target: Target) -> float | None:
        if not target.after:
            return None
        self._new_timers.append(target.name)
        return self._clock + target.after

    def _due(self, newcomers: int) -> int:
        return self.counts.done + _OVERTAKING + 2 * (len(self.index.active) + newcomers)

    def _end_burst(self) -> None:
        """Let the first targets of a burst wait like the last, or it would be served in order."""
        done, due = self.counts.done, self._due(0)
        for record in (self.records[name] for name in self._burst & self.records.keys()):
            if 0 < 2 * (record.due - done) <= due - done:
                self.write(replace(record, due=due))
        self._burst = set()

    def _is_clock_due(self) -> bool:
        if (soonest := next(iter(self.index.timers.values()), None)) is None:
            return False
        period = min(max((soonest - self._clock) / 20, _CLOCK_PERIODS[0]), _CLOCK_PERIODS[1])
        return self._clock - self.counts.clock >= period

    def _accept(self) -> tuple[int, int]:
        self.counts = replace(self.counts, accepted=self.counts.accepted + 1)
        return self.counts.term, self.counts.accepted


def _is_same_work(old: Target, new: Target) -> bool:
    """Say whether a robot that has the target can go on: it has at most walked."""
    work = [(t.demand, t.dwell, t.work, t.then, t.requires, t.robots) for t in (old, new)]
    return work[0] == work[1] and distance(old, new) <= STRIDE
