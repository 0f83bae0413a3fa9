"""The terms of a task: how many places can be filled, and which must be."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from glmm_matching.arrays import Mask
from glmm_matching.errands.ledger import Ledger
from glmm_matching.errands.messages import Stage
from glmm_matching.matching.matcher.rounding import most_places, servable
from glmm_matching.matching.matcher.search import Search
from glmm_matching.matching.messages import Report
from glmm_matching.matching.plan import Task, Terms


class Posing:
    """Remembers which pairs were closed, so that the next task mostly needs no second try."""

    def __init__(self) -> None:
        self._closed: dict[int, set[str]] = {}
        """By the job's serial."""

    def able(self, serial: int, robots: Collection[str]) -> list[str]:
        return [robot for robot in robots if robot not in self._closed.get(serial, ())]

    def first_try(
        self, epoch: int, members: dict[str, int], reports: Mapping[str, Report], ledger: Ledger
    ) -> Terms:
        jobs = tuple(ledger.jobs.values())
        task = Task(Terms(epoch, epoch, members, 0, pins=_pins(members, reports, ledger)), jobs)
        self._closed = {j.serial: self._closed[j.serial] for j in jobs if j.serial in self._closed}
        is_open = np.ones((len(members), len(jobs)), dtype=bool)
        for k, job in enumerate(jobs):
            if closed := self._closed.get(job.serial):
                is_open[:, k] = [robot not in closed for robot in members]
        for row, robot in zip(is_open, members, strict=True):
            row[task.barred(robot)] = False
        return _fitted(task, is_open, is_open, ledger.counts.done)

    def learn(self, search: Search, done: int) -> Terms:
        """Return the right terms, now that every member has said what is closed to it."""
        task, is_open = search.task, search.is_open
        for row, robot in zip(is_open, task.terms.members, strict=True):
            barred = set(task.barred(robot))
            for k, job in enumerate(task.jobs):
                if not row[k] and k not in barred:
                    self._closed.setdefault(job.serial, set()).add(robot)
                elif row[k] and job.serial in self._closed:
                    self._closed[job.serial].discard(robot)
        return _fitted(task, is_open, is_open & ~search.is_far, done)


def _fitted(task: Task, is_open: Mask, is_near: Mask, done: int) -> Terms:
    demands, jobs = task.demands(), task.jobs
    places = most_places(is_near, demands)
    overdue = [
        k
        for k, job in enumerate(jobs)
        if job.target.dwell is not None and job.due <= done and job.target.demand == demands[k]
    ]
    urgent = servable(is_open, demands, sorted(overdue, key=lambda k: jobs[k].due))
    needs_far = is_near is not is_open and (
        places < most_places(is_open, demands) or urgent != servable(is_near, demands, urgent)
    )
    return replace(task.terms, places=places, urgent=urgent, needs_far_costs=needs_far)


def _pins(
    members: Collection[str], reports: Mapping[str, Report], ledger: Ledger
) -> dict[str, int]:
    """Robots that are all at a target with a dwell have begun their work, and finish it."""
    at_work = {
        robot: duty.target
        for robot, duty in ledger.duties.items()
        if robot in members
        and (reports[robot].claim.duty, reports[robot].claim.stage) == (duty.number, Stage.ARRIVED)
        and (job := ledger.jobs[duty.target]).target.dwell is not None
        and job.serial == duty.serial
    }
    counts, index = Counter(at_work.values()), {name: k for k, name in enumerate(ledger.jobs)}
    return {
        robot: index[name]
        for robot, name in at_work.items()
        if counts[name] == ledger.jobs[name].target.demand
    }
