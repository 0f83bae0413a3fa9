"""The rules of a target's life. The acting matcher writes the book through them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from glmm_matching.errands.book import Book, Duty, Ending, Job, Posting
from glmm_matching.errands.messages import Claim, Event, Happening, Stage
from glmm_matching.errands.tracking import STRIDE, distance
from glmm_matching.patches import difference, patched
from glmm_matching.scenario.model import Target

BAN = 60.0
"""Seconds after a target's last failure, in which no robot that failed at it may try again.

With a clock for each robot, the nearest could take turns for ever, and the others never try.
"""
_OVERTAKING = 10
"""A target becomes urgent after this many others are done, and two for each that was waiting."""


class Ledger:
    """A draft of the next book. `post` turns what has changed into a posting."""

    def __init__(self, book: Book, new_number: Callable[[], int]) -> None:
        self.book, self.counts = book, book.counts
        self.jobs, self.duties = dict(book.jobs), dict(book.duties)
        self.receipts: list[int] = []
        self._new_number = new_number
        self._events: list[Event] = []
        self._endings: list[Ending] = []
        self._failed_at: dict[str, float] = {}

    def post(self, published: int) -> Posting | None:
        """Return the change, if there is any. The first `published` events need not be kept."""
        book, events = self.book, self.counts.events + len(self._events)
        jobs, duties = difference(book.jobs, self.jobs), difference(book.duties, self.duties)
        is_in_order = list(patched(book.jobs, jobs)) == list(self.jobs)
        self.counts = replace(self.counts, events=events)
        if is_in_order and not (jobs or duties) and self.counts == book.counts:
            return None
        posting = Posting(
            self.counts,
            jobs,
            duties,
            tuple(self._events),
            events - published,
            tuple(self._endings),
            tuple(self.receipts),
            () if is_in_order else tuple(self.jobs),
        )
        self.book, self._events, self._endings, self.receipts = book.after(posting), [], [], []
        return posting

    def holders(self) -> dict[str, list[str]]:
        """Return each target's robots."""
        holders = defaultdict(list)
        for robot, duty in self.duties.items():
            holders[duty.target].append(robot)
        return holders

    def has_ended(self, name: str) -> bool:
        """Say whether this target has lately been done or given up."""
        return any(ending.target.name == name for ending in (*self.book.endings, *self._endings))

    def put(self, targets: Sequence[Target], is_tracked: bool = False) -> None:
        """Add these targets, or change them."""
        backlog = len(self.jobs.keys() | {target.name for target in targets})
        due, holders = self.counts.done + _OVERTAKING + 2 * backlog, self.holders()
        for target in targets:
            job = self.jobs.get(target.name)
            if job is None or not _is_walk(job.target, target):
                self.jobs[target.name] = Job(target, self._new_number(), job.due if job else due)
            elif job.target != target:
                self.jobs[target.name] = replace(job, target=target)
                for robot in () if is_tracked else holders[target.name]:
                    self._renew(robot, self.duties[robot].serial)

    def remove(self, name: str, reason: str) -> None:
        del self.jobs[name]
        for robot in [robot for robot, duty in self.duties.items() if duty.target == name]:
            self.release(robot, reason)

    def reject(self, target: str | None, reason: str) -> None:
        self._events.append(Event(Happening.REJECTED, None, target, reason))

    def release(self, robot: str, reason: str) -> None:
        if duty := self.duties.pop(robot, None):
            self._events.append(Event(Happening.RELEASED, robot, duty.target, reason))

    def assign(
        self,
        choices: Mapping[str, str | None],
        reasons: Mapping[str, str],
        withheld: Collection[str] = (),
    ) -> None:
        """Put a decision in force. `reasons` says why some robots took no part in it."""
        for robot, duty in list(self.duties.items()):
            job = self.jobs[duty.target]
            if choices.get(robot) != duty.target:
                self.release(robot, reasons.get(robot, "the fleet has decided otherwise"))
            elif duty.place >= job.target.demand:
                self.release(robot, "the target wants fewer robots")
            elif duty.serial != job.serial:
                self._renew(robot, job.serial)
        taken = {(duty.target, duty.place) for duty in self.duties.values()}
        for robot, name in choices.items():
            if name not in self.jobs or robot in self.duties or robot in self.jobs[name].banned:
                continue
            job = self.jobs[name]
            place = next((p for p in range(job.target.demand) if (name, p) not in taken), None)
            if place is not None and name not in withheld:
                taken.add((name, place))
                self.duties[robot] = Duty(name, job.serial, self._new_number(), place)
                self._events.append(Event(Happening.ASSIGNED, robot, name, "the fleet's decision"))

    def hear(self, claims: Mapping[str, Claim], now: float) -> None:
        """Take what the robots say of their work."""
        served = defaultdict(list)
        for robot, claim in claims.items():
            duty = self.duties.get(robot)
            if duty and (duty.number, duty.serial) == (claim.duty, self.jobs[duty.target].serial):
                if claim.stage is Stage.FAILED:
                    self._fail(robot, claim.reason, now)
                elif claim.stage is Stage.ARRIVED:
                    self._arrive(robot, claim.reason)
            for name, serial in claim.served.items():
                if name in self.jobs and self.jobs[name].serial == serial:
                    served[name].append(robot)
        for name, robots in served.items():
            if len(robots) >= (demand := self.jobs[name].target.demand):
                self._finish(name, robots[:demand])

    def review(self, able: Callable[[str], Collection[str]], now: float) -> None:
        """Give up, or allow another try. `able` names the robots to which a target is open."""
        holders = self.holders()
        for name, job in [(name, job) for name, job in self.jobs.items() if job.failures]:
            target, robots = job.target, able(name)
            untried = {*robots, *holders[name]} - (job.failures.keys() - holders[name])
            if robots and len(untried) < (1 if target.dwell is None else target.demand):
                self._give_up(job)
            elif job.banned and len(holders[name]) < target.demand:
                has_lapsed = now - self._failed_at.setdefault(name, now) >= BAN
                self.jobs[name] = replace(job, banned=()) if has_lapsed else job
        self._failed_at = {name: at for name, at in self._failed_at.items() if name in self.jobs}

    def break_deadlock(self, able: Callable[[str], Collection[str]]) -> None:
        """If a decision lets no target be finished, make the oldest one that can be urgent."""
        holders = self.holders()
        jobs = [job for job in self.jobs.values() if job.target.dwell is not None]
        if any(len(holders[job.target.name]) >= job.target.demand for job in jobs):
            return
        for job in sorted(jobs, key=lambda job: job.due):
            if len(set(able(job.target.name)) - set(job.banned)) >= job.target.demand:
                self.jobs[job.target.name] = replace(job, due=-1)
                return

    def _renew(self, robot: str, serial: int) -> None:
        duty = self.duties[robot]
        self.duties[robot] = Duty(duty.target, serial, self._new_number(), duty.place)

    def _arrive(self, robot: str, reason: str) -> None:
        duty = self.duties[robot]
        if not duty.has_arrived:
            self.duties[robot] = replace(duty, has_arrived=True)
            reason = reason or "it stands at the target"
            self._events.append(Event(Happening.ARRIVED, robot, duty.target, reason))

    def _fail(self, robot: str, reason: str, now: float) -> None:
        name = self.duties.pop(robot).target
        job = self.jobs[name]
        failures = job.failures | {robot: reason}
        self.jobs[name] = replace(job, failures=failures, banned=(*job.banned, robot))
        self._failed_at[name] = now
        self._events.append(Event(Happening.FAILED, robot, name, reason))

    def _finish(self, name: str, robots: Sequence[str]) -> None:
        target = self.jobs[name].target
        for robot in robots:
            if robot in self.duties and self.duties[robot].target == name:
                self._arrive(robot, "")
                del self.duties[robot]
            reason = f"it stood there for {target.dwell or 0:g} s"
            self._events.append(Event(Happening.DONE, robot, name, reason))
        self.remove(name, f"done by {', '.join(robots)}")
        self._endings.append(Ending(target, tuple(robots)))
        self.counts = replace(self.counts, done=self.counts.done + 1)

    def _give_up(self, job: Job) -> None:
        reasons = "; ".join(f"{robot}: {reason}" for robot, reason in job.failures.items())
        self.remove(job.target.name, "the target is given up")
        self._events.append(Event(Happening.FAILED, None, job.target.name, reasons))
        self._endings.append(Ending(job.target, (), reasons))
        self.counts = replace(self.counts, failed=self.counts.failed + 1)


def _is_walk(old: Target, new: Target) -> bool:
    return (old.demand, old.dwell) == (new.demand, new.dwell) and distance(old, new) <= STRIDE
