"""An agent node's logic. It takes messages and its own time, and returns messages."""

import math
from collections import deque

from glmm_matching.agent.config import AgentConfig
from glmm_matching.agent.costs import Costs
from glmm_matching.agent.reporter import Reporter
from glmm_matching.agent.worker import Worker
from glmm_matching.consensus import Outbox, Packet, Replica, Store
from glmm_matching.model.pose import Point
from glmm_matching.network.edges import Edges
from glmm_matching.network.link import Links
from glmm_matching.network.neighbours import MOST_ADDED, Hello, Neighbours
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import LEASE, STATION, matcher_on
from glmm_matching.protocol.state import FleetState, FleetStateMachine
from glmm_matching.timing import Periodic

_TRAIL = 5
"""Seconds back from the last contact, to a place that is well within the radio's range."""


class Agent:
    """One robot in its fleet: its links, its replica of the log, its work and its reports."""

    def __init__(
        self, config: AgentConfig, costs: Costs, boot: int, store: Store | None = None
    ) -> None:
        identity = config.identity
        self.name, self.costs = identity.robot, costs
        self.resting: bool | None = None
        """Set when a user takes the robot out of the fleet, or brings it back."""
        self._config, self._boot = config, boot
        self._links = links = Links((*identity.neighbours, STATION, matcher_on(self.name)))
        self.neighbours = Neighbours(identity, boot, links)
        may_add = identity.is_adaptive or identity.fleet
        ports = len(identity.neighbours) + (MOST_ADDED if may_add else 0)
        self.edges = Edges(identity.neighbours, boot, links, ports)
        self.worker = Worker(self.name, costs, boot, config.solver, self.edges)
        self.executor = self.worker.executor
        self.replica = Replica(FleetStateMachine(), boot, links, identity.fleet, store)
        self.replica.is_recognised = False
        self._transport = self.replica.transport
        self._transport.local, self._transport.dropped = (
            (matcher_on(self.name),),
            self.edges.dropped,
        )
        self._reporter = Reporter(config, boot, self.replica, links, self.neighbours, self.worker)
        self._hello: Hello | None = None
        self._has_been_accepted = False
        self._led_at, self._steps_due, self._delay = -math.inf, 0.0, 0.0
        self._trail: deque[Point] = deque(maxlen=_TRAIL)
        self._each_second = Periodic(1.0)

    @property
    def state(self) -> FleetState:
        return self.replica.state

    @property
    def is_resting(self) -> bool:
        return self.name in self.state.health.resting if self.resting is None else self.resting

    @property
    def is_accepted(self) -> bool:
        """Say whether the fleet takes this start of this machine to be the robot."""
        return self.state.boots.get(self.name) == self._boot

    @property
    def is_twin(self) -> bool:
        """Say whether the fleet has another living machine under this name."""
        return self.name in self.state.health.twins and not self.is_accepted

    def tick(self, now: float) -> tuple[dict[str, Wave], Outbox]:
        """Return the waves to send, by neighbour, and the packets, which should go first."""
        self.replica.tick(now)
        self._delay = self.edges.mean_delay()
        farewells = self._choose_neighbours(now)
        self._follow(now)
        waves = self._step(now)
        self._reporter.report(self.resting, self._hop(), now)
        return waves, farewells + self.replica.collect(now, is_tick=True)

    def take_hello(self) -> Hello | None:
        """Return what the last tick has to say to all robots in range."""
        hello, self._hello = self._hello, None
        return hello

    def on_hello(self, hello: Hello, now: float) -> None:
        self.neighbours.hear(hello, now)

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        if neighbour in self.edges.ends and self._links.newest(neighbour):
            self.worker.on_wave(neighbour, wave, now)

    def on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        state, term = self.state, self.replica.term
        self.replica.receive(sender, packet, now)
        if self.state is not state:
            self._follow(now)
        if self.state is not state or self.replica.term != term:
            self._reporter.report(self.resting, self._hop(), now)
        return self.replica.collect(now, is_tick=False)

    def _choose_neighbours(self, now: float) -> Outbox:
        neighbours, transport, replica = self.neighbours, self._transport, self.replica
        term = replica.term if replica.is_following(now) else 0
        self._hello = neighbours.tick(term, replica.has_leader(now), self._delay, now)
        while transport.closed:
            neighbours.remove(transport.closed.pop())
        farewells = []
        if self._each_second.is_due(now):
            transport.has_plenty = neighbours.has_plenty(now)
            if replica.has_leader(now) and (name := neighbours.spare(transport.closable(), now)):
                farewells = transport.farewell(name, now)
                neighbours.remove(name)
            # A robot that hosts the matcher is led for some seconds after it has left all range.
            is_led = replica.has_leader(now) and now - self._led_at < 1
            if is_led and neighbours.is_answered(now) and self.costs.position:
                self._trail.append(self.costs.position)
        if transport.contacts is not neighbours.namespaces:
            transport.contacts = neighbours.namespaces
            self.edges.keep(neighbours.namespaces)
        return farewells

    def _follow(self, now: float) -> None:
        replica, worker, config = self.replica, self.worker, self._config
        self._led_at = max(self._led_at, replica.led_at or -math.inf)
        replica.is_recognised = self.is_accepted
        self._has_been_accepted |= self.is_accepted
        if not self._has_been_accepted:
            return
        is_cut_off = now - self._led_at >= LEASE
        worker.is_in_contact = replica.has_leader(now)
        may_return = is_cut_off and config.return_to_contact and self._trail
        worker.fallback = self._trail[0] if may_return else None
        may_drive = self.is_accepted and not (
            self.is_resting or (is_cut_off and config.solver.lease)
        )
        committed = replica.committed
        worker.follow(
            self.state.dispatch, committed.dispatch if committed else None, may_drive, now
        )

    def _step(self, now: float) -> dict[str, Wave]:
        congestion = self._transport.congestion
        self._steps_due += 1 / congestion.pace
        if self._steps_due < 1:
            return {}
        self._steps_due -= 1
        waves = {}
        if self.is_accepted:
            waves = self.worker.step(self._config.period * congestion.pace, self._hop(), now)
        return waves or ({} if congestion.is_congested else self.edges.probes(now))

    def _hop(self) -> float:
        # A wave waits for half a period, on average, until its receiver steps.
        period = self._config.period * self._transport.congestion.pace
        return max(self._delay + period / 2, period)
