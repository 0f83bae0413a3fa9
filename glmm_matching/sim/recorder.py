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

_TRAIL_PERIOD = 0.5
_EARLY = 0.25
"""Seconds. A robot may have left before the sample that would see its dwell end."""


class Phase(Enum):
    """What a robot is doing."""

    DRIVING = "driving"
    STANDING = "at a stop"
    GATHERING = "waiting for its team"
    RETURNING = "returning"
    """To its home, or to where it last heard the fleet."""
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
class _Visit:
    """One round of a target, from when it is due until it ends."""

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
        self._open: dict[str, _Visit] = {}
        self._unreached: dict[str, _Visit] = {}
        self._waits: list[float] = []
        self._gathered: dict[str, tuple[int, float]] = {}
        """For each robot, the goal at which it has stood with its whole team, and since when."""
        self._sampled_at = self._trailed_at = 0.0

    def expect(self, targets: Iterable[Target], now: float) -> None:
        """Note targets that the fleet is given now."""
        for target in targets:
            self.targets[target.name] = target
            self.close(target.name, now)
            self._begin(_Visit(target, now + target.after))

    def close(self, name: str, now: float, is_done: bool = False) -> None:
        """Note that a target has ended."""
        if (visit := self._open.pop(name, None)) is None:
            return
        if self._unreached.pop(name, None) and now > visit.due:
            self._waits.append(now - visit.due)
        if is_done and visit.target.repeat is not None:
            self._begin(_Visit(visit.target, now + visit.target.repeat))

    def is_open(self, name: str | None) -> bool:
        return name in self._open

    def waits(self, now: float) -> list[float]:
        """Return each wait from a target's being due until a robot stood at it, or until now."""
        return self._waits + [now - v.due for v in self._unreached.values() if v.due < now]

    def seconds_in(self, phase: Phase) -> float:
        spans = (span for spans in self.timeline.values() for span in spans)
        return sum(span.end - span.start for span in spans if span.phase is phase)

    def sample(self) -> None:
        fleet, now = self._fleet, self._fleet.now
        goals = {
            name: (goal.number, goal.target)
            for name, robot in fleet.robots.items()
            if (goal := robot.executor.goal) and goal.target
        }
        holders = Counter(target.name for _, target in goals.values())
        present = Counter(
            t.name for name, (_, t) in goals.items() if t.position == fleet.positions[name]
        )
        waiting: list[Target] | None = None
        for robot in fleet.scenario.robots:
            phase, name = Phase.IDLE, None
            if robot.name in goals:
                number, target = goals[robot.name]
                phase, name = self._phase(robot.name, number, target, present[target.name])
            if name is None:
                waiting = self._waiting(holders) if waiting is None else waiting
                place = fleet.positions[robot.name]
                if any(_may_take(robot, place, target) for target in waiting):
                    phase = Phase.OVERLOOKED
            spans = self.timeline[robot.name]
            if spans and spans[-1].phase is phase and spans[-1].target == name:
                spans[-1].end = now
            else:
                spans.append(Span(phase, name, self._sampled_at, now))
        self._sampled_at = now
        if now - self._trailed_at >= _TRAIL_PERIOD:
            self._trailed_at = now
            self._extend_trails()

    def _begin(self, visit: _Visit) -> None:
        self._open[visit.target.name] = self._unreached[visit.target.name] = visit

    def _phase(self, robot: str, goal: int, stop: Target, present: int) -> tuple[Phase, str | None]:
        now, visit = self._fleet.now, self._open.get(stop.name)
        is_there = stop.position is None or stop.position == self._fleet.positions[robot]
        if visit is None or visit.due > now:
            return Phase.IDLE if is_there else Phase.RETURNING, None
        if not is_there:
            return Phase.DRIVING, stop.name
        if self._unreached.pop(stop.name, None):
            self._waits.append(now - visit.due)
        if self._gathered.get(robot, (None,))[0] != goal:
            if present < visit.target.demand and stop.dwell is not None:
                return Phase.GATHERING, stop.name
            self._gathered[robot] = goal, now
        is_last = stop.position == visit.target.stops[-1].position
        if (
            is_last
            and stop.dwell is not None
            and now - self._gathered[robot][1] > stop.dwell - _EARLY
        ):
            visit.is_served = True
            if now - self._gathered[robot][1] > stop.dwell:
                return Phase.IDLE, None
        return Phase.STANDING, stop.name

    def _waiting(self, holders: Counter[str]) -> list[Target]:
        now = self._fleet.now
        return [
            visit.target
            for name, visit in self._open.items()
            if visit.due <= now and not visit.is_served and holders[name] < visit.target.demand
        ]

    def _extend_trails(self) -> None:
        now = self._fleet.now
        for name, trail in self.trails.items():
            if (place := self._fleet.positions[name]) and place != trail[-1]:
                trail.append(place)
        count = sum(visit.due <= now for visit in self._unreached.values())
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
        and (not target.robots or robot.name in target.robots)
        and all(capability in robot.capabilities for capability in target.requires)
    )
