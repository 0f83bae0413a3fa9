"""A robot's part in a target's life: it goes from stop to stop, and home when it has none."""

import math
from dataclasses import dataclass, replace
from itertools import count

from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.pose import Point
from glmm_matching.model.target import Stop, Target
from glmm_matching.targets.feedback import Feedback
from glmm_matching.targets.table import Assignment, TargetRecord, TargetTable
from glmm_matching.targets.visit import Visit, WorkCall

WORK_TIMEOUT = 300.0
_QUEUE_DISTANCE = 3.0
"""Metres from a place that is in use, at which a robot stops and waits its turn."""
_HOME_RETRY = 30.0
"""Seconds after which a robot that could not get home, or dock there, tries again."""
_LONGEST_MESSAGE = 200


@dataclass(frozen=True)
class Situation:
    """What a robot knows of itself, besides the table."""

    may_drive: bool = True
    is_in_contact: bool = True
    must_charge: bool = False
    position: Point | None = None
    fallback: Point | None = None
    """Where to wait in place of its home, while it is cut off."""


@dataclass(frozen=True)
class Job:
    """The stop that a robot is on, with the assignment and the target that it belongs to."""

    assignment: Assignment
    record: TargetRecord
    stop: int

    @property
    def id(self) -> str:
        """The same for each try at this stop, by any robot, and for no other stop or round."""
        return "-".join(map(str, (*self.record.origin, self.record.round, self.stop)))


