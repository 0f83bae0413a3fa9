"""The rules of a target's life. The acting matcher writes the table through them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.goal import Stage
from glmm_matching.model.target import Target
from glmm_matching.patches import difference, patched
from glmm_matching.targets.feedback import Feedback
from glmm_matching.targets.table import Assignment, Ending, TargetDelta, TargetRecord, TargetTable
from glmm_matching.targets.tracking import STRIDE, distance

BAN = 60.0
"""Seconds after a target's last failure, in which no robot that failed at it may try again.

With a clock for each robot, the nearest could take turns for ever, and the others never try.
"""
_OVERTAKING = 10
"""A target becomes urgent after this many others are done, and two for each that was waiting."""


class TargetLifecycle:
    """A draft of the next table. `flush` turns what has changed into a delta."""

    def __init__(self, table: TargetTable, new_number: Callable[[], int]) -> None:
        self.table, self.counts = table, table.counts
        self.records, self.assignments = dict(table.records), dict(table.assignments)
        self.receipts: list[int] = []
        self.dismissed: list[str] = []
        self._new_number = new_number
        self._events: list[Event] = []
        self._endings: list[Ending] = []
        self._failed_at: dict[str, float] = {}

    def flush(self, published: int) -> TargetDelta | None:
        """Return the change, if there is any. The first `published` events need not be kept."""
        table, events = self.table, self.counts.events + len(self._events)
        records, assignments = (
            difference(table.records, self.records),
            difference(table.assignments, self.assignments),
        )
        is_in_order = list(patched(table.records, records)) == list(self.records)
        self.counts = replace(self.counts, events=events)
        if is_in_order and not (records or assignments) and self.counts == table.counts:
            return None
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
        )
        self.dismissed = []
        self.table, self._events, self._endings, self.receipts = table.after(delta), [], [], []
        return delta

    def holders(self) -> dict[str, list[str]]:
        """Return each target's robots."""
        holders = defaultdict(list)
        for robot, assignment in self.assignments.items():
            holders[assignment.target].append(robot)
        return holders

    def has_ended(self, name: str) -> bool:
        """Say whether this target has lately been done or given up."""
        return any(ending.target.name == name for ending in (*self.table.endings, *self._endings))

    def put(self, targets: Sequence[Target], is_tracked: bool = False) -> None:
        """Add these targets, or change them."""
        backlog = len(self.records.keys() | {target.name for target in targets})
        due, holders = self.counts.done + _OVERTAKING + 2 * backlog, self.holders()
        for target in targets:
            record = self.records.get(target.name)
            if record is None or not _is_walk(record.target, target):
                serial, origin = self._new_number(), record.origin if record else self._accept()
                self.records[target.name] = TargetRecord(
                    target, serial, record.due if record else due, origin=origin
                )
            elif record.target != target:
                self.records[target.name] = replace(record, target=target)
                for robot in () if is_tracked else holders[target.name]:
                    self._renew(robot, self.assignments[robot].serial)

    def remove(self, name: str, reason: str) -> None:
        del self.records[name]
        for robot in [
            robot for robot, assignment in self.assignments.items() if assignment.target == name
        ]:
            self.release(robot, reason)

    def emit(self, event: Event) -> None:
        self._events.append(event)

    def release(self, robot: str, reason: str) -> None:
        if assignment := self.assignments.pop(robot, None):
            self._events.append(Event(EventKind.RELEASED, robot, assignment.target, reason))

    def assign(
        self,
        choices: Mapping[str, str | None],
        reasons: Mapping[str, str],
        withheld: Collection[str] = (),
    ) -> None:
        """Put a decision in force. `reasons` says why some robots took no part in it."""
        for robot, assignment in list(self.assignments.items()):
            record = self.records[assignment.target]
            if choices.get(robot) != assignment.target:
                self.release(robot, reasons.get(robot, "the fleet has decided otherwise"))
            elif assignment.place >= record.target.demand:
                self.release(robot, "the target wants fewer robots")
            elif assignment.serial != record.serial:
                self._renew(robot, record.serial)
        taken = {(assignment.target, assignment.place) for assignment in self.assignments.values()}
        for robot, name in choices.items():
            if (
                name not in self.records
                or robot in self.assignments
                or robot in self.records[name].banned
            ):
                continue
            record = self.records[name]
            place = next((p for p in range(record.target.demand) if (name, p) not in taken), None)
            if place is not None and name not in withheld:
                taken.add((name, place))
                self.assignments[robot] = Assignment(name, record.serial, self._new_number(), place)
                self._events.append(Event(EventKind.ASSIGNED, robot, name, "the fleet's decision"))

    def on_feedback(self, feedbacks: Mapping[str, Feedback], now: float) -> None:
        """Take what the robots say of their work."""
        served = defaultdict(list)
        for robot, feedback in feedbacks.items():
            assignment = self.assignments.get(robot)
            if assignment and (assignment.number, assignment.serial) == (
                feedback.assignment,
                self.records[assignment.target].serial,
            ):
                if feedback.stage is Stage.FAILED:
                    self._fail(robot, feedback.reason, now)
                elif feedback.stage is Stage.ARRIVED:
                    self._arrive(robot, feedback.reason)
            for name, serial in feedback.served.items():
                if name in self.records and self.records[name].serial == serial:
                    served[name].append(robot)
        for name, robots in served.items():
            if len(robots) >= (demand := self.records[name].target.demand):
                self._finish(name, robots[:demand])

    def review(self, able: Callable[[str], Collection[str]], now: float) -> None:
        """Give up, or allow another try. `able` names the robots to which a target is open."""
        holders = self.holders()
        for name, record in [
            (name, record) for name, record in self.records.items() if record.failures
        ]:
            target, robots = record.target, able(name)
            untried = {*robots, *holders[name]} - (record.failures.keys() - holders[name])
            if robots and len(untried) < (1 if target.dwell is None else target.demand):
                self._give_up(record)
            elif record.banned and len(holders[name]) < target.demand:
                has_lapsed = now - self._failed_at.setdefault(name, now) >= BAN
                self.records[name] = replace(record, banned=()) if has_lapsed else record
        self._failed_at = {name: at for name, at in self._failed_at.items() if name in self.records}

    def break_deadlock(self, able: Callable[[str], Collection[str]]) -> None:
        """If a decision lets no target be finished, make the oldest one that can be urgent."""
        holders = self.holders()
        records = [record for record in self.records.values() if record.target.dwell is not None]
        if any(len(holders[record.target.name]) >= record.target.demand for record in records):
            return
        for record in sorted(records, key=lambda record: record.due):
            if len(set(able(record.target.name)) - set(record.banned)) >= record.target.demand:
                self.records[record.target.name] = replace(record, due=-1)
                return

    def _accept(self) -> tuple[int, int]:
        self.counts = replace(self.counts, accepted=self.counts.accepted + 1)
        return self.counts.history, self.counts.accepted

    def _renew(self, robot: str, serial: int) -> None:
        assignment = self.assignments[robot]
        self.assignments[robot] = Assignment(
            assignment.target, serial, self._new_number(), assignment.place
        )

    def _arrive(self, robot: str, reason: str) -> None:
        assignment = self.assignments[robot]
        if not assignment.has_arrived:
            self.assignments[robot] = replace(assignment, has_arrived=True)
            reason = reason or "it stands at the target"
            self._events.append(Event(EventKind.ARRIVED, robot, assignment.target, reason))

    def _fail(self, robot: str, reason: str, now: float) -> None:
        name = self.assignments.pop(robot).target
        record = self.records[name]
        failures = record.failures | {robot: reason}
        self.records[name] = replace(record, failures=failures, banned=(*record.banned, robot))
        self._failed_at[name] = now
        self._events.append(Event(EventKind.FAILED, robot, name, reason))

    def _finish(self, name: str, robots: Sequence[str]) -> None:
        target = self.records[name].target
        for robot in robots:
            if robot in self.assignments and self.assignments[robot].target == name:
                self._arrive(robot, "")
                del self.assignments[robot]
            reason = f"it stood there for {target.dwell or 0:g} s"
            self._events.append(Event(EventKind.DONE, robot, name, reason))
        self.remove(name, f"done by {', '.join(robots)}")
        self._endings.append(Ending(target, tuple(robots)))
        self.counts = replace(self.counts, done=self.counts.done + 1)

    def _give_up(self, record: TargetRecord) -> None:
        reasons = "; ".join(f"{robot}: {reason}" for robot, reason in record.failures.items())
        self.remove(record.target.name, "the target is given up")
        self._events.append(Event(EventKind.FAILED, None, record.target.name, reasons))
        self._endings.append(Ending(record.target, (), reasons))
        self.counts = replace(self.counts, failed=self.counts.failed + 1)


def _is_walk(old: Target, new: Target) -> bool:
    return (old.demand, old.dwell) == (new.demand, new.dwell) and distance(old, new) <= STRIDE
