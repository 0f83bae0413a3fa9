"""The formulation of a problem: how many places can be filled, and which must be."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from glmm_matching.arrays import Mask
from glmm_matching.matcher.certifier import Certifier
from glmm_matching.matcher.rounding import most_places, servable
from glmm_matching.model.goal import Stage
from glmm_matching.protocol.messages import Report
from glmm_matching.protocol.problem import Formulation, MatchingProblem
from glmm_matching.targets.lifecycle import TargetLifecycle


class ProblemBuilder:
    """Remembers which pairs were closed, so that the next problem mostly needs no second try."""

    def __init__(self) -> None:
        self._closed: dict[int, set[str]] = {}
        """By the record's serial."""

    def able(self, serial: int, robots: Collection[str]) -> list[str]:
        return [robot for robot in robots if robot not in self._closed.get(serial, ())]

    def first_try(
        self,
        epoch: int,
        members: dict[str, int],
        reports: Mapping[str, Report],
        lifecycle: TargetLifecycle,
    ) -> Formulation:
        records = tuple(lifecycle.records.values())
        problem = MatchingProblem(
            Formulation(epoch, epoch, members, 0, kept=_kept(members, reports, lifecycle)), records
        )
        self._closed = {
            j.serial: self._closed[j.serial] for j in records if j.serial in self._closed
        }
        is_open = np.ones((len(members), len(records)), dtype=bool)
        for k, record in enumerate(records):
            if closed := self._closed.get(record.serial):
                is_open[:, k] = [robot not in closed for robot in members]
        for row, robot in zip(is_open, members, strict=True):
            row[problem.barred(robot)] = False
        return _fitted(problem, is_open, is_open, lifecycle.counts.done)

    def learn(self, certifier: Certifier, done: int) -> Formulation:
        """Return the right formulation, now that every member has said what is closed to it."""
        problem, is_open = certifier.problem, certifier.is_open
        for row, robot in zip(is_open, problem.formulation.members, strict=True):
            barred = set(problem.barred(robot))
            for k, record in enumerate(problem.records):
                if not row[k] and k not in barred:
                    self._closed.setdefault(record.serial, set()).add(robot)
                elif row[k] and record.serial in self._closed:
                    self._closed[record.serial].discard(robot)
        return _fitted(problem, is_open, is_open & ~certifier.is_far, done)


def _fitted(problem: MatchingProblem, is_open: Mask, is_near: Mask, done: int) -> Formulation:
    demands, records = problem.demands(), problem.records
    places = most_places(is_near, demands)
    overdue = [
        k
        for k, record in enumerate(records)
        if record.target.dwell is not None
        and record.due <= done
        and record.target.demand == demands[k]
    ]
    urgent = servable(is_open, demands, sorted(overdue, key=lambda k: records[k].due))
    needs_far = is_near is not is_open and (
        places < most_places(is_open, demands) or urgent != servable(is_near, demands, urgent)
    )
    return replace(problem.formulation, places=places, urgent=urgent, needs_far_costs=needs_far)


def _kept(
    members: Collection[str], reports: Mapping[str, Report], lifecycle: TargetLifecycle
) -> dict[str, int]:
    """Robots that are all at a target with a dwell have begun their work, and finish it."""
    at_work = {
        robot: assignment.target
        for robot, assignment in lifecycle.assignments.items()
        if robot in members
        and (reports[robot].work.feedback.assignment, reports[robot].work.feedback.stage)
        == (assignment.number, Stage.ARRIVED)
        and (record := lifecycle.records[assignment.target]).target.dwell is not None
        and record.serial == assignment.serial
    }
    counts, index = Counter(at_work.values()), {name: k for k, name in enumerate(lifecycle.records)}
    return {
        robot: index[name]
        for robot, name in at_work.items()
        if counts[name] == lifecycle.records[name].target.demand
    }
