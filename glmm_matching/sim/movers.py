"""Robots that run their goals in virtual time, in straight lines and through each other."""

import math
from collections.abc import Callable

from glmm_matching.model.goal import Progress, Stage
from glmm_matching.model.pose import Point
from glmm_matching.model.target import Target
from glmm_matching.sim.fleet import SimulatedFleet


class Movers:
    """Drives a simulated fleet's robots to their goals, and reports their progress."""

    def __init__(self, fleet: SimulatedFleet, speed: float, period: float = 0.2) -> None:
        self.distance = 0.0
        self.obstacle: Callable[[str, Target], str] = lambda robot, target: ""
        """Says why a robot fails at a target, if it does."""
        self._fleet, self._stride, self._period = fleet, speed * period, period
        fleet.schedule(period, self._tick)

    def _tick(self) -> None:
        fleet = self._fleet
        for name, robot in fleet.robots.items():
            goal, here = robot.executor.goal, fleet.positions[name]
            if goal and (target := goal.target) and target.position and here:
                if reason := self.obstacle(name, target):
                    stage = Stage.FAILED
                else:
                    stage = self._advance(name, here, target.position)
                robot.executor.on_progress(Progress(goal.number, stage, reason), fleet.clock(name))
        fleet.schedule(self._period, self._tick)

    def _advance(self, name: str, here: Point, goal: Point) -> Stage:
        way = math.dist(here, goal)
        self.distance += min(way, self._stride)
        if way <= self._stride:
            self._fleet.move(name, goal)
            return Stage.ARRIVED
        x, y, z = (a + (b - a) * self._stride / way for a, b in zip(here, goal, strict=True))
        self._fleet.move(name, (x, y, z))
        return Stage.DRIVING
