"""A robot's side of the matching. It takes messages and its own time, and returns messages."""

import math
from collections.abc import Sequence

from glmm_matching.agent.costs import Costs
from glmm_matching.agent.worker import Worker
from glmm_matching.consensus.replica import Outbox, Post
from glmm_matching.model.scenario import Solver
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.edges import Edges
from glmm_matching.network.link import LEASE
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, Packet, Report, matcher_on
from glmm_matching.protocol.state import NO_VERSION, FleetState

_REPEATS = 0.6, 4.8
"""Seconds until a report is sent again: at first, and at most."""


class Agent:
    def __init__(
        self,
        name: str,
        neighbours: Sequence[str],
        costs: Costs,
        boot: int,
        solver: Solver,
        period: float = PERIOD,
    ) -> None:
        self.name, self.costs = name, costs
        self.links = Edges(neighbours, boot)
        self.post = Post(boot, neighbours, callers=(STATION, matcher_on(name)))
        self.post.dropped = self.links.dropped
        self.worker = Worker(name, costs, boot, solver, self.links)
        self.executor = self.worker.executor
        self.resting: bool | None = None
        """Set when a user takes the robot out of the fleet, or brings it back."""
        self._boot, self._solver, self._period = boot, solver, period
        self._led_at = -math.inf
        self._news: object = None
        self._reported_at, self._repeat_after = -math.inf, _REPEATS[0]

    @property
    def state(self) -> FleetState:
        return self.post.log.state

    @property
    def is_resting(self) -> bool:
        return self.name in self.state.health.resting if self.resting is None else self.resting

    def tick(self, now: float) -> tuple[dict[str, Wave], Outbox]:
        """Return the waves to send, by neighbour, and the packet."""
        self._run_goal(now)
        waves = self.worker.step(self._period, self._hop(), now)
        waves = waves or self.links.heartbeats(now, are_vouched_for=True)
        self._report(now)
        return waves, self.post.collect(now, is_tick=True)

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self.worker.on_wave(neighbour, wave, now)

    def on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        state, ballot = self.state, self.post.beacon.ballot
        self.post.receive(sender, packet, now)
        if packet.addressee == self._boot and sender in self.links.ends:
            self.links.ends[sender].vouch(now)
        if self.state is not state:
            self._run_goal(now)
        if self.state is not state or self.post.beacon.ballot != ballot:
            self._report(now)
        return self.post.collect(now, is_tick=False)

    def _hop(self) -> float:
        # A wave waits for half a period, on average, until its receiver steps.
        return max(self.links.mean_delay() + self._period / 2, self._period)

    def _run_goal(self, now: float) -> None:
        post, log = self.post, self.post.log
        if post.beacon.is_acting and log.state.version >= log.committed:
            self._led_at = post.beacon_at
        has_lease = not self._solver.lease or now - self._led_at < LEASE
        committed = log.agreed.dispatch if log.agreed.version != NO_VERSION else None
        self.worker.follow(log.state.dispatch, committed, has_lease and not self.is_resting, now)

    def _report(self, now: float) -> None:
        post, state = self.post, self.state
        if not post.is_led(now):
            return
        ends = self.links.ends
        up = [name for name, end in ends.items() if end.is_up(now) and post.is_up(name, now)]
        unanswering = tuple(n for n in ends if post.is_heard(n, now) and not post.is_up(n, now))
        news = post.beacon.ballot, state.version, up, unanswering, self.resting, self.worker.news
        if news != self._news:
            self._repeat_after = _REPEATS[0]
        elif now - self._reported_at >= self._repeat_after:
            # An election waits for every report, so it is no time to slow down.
            longest = _REPEATS[1 if post.beacon.is_acting else 0]
            self._repeat_after = min(2 * self._repeat_after, longest)
        else:
            return
        self._news, self._reported_at = news, now
        report = Report(
            robot=self.name,
            boot=self._boot,
            version=state.version,
            links={name: round(post.loss_from(name), 2) for name in up},
            hop=round(self._hop(), 2),
            work=self.worker.report(),
            unanswering=unanswering,
            resting=self.resting,
        )
        post.send_up(report)
