"""The robots and the matchers in virtual time: the same objects that the nodes drive."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any

from glmm_matching.agent.agent import Agent
from glmm_matching.agent.config import AgentConfig
from glmm_matching.agent.costs import Costs
from glmm_matching.consensus import Outbox, Packet, Store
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
from glmm_matching.network import codec
from glmm_matching.network.delay_queue import DelayQueue
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.neighbours import Hello
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, matcher_on
from glmm_matching.sim.radio import Message as Message
from glmm_matching.sim.radio import Radio, wire_size
from glmm_matching.targets.proposals import EditRequest

SECOND_STATION = "\n"
"""One that was started by mistake. It shares the first one's links."""


class SimulatedFleet:
    """Each machine, a robot or a station, has its own clock and its own timers."""

    def __init__(
        self,
        scenario: Scenario,
        stores: Callable[[str], Store | None] = lambda machine: None,
        counts_bytes: bool = True,
    ) -> None:
        """`stores` gives a machine its store at each start. Counting bytes takes some time."""
        self.scenario, self.config = scenario, MatcherConfig.of(scenario)
        self.now = 0.0
        self.positions = {robot.name: robot.position for robot in scenario.robots}
        self.periods = dict.fromkeys([*self.positions, STATION, SECOND_STATION], PERIOD)
        self.tap: Callable[[str, str, Message], None] | None = None
        """Is shown each message as it is sent by radio, with its sender and receiver."""
        self.robots: dict[str, Agent] = {}
        self.matchers: dict[str, Matcher] = {}
        self.publishers: dict[str, PublisherElection] = {}
        """All three are by machine. A robot's machine has its name, unless it is a second one."""
        self.events: list[tuple[float, int, Event]] = []
        """All that were published, with their times and numbers. One may come twice."""
        self.results: list[Result] = []
        self.links = Radio(scenario.network, self.positions)
        network = scenario.network
        self._needs_sizes = counts_bytes or network.mtu or network.bandwidth < math.inf
        self._stores, self._random = stores, random.Random(network.seed)
        self._queue: DelayQueue[tuple[Callable[..., None], tuple[Any, ...]]] = DelayQueue()
        self._order = count()
        self._clocks = {name: self._random.uniform(0, 1e6) for name in self.periods}
        self._machines = {name: [name] for name in self.positions} | {
            STATION: [STATION, SECOND_STATION]
        }
        for name in [*self.positions, *([] if self.config.over_edges else [STATION])]:
            self.start(name)

    @property
    def bytes(self) -> int:
        """All that has crossed the radio, with DDS's overhead."""
        return self.links.channel.bytes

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

    def start(
        self, machine: str, scenario: Scenario | None = None, name: str | None = None
    ) -> None:
        """Start a machine's nodes afresh, maybe from a file of its own or under another's name."""
        config = MatcherConfig.of(scenario) if scenario else self.config
        scenario, name = scenario or self.scenario, machine if name is None else name
        is_robot = machine not in (STATION, SECOND_STATION)
        if machine not in self._clocks:
            self._clocks[machine], self.periods[machine] = self._random.uniform(0, 1e6), PERIOD
            self._machines.setdefault(name, []).append(machine)
        if is_robot:
            spec = next(robot for robot in scenario.robots if robot.name == name)
            costs = Costs(spec, scenario.solver.metric, planner_for(scenario, spec.wiring.follower))
            costs.position = self.positions.setdefault(machine, spec.position)
            own = AgentConfig.of(scenario, name, config.settings)
            self.robots[machine] = robot = Agent(own, costs, self._boot(), self._stores(machine))
            self.schedule(self._random.uniform(0, PERIOD), self._tick_robot, machine, robot)
        if not is_robot or config.over_edges:
            store = None if config.over_edges else self._stores(machine)
            boot, host = self._boot(), name if is_robot else None
            self.matchers[machine] = matcher = Matcher(config, boot, host, store)
            self.publishers[machine] = PublisherElection(matcher, boot, self.clock(machine))
            self.schedule(self._random.uniform(0, PERIOD), self._tick_matcher, machine, matcher)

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
        """Send from a machine to all that have the receiver's name."""
        if self.tap:
            self.tap(sender, receiver, message)
        size = wire_size(message) if self._needs_sizes else 0
        name = self.robots[sender].name if sender in self.robots else sender
        for machine in [STATION] if receiver == STATION else self._machines.get(receiver, ()):
            for seconds in self.links.transits(sender, machine, size, self.now):
                self.schedule(seconds, self._deliver, name, machine, message)

    def occupy(self, sender: str, receiver: str, size: int) -> None:
        """Put a message of another topic on the radio."""
        self.links.occupy(sender, receiver, size, self.now)

    def schedule(self, seconds: float, action: Callable[..., None], *arguments: Any) -> None:
        self._queue.put(self.now + seconds, (action, arguments))

    def _boot(self) -> int:
        return self._random.randrange(1, 2**31)

    def _tick_robot(self, machine: str, robot: Agent) -> None:
        if self.robots.get(machine) is robot:
            waves, outbox = robot.tick(self.clock(machine))
            self._send_from_robot(machine, outbox)
            if hello := robot.take_hello():
                for name in self._in_range(machine):
                    self.send(machine, name, hello)
            for neighbour, wave in waves.items():
                self.send(machine, neighbour, wave)
            self.schedule(self.periods[machine], self._tick_robot, machine, robot)

    def _in_range(self, machine: str) -> Iterable[str]:
        """Return the names of the other robots that DDS would send a shared topic to."""
        return dict.fromkeys(
            robot.name
            for other, robot in self.robots.items()
            if other != machine and self.links.is_in_range(machine, other)
        )

    def _tick_matcher(self, machine: str, matcher: Matcher) -> None:
        if self.matchers.get(machine) is matcher:
            self._send_from_matcher(machine, matcher.tick(self.clock(machine)))
            self._publish(machine)
            self.schedule(self.periods[machine], self._tick_matcher, machine, matcher)

    def _publish(self, machine: str) -> None:
        publisher, now = self.publishers[machine], self.clock(machine)
        news = publisher.news(now)
        self.results += [news.result] if news.result else []
        self.events += [(self.now, number, event) for number, event in news.events]
        if claim := publisher.due_claim(now):
            for other, listener in self.publishers.items():
                if other != machine:
                    self.occupy(machine, other, len(codec.pack(claim)) if self._needs_sizes else 0)
                    listener.hear(claim, self.clock(other))

    def _send_from_robot(self, machine: str, outbox: Outbox) -> None:
        name = self.robots[machine].name
        for receiver, packet in outbox:
            if receiver == matcher_on(name):
                self.schedule(0.0, self._deliver_to_matcher, machine, name, packet)
            else:
                self.send(machine, receiver, packet)

    def _send_from_matcher(self, machine: str, outbox: Outbox) -> None:
        for receiver, packet in outbox:
            if self.matchers[machine].host is None:
                self.send(STATION, receiver, packet)
            else:
                self.schedule(0.0, self._deliver, matcher_on(receiver), machine, packet)

    def _deliver(self, sender: str, machine: str, message: Message) -> None:
        robot, now = self.robots.get(machine), self.clock(machine)
        if isinstance(message, Packet):
            if robot:
                self._send_from_robot(machine, robot.on_packet(sender, message, now))
            for station in self._machines[STATION] if machine == STATION else ():
                self._deliver_to_matcher(station, sender, message)
        elif robot and isinstance(message, Wave):
            robot.on_wave(sender, message, now)
        elif robot and isinstance(message, Hello):
            robot.on_hello(message, now)

    def _deliver_to_matcher(self, machine: str, sender: str, packet: Packet) -> None:
        if matcher := self.matchers.get(machine):
            self._send_from_matcher(machine, matcher.on_packet(sender, packet, self.clock(machine)))
            if matcher.has_newly_committed:
                self._publish(machine)
