"""When a robot will be free, and where, so that it can bid for its next target in time."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from glmm_matching.agent.costs import Start
from glmm_matching.model.goal import Stage
from glmm_matching.model.pose import Point
from glmm_matching.model.target import Target
from glmm_matching.targets.executor import TargetExecutor
from glmm_matching.targets.feedback import HORIZON, LOOKAHEAD, Forecast
from glmm_matching.targets.table import Assignment, TargetTable
from glmm_matching.targets.visit import Visit

_LONGEST_PLAN = 3
_SLACK, _GRACE = 1.5, 5.0
"""A robot is late after this many times the time that it expected, and this many seconds."""
_FIRST_SPEED = 0.5
"""Metres a second, until the robot has driven."""
_SAMPLING = 1.0
_STANDING = 0.03
"""Metres a second that count as standing still."""
_MEMORY = 0.8


@dataclass(frozen=True)
class Leg:
    """One target of a robot's plan, with its times in seconds from now."""

    assignment: Assignment
    arrival: float
    finish: float
    end: Point


class Forecaster:
    """Measures a robot's speed and the fleet's decisions, and times the robot's plan by them."""

    def __init__(self, executor: TargetExecutor) -> None:
        self.forecast = Forecast()
        self.speed = _FIRST_SPEED
        self.decision_time = 3.0
        """Seconds from when the robot learns of a problem until it has the decision."""
        self._executor = executor
        self._legs: list[Leg] = []
        self._sample: tuple[Point, float] | None = None
        self._moved_at = -math.inf
        self._visit: Visit | None = None
        self._deadlines: dict[Stage, float] = {}
        self._firm: set[int] = set()
        self._gathering_until = -math.inf
        """When it last saw its team short of a robot. The dwell counts from the last arrival."""

    def note_decision(self, seconds: float) -> None:
        self.decision_time = _blend(self.decision_time, min(seconds, HORIZON))

    def update(self, table: TargetTable, position: Point | None, now: float) -> None:
        executor = self._executor
        job, visit = executor.job, executor.visit
        is_on_plan = (
            job
            and job.record.target.dwell is not None
            and any(each.number == job.assignment.number for each in executor.plan[:1])
        )
        if not (is_on_plan and visit and position):
            self.forecast, self._legs, self._sample = Forecast(), [], None
            return
        if visit is not self._visit:
            self._visit, self._deadlines, self._sample = visit, {}, None
            self._gathering_until = -math.inf
            # It has just set out, so that it has not moved yet says nothing.
            self._moved_at = now if self._moved_at > -math.inf else self._moved_at
        self._measure_speed(visit, position, now)
        self._legs = self._time_plan(table, position, now)
        # Next targets are kept as late as can be, since each leaves the other robots less choice.
        least = 2 * self.decision_time
        horizons = max(HORIZON, least), *[least] * (_LONGEST_PLAN - 1)
        firm = [
            leg
            for leg, horizon in zip(self._legs, horizons, strict=False)
            if leg.arrival <= horizon or leg.assignment.number in self._firm
        ]
        if not firm or self._is_late(visit, position, now):
            self.forecast, self._firm = Forecast(), set()
            return
        last, self._firm = firm[-1], {leg.assignment.number for leg in firm}
        # Once it bids it goes on bidding, or noise at the limit would open problem after problem.
        was_bidding = (
            self.forecast.free_in is not None and self.forecast.firm == last.assignment.target
        )
        is_soon = last.finish <= LOOKAHEAD + was_bidding * _GRACE
        self.forecast = Forecast(last.assignment.target, round(last.finish) if is_soon else None)

    def start(self, kept: Collection[str], table: TargetTable) -> Start:
        """Return where to bid from, in a problem that leaves the robot these targets."""
        legs = [leg for leg in self._legs if leg.assignment.target in kept]
        position, finish = (legs[-1].end, legs[-1].finish) if legs else (None, 0.0)
        metres = self.speed * (min(finish, 2 * LOOKAHEAD) - self.decision_time)
        following = next((leg for leg in self._legs if leg.assignment.target not in kept), None)
        is_moving = bool(legs) or self._sample is None or self._sample[1] - self._moved_at < _GRACE
        if metres < 0 and following and is_moving and self._moved_at > -math.inf:
            return Start(position, 0.0, table.records[following.assignment.target].target, -metres)
        return Start(position, max(metres, 0.0))

    def _measure_speed(self, visit: Visit, position: Point, now: float) -> None:
        if visit.stage is not Stage.DRIVING:
            self._sample = None
            self._moved_at = now if self._moved_at > -math.inf else self._moved_at
        elif self._sample is None:
            self._sample = position, now
        elif (seconds := now - self._sample[1]) >= _SAMPLING:
            speed = math.dist(position, self._sample[0]) / seconds
            # A pose may come only now and then, so one that is unchanged ends no sample.
            if speed > _STANDING:
                self.speed = _blend(self.speed, speed) if self._moved_at > -math.inf else speed
                self._moved_at = now
            if speed or seconds > _GRACE:
                self._sample = position, now

    def _time_plan(self, table: TargetTable, here: Point, now: float) -> list[Leg]:
        executor, legs, time = self._executor, list[Leg](), 0.0
        for assignment in executor.plan:
            target = table.records[assignment.target].target
            job, visit = (None, None) if legs else (executor.job, executor.visit)
            stops, arrival = target.stops[job.stop if job else 0 :], None
            for stop in stops:
                if stop.position is None or stop.dwell is None:
                    return legs
                if visit and visit.stage is Stage.ARRIVED and stop is stops[0]:
                    arrival, time = 0.0, self._stay_left(visit, now)
                else:
                    time += math.dist(here, stop.position) / self.speed
                    arrival = time if arrival is None else arrival
                    time += stop.dwell + executor.work_seconds.get(stop.work, 0.0)
                here = stop.position
            if target.demand > 1 and not _is_whole_team_there(table, target):
                time = math.inf
                self._gathering_until = now if not legs else self._gathering_until
            legs.append(Leg(assignment, 0.0 if job and job.stop else arrival or 0.0, time, here))
        return legs

    def _stay_left(self, visit: Visit, now: float) -> float:
        work = self._executor.work_seconds.get(visit.work, 0.0)
        if visit.called_at is not None:
            return max(work - (now - visit.called_at), 0.0)
        of_the_team = self._gathering_until + (visit.target.dwell or 0.0) - now
        return max(visit.dwell_left(now), of_the_team) + work

    def _is_late(self, visit: Visit, position: Point, now: float) -> bool:
        goal = visit.target.position
        if visit.stage is Stage.FAILED or not goal:
            return True
        if visit.stage is Stage.DRIVING and now - self._moved_at > _GRACE:
            return True
        if self._legs[0].finish == math.inf:
            return False  # it waits for its team, and promises nothing
        if visit.stage is Stage.ARRIVED:
            expected = self._stay_left(visit, now)
        else:
            expected = math.dist(position, goal) / self.speed
        return now > self._deadlines.setdefault(visit.stage, now + _SLACK * expected + _GRACE)


def _is_whole_team_there(table: TargetTable, target: Target) -> bool:
    there = (a.has_arrived for a in table.assignments.values() if a.target == target.name)
    return sum(there) >= target.demand


def _blend(average: float, sample: float) -> float:
    return _MEMORY * average + (1 - _MEMORY) * sample
