"""The robots and the matchers in virtual time: the same objects that the nodes drive."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from glmm_matching.agent.agent import Agent
from glmm_matching.agent.costs import Costs
from glmm_matching.consensus.replica import Outbox
from glmm_matching.maps.paths import planner_for
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.matcher import Matcher
from glmm_matching.matcher.publisher_election import PublisherElection
from glmm_matching.model.edit import Edit
from glmm_matching.model.event import Event
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Result, Status
from glmm_matching.model.target import Target
from glmm_matching.network.delay_queue import DelayQueue
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.impairment import Impairment
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, Packet, matcher_on
from glmm_matching.targets.proposals import EditRequest

Message = Wave | Packet
SECOND_STATION = "\n"
"""One that was started by mistake. It shares the first one's links."""


class SimulatedFleet:
    """Each machine, a robot or a station, has its own clock and its own timers."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.config = scenario, MatcherConfig.of(scenario)
        self.now = 0.0
        self.positions = {robot.name: robot.position for robot in scenario.robots}
        self.periods = dict.fromkeys([*self.positions, STATION, SECOND_STATION], PERIOD)
        self.tap: Callable[[str, str, Message], None] | None = None
        """Is shown each message as it is sent by radio, with its sender and receiver."""
        self.robots: dict[str, Agent] = {}
        self.matchers: dict[str, Matcher] = {}
        """By machine."""
        self._random = random.Random(scenario.network.seed)
        self.events: list[tuple[float, int, Event]] = []
        """All that were published, with their times and numbers. One may come twice."""
        self.results: list[Result] = []
        self.bytes = 0
        """All that has crossed the radio."""
        self.publishers: dict[str, PublisherElection] = {}
        self._queue: DelayQueue[tuple[Callable[..., None], tuple[Any, ...]]] = DelayQueue()
        self._order = count()
        self._clocks = {name: self._random.uniform(0, 1e6) for name in self.periods}
        self._paths = planner_for(scenario)

        network = to_station = scenario.network
        if network.matcher_link != "delayed":
            to_station = replace(network, delay=(0.0, 0.0), jitter=0.0, loss=0.0)
        pairs = [(network, *edge) for edge in network.edges]
        pairs += [(to_station, name, STATION) for name in self.positions]
        self.links = {
            way: Impairment.of(kind, *way) for kind, a, b in pairs for way in ((a, b), (b, a))
        }
        for name in [*self.positions, *([] if self.config.over_edges else [STATION])]:
            self.start(name)

    @property
    def leading(self) -> str:
        """Return the machine whose matcher acts, or else has the best claim to."""
        return max(self.matchers, key=lambda machine: self.matchers[machine].claim)

    @property
    def matcher(self) -> Matcher:
        return self.matchers[self.leading]

    def status(self, machine: str | None = None) -> Status:
        machine = self.leading if machine is None else machine
        return self.matchers[machine].status(self.clock(machine))

    def set_targets(self, positions: Sequence[Point], machine: str | None = None) -> None:
        machine = self.leading if machine is None else machine
        targets = [Target("", position) for position in positions]
        stamp = int(self.now * 1e6) + next(self._order)
        self.matchers[machine].set_targets(targets, stamp, self.clock(machine))

    def edit(self, edit: Edit, *machines: str) -> int:
        """Have these machines hear one edit, and return its id."""
        request = EditRequest(self._random.getrandbits(48), edit)
        for machine in machines or [self.leading]:
            self.matchers[machine].edit(request)
        return request.id

    def move(self, name: str, position: Point) -> None:
        self.positions[name] = position
        if name in self.robots:
            self.robots[name].costs.position = position

    def start(self, name: str) -> None:
        """Start a machine's nodes afresh."""
        scenario = self.scenario
        if name in self.positions:
            spec = next(robot for robot in scenario.robots if robot.name == name)
            costs = Costs(spec, scenario.solver.metric, self._paths)
            costs.position = self.positions[name]
            neighbours = scenario.network.neighbours(name)
            self.robots[name] = robot = Agent(
                name, neighbours, costs, self._boot(), scenario.solver
            )
            self.schedule(self._random.uniform(0, PERIOD), self._tick_robot, robot)
        if name not in self.positions or self.config.over_edges:
            host = name if name in self.positions else None
            self.matchers[name] = matcher = Matcher(self.config, self._boot(), host)
            self.publishers[name] = PublisherElection(
                matcher, id(matcher) % 2**31, self.clock(name)
            )
            self.schedule(self._random.uniform(0, PERIOD), self._tick_matcher, name, matcher)

    def kill(self, name: str) -> None:
        self.robots.pop(name, None)
        self.matchers.pop(name, None)
        self.publishers.pop(name, None)

    def clock(self, name: str) -> float:
        return self.now + self._clocks[name]

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Go on for this long, but stop after the first event that makes `until` true."""
        end = self.now + seconds
        for time, (action, arguments) in self._queue.due_with_times(end):
            self.now = time
            action(*arguments)
            if until():
                return True
        self.now = end
        return False

    def send(self, sender: str, receiver: str, message: Message) -> None:
        if self.tap:
            self.tap(sender, receiver, message)
        for seconds in self.links[sender, receiver].transits():
            self.schedule(seconds, self._deliver, sender, receiver, message)

    def occupy(self, sender: str, receiver: str, size: int) -> None:
        """Count a message of another topic that crosses the radio."""
        self.bytes += size

    def schedule(self, seconds: float, action: Callable[..., None], *arguments: Any) -> None:
        self._queue.put(self.now + seconds, (action, arguments))

    def _boot(self) -> int:
        return self._random.randrange(1, 2**31)

    def _tick_robot(self, robot: Agent) -> None:
        if self.robots.get(robot.name) is robot:
            waves, outbox = robot.tick(self.clock(robot.name))
            for neighbour, wave in waves.items():
                self.send(robot.name, neighbour, wave)
            self._send_from_robot(robot.name, outbox)
            self.schedule(self.periods[robot.name], self._tick_robot, robot)

    def _tick_matcher(self, machine: str, matcher: Matcher) -> None:
        if self.matchers.get(machine) is matcher:
            self._send_from_matcher(matcher, matcher.tick(self.clock(machine)))
            self._publish(machine)
            self.schedule(self.periods[machine], self._tick_matcher, machine, matcher)

    def _publish(self, machine: str) -> None:
        publisher, now = self.publishers[machine], self.clock(machine)
        news = publisher.news(now)
        self.results += [news.result] if news.result else []
        self.events += [(self.now, number, event) for number, event in news.events]
        if claim := publisher.due_claim(now):
            for other, listener in self.publishers.items():
                listener.hear(claim, self.clock(other))

    def _send_from_robot(self, name: str, outbox: Outbox) -> None:
        for receiver, packet in outbox:
            if receiver == matcher_on(name):
                self.schedule(0.0, self._deliver_to_matcher, name, name, packet)
            else:
                self.send(name, receiver, packet)

    def _send_from_matcher(self, matcher: Matcher, outbox: Outbox) -> None:
        for receiver, packet in outbox:
            if matcher.host is None:
                self.send(STATION, receiver, packet)
            else:
                self.schedule(0.0, self._deliver, matcher_on(receiver), receiver, packet)

    def _deliver(self, sender: str, receiver: str, message: Message) -> None:
        robot = self.robots.get(receiver)
        if robot and isinstance(message, Wave):
            robot.on_wave(sender, message, self.clock(receiver))
        elif robot and isinstance(message, Packet):
            self._send_from_robot(receiver, robot.on_packet(sender, message, self.clock(receiver)))
        elif receiver == STATION and isinstance(message, Packet):
            for machine in (STATION, SECOND_STATION):
                self._deliver_to_matcher(machine, sender, message)

    def _deliver_to_matcher(self, machine: str, sender: str, packet: Packet) -> None:
        if matcher := self.matchers.get(machine):
            self._send_from_matcher(matcher, matcher.on_packet(sender, packet, self.clock(machine)))
            if matcher.post.log.newly_agreed:
                self._publish(machine)
