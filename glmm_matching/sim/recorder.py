"""What the robots of a simulated shift really do, measured from outside the fleet."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.model.target import Target
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.targets.conditions import may_take
from glmm_matching.targets.executor import Job

_TRAIL_PERIOD = 0.5
_EARLY = 0.25
"""Seconds. A robot may have left before the sample that would see its dwell end."""


class Phase(Enum):
    """What a robot is doing."""

    DRIVING = "driving"
    CARRYING = "driving to a later stop"
    QUEUING = "waiting for its place"
    STANDING = "at a stop"
    GATHERING = "waiting for its team"
    RETURNING = "returning"
    """To its home, or to where it last heard the fleet."""
    CHARGING = "charging"
    """From when its battery is low, so with the drive home."""
    IDLE = "idle"
    OVERLOOKED = "idle while a target waits"


@dataclass
class Span:
    """A stretch of one robot's time, in one phase and for one target."""

    phase: Phase
    target: str | None
    start: float
    end: float


@dataclass
class _Round:
    """One turn of a target, from when it is due until it ends."""

    target: Target
    due: float
    is_served: bool = False
    """Its last dwell has passed, whether or not the fleet knows yet."""


class ShiftRecorder:
    """Samples the robots' goals and positions, for the waits, the idle time and the timeline."""

    def __init__(self, fleet: SimulatedFleet) -> None:
        self.timeline: dict[str, list[Span]] = {name: [] for name in fleet.positions}
        self.trails = {name: [place] for name, place in fleet.positions.items() if place}
        self.targets: dict[str, Target] = {}
        """All that the shift has had."""
        self.backlog: list[tuple[float, int]] = []
        """How many targets were due and not yet reached, at each time when that changed."""
        self._fleet = fleet
        self._open: dict[str, _Round] = {}
        self._unreached: dict[str, _Round] = {}
        self._waits: list[float] = []
        self._gathered: dict[str, tuple[object, float]] = {}
        """For each robot, the stop at which it has stood with its whole team, and since when."""
        self._now = self._trailed_at = 0.0

    def expect(self, targets: Iterable[Target], now: float) -> None:
        """Note targets that the fleet is given now."""
        for target in targets:
            self.targets[target.name] = target
            self.close(target.name, now)
            self._begin(_Round(target, now + target.after))

    def close(self, name: str, now: float, is_done: bool = False) -> None:
        """Note that a target has ended."""
        if (round_ := self._open.pop(name, None)) is None:
            return
        if self._unreached.pop(name, None) and now > round_.due:
            self._waits.append(now - round_.due)
        if is_done and round_.target.repeat is not None:
            self._begin(_Round(round_.target, now + round_.target.repeat))

    def is_open(self, name: str | None) -> bool:
        return name in self._open

    def waits(self, now: float) -> list[float]:
        """Return each wait from a target's being due until a robot stood at it, or until now."""
        return self._waits + [now - v.due for v in self._unreached.values() if v.due < now]

    def seconds_in(self, phase: Phase) -> float:
        spans = (span for spans in self.timeline.values() for span in spans)
        return sum(span.end - span.start for span in spans if span.phase is phase)

    def sample(self, now: float) -> None:
        fleet, last, self._now = self._fleet, self._now, now
        jobs = {name: job for name, robot in fleet.robots.items() if (job := robot.executor.job)}
        holders = Counter(job.record.target.name for job in jobs.values())
        present = Counter(
            job.record.target.name for name, job in jobs.items() if self._is_at_stop(name, job)
        )
        waiting: list[Target] | None = None
        for robot in fleet.scenario.robots:
            job = jobs.get(robot.name)
            phase = self._phase_of_job(robot.name, job, present) if job else self._phase(robot.name)
            name = job.record.target.name if job and phase is not Phase.IDLE else None
            if phase in (Phase.IDLE, Phase.RETURNING):
                waiting = self._waiting(holders) if waiting is None else waiting
                place = fleet.positions[robot.name]
                if any(_may_take(robot, place, target) for target in waiting):
                    phase = Phase.OVERLOOKED
            spans = self.timeline[robot.name]
            if spans and spans[-1].phase is phase and spans[-1].target == name:
                spans[-1].end = now
            else:
                spans.append(Span(phase, name, last, now))
        if now - self._trailed_at >= _TRAIL_PERIOD:
            self._trailed_at = now
            self._extend_trails()

    def _begin(self, round_: _Round) -> None:
        self._open[round_.target.name] = self._unreached[round_.target.name] = round_

    def _is_at_stop(self, robot: str, job: Job) -> bool:
        return job.record.target.stops[job.stop].position in (None, self._fleet.positions[robot])

    def _phase(self, robot: str) -> Phase:
        """Return the phase of a robot that has no target."""
        agent = self._fleet.robots.get(robot)
        if agent and agent.worker.battery.must_charge:
            return Phase.CHARGING
        home = agent.executor.goal.target if agent and agent.executor.goal else None
        is_away = home and home.position != self._fleet.positions[robot]
        return Phase.RETURNING if is_away else Phase.IDLE

    def _phase_of_job(self, robot: str, job: Job, present: Counter[str]) -> Phase:
        now, target = self._now, job.record.target
        if not self._is_at_stop(robot, job):
            goal = self._fleet.robots[robot].executor.goal
            is_driving = goal and goal.target
            return (Phase.CARRYING if job.stop else Phase.DRIVING) if is_driving else Phase.QUEUING
        round_ = self._open.get(target.name)
        if round_ is None or round_.due > now:
            return Phase.IDLE  # it has ended, and the robot has yet to hear so
        if self._unreached.pop(target.name, None):
            self._waits.append(now - round_.due)
        dwell, stop = target.stops[job.stop].dwell, (job.assignment.number, job.stop)
        if self._gathered.get(robot, (None,))[0] != stop:
            if present[target.name] < target.demand and dwell is not None:
                return Phase.GATHERING
            self._gathered[robot] = stop, now
        if dwell is None or job.stop < len(target.then):
            return Phase.STANDING
        stood = now - self._gathered[robot][1]
        round_.is_served = stood > dwell - _EARLY
        return Phase.IDLE if stood > dwell and not target.stops[-1].work else Phase.STANDING

    def _waiting(self, holders: Counter[str]) -> list[Target]:
        now, state = self._now, self._fleet.matcher.committed.dispatch
        closed = set(state.health.closed_to_all)  # only the robots know what they have a path to
        return [
            round_.target
            for name, round_ in self._open.items()
            if round_.due <= now
            and name not in closed
            and not round_.is_served
            and holders[name] < round_.target.demand
        ]

    def _extend_trails(self) -> None:
        now = self._now
        for name, trail in self.trails.items():
            if (place := self._fleet.positions[name]) and place != trail[-1]:
                trail.append(place)
        count = sum(round_.due <= now for round_ in self._unreached.values())
        if not self.backlog or self.backlog[-1][1] != count:
            self.backlog.append((now, count))


def _may_take(robot: RobotSpec, place: Point | None, target: Target) -> bool:
    if robot.costs is not None:
        cost = robot.costs.get(target.name, math.inf)
    else:
        cost = math.dist(place, target.position) if place and target.position else 0.0
    return (
        cost <= robot.range
        and cost < math.inf
        and target.name not in robot.forbidden
        and may_take(robot.name, robot.capabilities, target)
    )
