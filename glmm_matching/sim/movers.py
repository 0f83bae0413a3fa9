"""Robots that run their goals in virtual time, at one speed and through each other."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from glmm_matching.maps.paths import planner_for
from glmm_matching.model.goal import Progress, Stage
from glmm_matching.model.pose import Point
from glmm_matching.model.target import Target
from glmm_matching.sim.fleet import SimulatedFleet


@dataclass
class _Journey:
    """What is left of one robot's path."""

    place: Point
    goal: Point
    corners: deque[Point] | None
    """None if there is no path."""


class Movers:
    """Drives a simulated fleet's robots along lines or the map's paths, and does their work."""

    def __init__(self, fleet: SimulatedFleet, speed: float, period: float = 0.2) -> None:
        self.distance = 0.0
        self.obstacle: Callable[[str, Target], str] = lambda robot, target: ""
        """Says why a robot fails at a target, if it does."""
        self.refusal: Callable[[str, str], str] = lambda robot, work: ""
        """Says why a robot's work fails, if it does."""
        self._fleet, self._stride, self._period = fleet, speed * period, period
        self._planner = planner_for(fleet.scenario)
        self._journeys: dict[str, _Journey] = {}
        fleet.schedule(period, self._tick)

    def _tick(self) -> None:
        fleet = self._fleet
        for name, robot in fleet.robots.items():
            goal, here = robot.executor.goal, fleet.positions[name]
            if goal and (target := goal.target) and target.position and here:
                if reason := self.obstacle(name, target):
                    stage = Stage.FAILED
                else:
                    stage, reason = self._advance(name, here, target.position)
                robot.executor.on_progress(Progress(goal.number, stage, reason), fleet.clock(name))
            if call := robot.executor.call:
                refusal = self.refusal(name, call.name)
                robot.executor.on_work(call.number, not refusal, refusal, fleet.clock(name))
        fleet.schedule(self._period, self._tick)

    def _advance(self, name: str, here: Point, goal: Point) -> tuple[Stage, str]:
        if here == goal:
            return Stage.ARRIVED, ""
        journey = self._journeys.get(name)
        if journey is None or (journey.place, journey.goal) != (here, goal):
            journey = self._journeys[name] = _Journey(here, goal, self._corners(here, goal))
        corners, stride = journey.corners, self._stride
        if corners is None:
            return Stage.FAILED, "the map has no path to the goal"
        while corners and (leg := math.dist(here, corners[0])) <= stride:
            here, stride = corners.popleft(), stride - leg
        if corners:
            x, y, z = (a + (b - a) * stride / leg for a, b in zip(here, corners[0], strict=True))
            here, stride = (x, y, z), 0.0
        self.distance += self._stride - stride
        journey.place = here
        self._fleet.move(name, here)
        return Stage.DRIVING if corners else Stage.ARRIVED, ""

    def _corners(self, here: Point, goal: Point) -> deque[Point] | None:
        if self._planner is None:
            return deque([goal])
        path = self._planner.path(here, goal)
        return deque([*((x, y, here[2]) for x, y in path[1:-1]), goal]) if path else None
