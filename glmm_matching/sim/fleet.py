"""The robots and the matcher in virtual time: the same objects that the nodes drive."""

import heapq
import random
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from glmm_matching.matching.matcher import Matcher
from glmm_matching.matching.messages import Orders, Report
from glmm_matching.matching.robot import Robot
from glmm_matching.radio.edge import PERIOD
from glmm_matching.radio.wave import Wave
from glmm_matching.scenario.model import Scenario
from glmm_matching.sim.link import MATCHER, Link

Message = Wave | Report | Orders


class Fleet:
    """Each robot has its own clock and its own timer."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.now = 0.0
        self.positions = {robot.name: robot.position for robot in scenario.robots}
        self.periods = dict.fromkeys([MATCHER, *self.positions], PERIOD)
        self.tap: Callable[[str, str, Message], None] | None = None
        """Is shown each message as it is sent, with its sender and receiver."""
        self._random = random.Random(scenario.network.seed)
        self._events: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = count()
        self._clocks = {name: self._random.uniform(0, 1e6) for name in self.periods}

        network = scenario.network
        to_matcher = network
        if network.matcher_link == "direct":
            to_matcher = replace(network, delay=(0.0, 0.0), jitter=0.0, loss=0.0)
        pairs = [(network, *edge) for edge in network.edges]
        pairs += [(to_matcher, name, MATCHER) for name in self.positions]
        self.links = {way: Link.of(kind, *way) for kind, a, b in pairs for way in ((a, b), (b, a))}

        self.robots: dict[str, Robot] = {}
        self.matcher: Matcher | None = None
        for name in self.periods:
            self.start(name)

    def start(self, name: str) -> None:
        """Start a robot or the matcher afresh."""
        scenario, boot = self.scenario, self._random.getrandbits(31)
        phase = self._random.uniform(0, PERIOD)
        if name == MATCHER:
            self.matcher = Matcher(
                list(self.positions),
                scenario.targets,
                scenario.solver,
                boot,
                scenario.has_cost_matrix,
            )
            self._schedule(phase, self._tick_matcher, self.matcher)
            return
        spec = next(robot for robot in scenario.robots if robot.name == name)
        robot = Robot(spec, scenario.network.neighbours(name), boot, scenario.solver.preset)
        robot.costs.position = self.positions[name]
        self.robots[name] = robot
        self._schedule(phase, self._tick_robot, robot)

    def kill(self, name: str) -> None:
        if name == MATCHER:
            self.matcher = None
        else:
            self.robots.pop(name, None)

    def clock(self, name: str) -> float:
        return self.now + self._clocks[name]

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Go on for this long, but stop after the first event that makes `until` true."""
        end = self.now + seconds
        while self._events and self._events[0][0] <= end:
            self.now, _, action, arguments = heapq.heappop(self._events)
            action(*arguments)
            if until():
                return True
        self.now = end
        return False

    def send(self, sender: str, receiver: str, message: Message) -> None:
        if self.tap:
            self.tap(sender, receiver, message)
        for seconds in self.links[sender, receiver].transits():
            self._schedule(seconds, self._deliver, sender, receiver, message)

    def _schedule(self, seconds: float, action: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._events, (self.now + seconds, next(self._order), action, arguments))

    def _tick_robot(self, robot: Robot) -> None:
        if self.robots.get(robot.name) is not robot:
            return
        waves, report = robot.tick(self.clock(robot.name))
        for neighbour, wave in waves.items():
            self.send(robot.name, neighbour, wave)
        if report:
            self.send(robot.name, MATCHER, report)
        self._schedule(self.periods[robot.name], self._tick_robot, robot)

    def _tick_matcher(self, matcher: Matcher) -> None:
        if self.matcher is matcher:
            self._broadcast(matcher.tick(self.clock(MATCHER)))
            self._schedule(self.periods[MATCHER], self._tick_matcher, matcher)

    def _broadcast(self, orders: list[Orders]) -> None:
        for message in orders:
            for name in self.positions:
                self.send(MATCHER, name, message)

    def _deliver(self, sender: str, receiver: str, message: Message) -> None:
        now, robot = self.clock(receiver), self.robots.get(receiver)
        if isinstance(message, Report):
            if self.matcher:
                self._broadcast(self.matcher.on_report(message, now))
        elif robot and isinstance(message, Wave):
            robot.on_wave(sender, message, now)
        elif robot and not isinstance(message, Wave) and (report := robot.on_orders(message, now)):
            self.send(receiver, MATCHER, report)
