"""A robot's side of the matching. It takes messages and its own time, and returns messages."""

import math
from collections.abc import Sequence

import numpy as np

from glmm_matching.agent.costs import Costs
from glmm_matching.agent.dynamics import PRESETS, Dynamics
from glmm_matching.agent.offers import Offers
from glmm_matching.arrays import Array
from glmm_matching.consensus.replica import Outbox, Post
from glmm_matching.model.scenario import Solver
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.edges import Edges
from glmm_matching.network.link import LEASE
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, Packet, Report, matcher_on
from glmm_matching.protocol.problem import Formulation, MatchingProblem
from glmm_matching.protocol.state import NO_VERSION, FleetState
from glmm_matching.targets.executor import TargetExecutor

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
        self.executor = TargetExecutor(name, boot)
        self.resting: bool | None = None
        """Set when a user takes the robot out of the fleet, or brings it back."""
        self.fault = ""
        """Set while it must not drive, with the reason."""
        self.row: Array | None = None
        """Its costs for the newest problem."""
        self._boot, self._solver, self._period = boot, solver, period
        self._formulation: Formulation | None = None
        self._offers: Offers | None = None
        self._dynamics: Dynamics | None = None
        self._led_at = -math.inf
        self._news: object = None
        self._reported_at, self._repeat_after = -math.inf, _REPEATS[0]

    @property
    def state(self) -> FleetState:
        return self.post.log.state

    @property
    def is_resting(self) -> bool:
        return self.name in self.state.health.resting if self.resting is None else self.resting

    @property
    def wants_pose(self) -> bool:
        """Say whether the next tick may work out a row. Once that is fixed, no pose changes it."""
        return self.state.is_open and self.row is None

    def tick(self, now: float) -> tuple[dict[str, Wave], Outbox]:
        """Return the waves to send, by neighbour, and the packet."""
        if self.costs.planner:
            self.costs.planner.tick(now)
        self._prepare()
        has_offer = False
        if dynamics := self._dynamics:
            waves = dynamics.step(self._period, self._hop(), now)
            if self._offers and (has_offer := dynamics.is_offer_due()):
                self._offers.add(dynamics.prices, dynamics.form.shares() if dynamics.form else None)
        else:
            waves = self.links.heartbeats(now, are_vouched_for=True)
        self._run_goal(now)
        self._report(now, has_offer)
        return waves, self.post.collect(now, is_tick=True)

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        if self._dynamics:
            self._dynamics.on_wave(neighbour, wave, now)
        else:
            self.links.receive(neighbour, wave, now, None)

    def on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        state, ballot = self.state, self.post.beacon.ballot
        self.post.receive(sender, packet, now)
        if packet.addressee == self._boot and sender in self.links.ends:
            self.links.ends[sender].vouch(now)
        if self.state is not state:
            self._take_problem(now)
            self._run_goal(now)
        if self.state is not state or self.post.beacon.ballot != ballot:
            self._report(now)
        return self.post.collect(now, is_tick=False)

    def _hop(self) -> float:
        # A wave waits for half a period, on average, until its receiver steps.
        return max(self.links.mean_delay() + self._period / 2, self._period)

    def _take_problem(self, now: float) -> None:
        problem, last = self.state.problem, self._formulation
        if problem is None or not self.state.is_open or problem.formulation != last:
            self._dynamics = None
        if problem and problem.formulation != last:
            self._formulation, self.links.epoch = problem.formulation, problem.formulation.epoch
            if last is None or last.costs_epoch != problem.formulation.costs_epoch:
                self.row = self._offers = None
                self.costs.aim(problem.targets, now)

    def _prepare(self) -> None:
        """Start on the open problem, as soon as the costs are there."""
        state, problem = self.state, self.state.problem
        if problem is None or not state.is_open:
            return
        is_member = problem.formulation.members.get(self.name) == self._boot
        if is_member and self.row is None:
            self.row = self.costs.row()
        if is_member and self._offers is None:
            if self.row is None or self._refusal():
                return
            self._offers = self._first_offers(problem, self.row)
        if offers := self._offers:
            offers.show(state.asks.get(self.name, ()))
            if problem.formulation.needs_far_costs:
                offers.show_far()
        if self._dynamics is None and problem.records:
            row = offers.near_row if offers else None
            if self._solver.preset == "paper" and offers:
                row = self.row
            self._dynamics = PRESETS[self._solver.preset](problem, self.name, row, self.links)

    def _first_offers(self, problem: MatchingProblem, row: Array) -> Offers:
        row = row.copy()
        row[problem.barred(self.name)] = math.inf
        offers = Offers(row, problem.formulation.costs_epoch, len(problem.formulation.members))
        # With the cost of the target that it has, a tie need not make it swap.
        if assignment := self.state.table.assignments.get(self.name):
            offers.show(
                k for k, target in enumerate(problem.targets) if target.name == assignment.target
            )
        return offers

    def _refusal(self) -> str:
        if self._solver.preset == "paper" and self.row is not None and np.isinf(self.row).any():
            return f"the paper preset cannot take the closed targets of {self.name}"
        return ""

    def _run_goal(self, now: float) -> None:
        post, log = self.post, self.post.log
        if post.beacon.is_acting and log.state.version >= log.committed:
            self._led_at = post.beacon_at
        if log.state.decision is None:
            return
        has_lease = not self._solver.lease or now - self._led_at < LEASE
        self.executor.follow(
            log.state.table, has_lease and not (self.fault or self.is_resting), now
        )
        if log.agreed.version != NO_VERSION:
            self.executor.forget_settled(log.agreed.table, log.state.table)

    def _report(self, now: float, has_offer: bool = False) -> None:
        post, state = self.post, self.state
        if not post.is_led(now):
            return
        ends = self.links.ends
        up = [name for name, end in ends.items() if end.is_up(now) and post.is_up(name, now)]
        unanswering = tuple(n for n in ends if post.is_heard(n, now) and not post.is_up(n, now))
        waiting, feedback = self._refusal() or self.costs.waiting, self.executor.feedback
        is_outdated = self.row is not None and self.costs.differs_from(self.row)
        offers = self._offers if state.is_open else None
        news = (
            *(post.beacon.ballot, state.version, up, unanswering, waiting, feedback),
            *(is_outdated, self.fault, self.resting, offers and offers.shown),
        )
        if news != self._news or has_offer:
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
            offer=offers.offer() if offers else None,
            feedback=feedback,
            unanswering=unanswering,
            waiting=waiting,
            unavailable=self.fault,
            resting=self.resting,
            outdated=self._formulation.costs_epoch if is_outdated and self._formulation else 0,
        )
        post.send_up(report)