class TargetExecutor:
    """Turns a robot's assignments into goals and calls, and their outcomes into feedback."""

    def __init__(self, robot: str, boot: int, home: Stop | None = None) -> None:
        self.goal: Goal | None = None
        """None until the robot knows what the fleet wants of it."""
        self.job: Job | None = None
        self.visit: Visit | None = None
        """To the job's stop, or with no job, to the robot's home."""
        self.plan: list[Assignment] = []
        """What it has yet to serve, starting with its job."""
        self.home, self.work_timeout = home, WORK_TIMEOUT
        self.work_seconds: dict[str, float] = {}
        """How long each kind of work took last."""
        self._robot = robot
        self._numbers = count(boot << 21)
        self._served: dict[str, TargetRecord] = {}
        self._load: Job | None = None
        """Its next stop, of a target that it has begun. The table may not know that yet."""
        self._worked = ""
        """The id of the last job whose work succeeded."""
        self._hold_up, self._distance = "", math.inf
        self._was_charging = False

    @property
    def call(self) -> WorkCall | None:
        """The work that is to be done now. Answer it with `on_work`."""
        return self.visit.call if self.visit else None

    @property
    def has_begun(self) -> bool:
        """Say whether it is at work on a target that can be finished."""
        job, visit = self.job, self.visit
        if job is None or job.record.target.dwell is None:
            return self._load is not None
        return bool(
            job.stop or job.assignment.has_arrived or (visit and visit.stage is Stage.ARRIVED)
        )

    @property
    def feedback(self) -> Feedback:
        served = {name: record.serial for name, record in self._served.items()}
        job, visit, load = self.job, self.visit, self._load
        if job is None or visit is None:
            is_returning = visit is not None and visit.stage is Stage.DRIVING
            return Feedback(
                0, reason=visit.reason if visit else "", served=served, is_returning=is_returning
            )
        return Feedback(
            job.assignment.number,
            visit.stage,
            self._hold_up or visit.reason,
            served,
            job.stop,
            self._distance < 2 * _QUEUE_DISTANCE and visit.stage is Stage.DRIVING,
            visit.is_final,
            (load.assignment.target, load.record.serial) if load else None,
        )

    def follow(self, table: TargetTable, situation: Situation, now: float) -> None:
        visit = self.visit
        if visit and visit.call and now - (visit.called_at or 0.0) > self.work_timeout:
            visit.end_work(False, f"no answer in {self.work_timeout:g} s", True, now)
        if not self.call:
            self._serve(table, situation, now)
        if self.call:
            # Whatever becomes of its target, it does not drive off in the middle of its work.
            self.plan = self._plan(table, situation)
        else:
            self._choose(table, situation, now)
        here, there = situation.position, self.visit and self.visit.target.position
        self._distance = math.dist(here, there) if here and there else math.inf
        self._hold_up = self._reason_to_wait() if situation.is_in_contact else ""
        is_docking = self.job is None and self.visit and self.visit.called_at is not None
        if self.visit and situation.may_drive and not (self._hold_up or is_docking):
            self.goal = self.visit.goal
        elif self.goal is None or self.goal.target is not None:
            self.goal = Goal(next(self._numbers), None)

    def on_progress(self, progress: Progress, now: float) -> None:
        if self.visit:
            self.visit.on_progress(progress, now)

    def on_work(
        self, number: int, success: bool, message: str, now: float, was_called: bool = True
    ) -> None:
        """Take the answer to a call. If the service was not there, another robot may try."""
        visit = self.visit
        if visit and visit.call and visit.call.number == number and visit.called_at is not None:
            visit.end_work(success, message[:_LONGEST_MESSAGE], was_called, now)
            self.work_seconds[visit.work] = now - visit.called_at
            self._worked = self.job.id if success and self.job else self._worked

    def on_work_state(self, number: int, words: str) -> None:
        """Say in the status how a call stands, such as "waits for the service"."""
        if self.visit and self.visit.call and self.visit.call.number == number:
            self.visit.reason = f"work '{self.visit.work}' {words}"

    def forget_settled(self, committed: TargetTable, newest: TargetTable) -> None:
        """Stop claiming what most of the fleet knows to be over."""
        for name, served in list(self._served.items()):
            records = committed.records.get(name), newest.records.get(name)
            if not any(record and record.serial == served.serial for record in records):
                del self._served[name]

    def _choose(self, table: TargetTable, situation: Situation, now: float) -> None:
        """Settle which stop the robot is to be on."""
        self.plan, last = self._plan(table, situation), self.job
        assignment = self.plan[0] if self.plan and situation.may_drive else None
        record = table.records[assignment.target] if assignment else None
        if assignment and record and record.serial == assignment.serial:
            stop = max(assignment.stop, self._load.stop if self._load else 0)
            self._take(Job(assignment, record, min(stop, len(record.target.then))))
        elif not (assignment and last and last.assignment.target == assignment.target):
            # Else it keeps its goal, until the fleet has decided on the changed target.
            self._go_home(situation, now)
        self._was_charging = situation.must_charge and self.job is None

    def _plan(self, table: TargetTable, situation: Situation) -> list[Assignment]:
        whole, job = table.plan(self._robot), self.job
        plan = [each for each in whole if not self._has_served(each)]
        if load := self._load:
            name, record = load.assignment.target, table.records.get(load.assignment.target)
            carriers = [
                r for r, each in table.assignments.items() if each.target == name and each.stop
            ]
            if not record or record.serial != load.record.serial or {*carriers} - {self._robot}:
                self._load = None
            elif not carriers:
                return [load.assignment, *(each for each in plan[1:] if plan[0].target == name)]
        if not plan:
            return plan
        is_on_it = job is not None and job.assignment.target == plan[0].target
        if situation.must_charge:
            return plan[:1] if plan[0].stop or (is_on_it and self.has_begun) else []
        # The fleet gives the next targets of a robot that it does not hear to others.
        return plan if situation.is_in_contact or is_on_it or plan[0] is whole[0] else []

    def _has_served(self, assignment: Assignment) -> bool:
        served = self._served.get(assignment.target)
        return bool(served and served.serial == assignment.serial and served.target.demand == 1)

    def _take(self, job: Job) -> None:
        last, self.job, target = self.job, job, job.record.target
        is_same = last and (last.assignment.number, last.stop) == (job.assignment.number, job.stop)
        if is_same and last and last.record is job.record:
            return
        stop = target.stops[job.stop]
        goal = Target(target.name, stop.position, target.demand, stop.heading, stop.dwell)
        if is_same and self.visit:
            self.visit.aim(goal)
        else:
            work = "" if job.id == self._worked else stop.work
            self.visit = Visit(goal, job.assignment.place, work, self._numbers)

    def _go_home(self, situation: Situation, now: float) -> None:
        visit, home = None if self.job else self.visit, self.home
        if situation.fallback and not (home and situation.must_charge):
            home = Stop(situation.fallback)
        if visit and home and visit.target.position != home.position:
            visit = None
        has_failed = visit and visit.stage is Stage.FAILED and now - visit.changed_at > _HOME_RETRY
        if home is None or not situation.may_drive:
            visit = None
        elif visit is None or has_failed or (situation.must_charge and not self._was_charging):
            goal = Target(f"{self._robot}'s home", home.position, 1, home.heading)
            visit = Visit(goal, 0, home.work if situation.must_charge else "", self._numbers)
        self.job, self.visit = None, visit

    def _serve(self, table: TargetTable, situation: Situation, now: float) -> None:
        """Start the stop's work when it is due, and note when the stop is done."""
        job, visit = self.job, self.visit
        # A team must stand there together. One robot's work counts even if it is called away.
        self._served = {n: r for n, r in self._served.items() if r.target.demand == 1}
        if job is None and visit and visit.stage is Stage.ARRIVED and situation.may_drive:
            visit.start_work(now)
        if job is None or visit is None or not visit.has_dwelt(now):
            return
        target, record = job.record.target, table.records.get(job.assignment.target)
        if record is None or record.serial != job.record.serial:
            return
        if visit.called_at is None and not self._may_start(job, table, situation):
            return
        visit.start_work(now)
        if not visit.has_worked:
            return
        if job.stop == len(target.then):
            self._served[target.name], self._load = job.record, None
        else:
            self._load = replace(job, stop=job.stop + 1)

    def _may_start(self, job: Job, table: TargetTable, situation: Situation) -> bool:
        """Work and loads wait for the matcher's word, after which no other robot is sent."""
        target = job.record.target
        if not situation.may_drive:
            return False
        if not (target.work or target.then) or job.stop:
            return True
        there = [
            robot
            for robot, each in table.assignments.items()
            if each.target == target.name and each.has_arrived
        ]
        is_confirmed = self._robot in there and len(there) >= target.demand
        return is_confirmed or (target.demand == 1 and not situation.is_in_contact)

    def _reason_to_wait(self) -> str:
        job, visit = self.job, self.visit
        if not (job and visit and job.assignment.blocked_by and job.stop == job.assignment.stop):
            return ""
        is_due = visit.stage is Stage.DRIVING and (
            self._hold_up or self._distance < _QUEUE_DISTANCE
        )
        return f"its place is in use by {job.assignment.blocked_by}" if is_due else ""
