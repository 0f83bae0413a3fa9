"""A robot's part in dispatching: it bids for targets, and carries out its assignment."""

import math

import numpy as np

from glmm_matching.agent.costs import Costs
from glmm_matching.agent.dynamics import PRESETS, Dynamics
from glmm_matching.agent.offers import Offers
from glmm_matching.arrays import Array
from glmm_matching.model.scenario import Solver
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.offer import WorkReport
from glmm_matching.protocol.problem import Formulation, MatchingProblem
from glmm_matching.targets.executor import TargetExecutor


class Worker:
    """Follows the dispatch state: solves each problem with the neighbours, and serves targets."""

    def __init__(self, name: str, costs: Costs, boot: int, solver: Solver, edges: Edges) -> None:
        self.costs = costs
        self.executor = TargetExecutor(name, boot)
        self.fault = ""
        """Set while the robot must not drive, with the reason."""
        self.row: Array | None = None
        """Its costs for the newest problem."""
        self._name, self._boot, self._solver, self._edges = name, boot, solver, edges
        self._state = DispatchState()
        self._formulation: Formulation | None = None
        self._offers: Offers | None = None
        self._dynamics: Dynamics | None = None
        self._offers_made = 0

    @property
    def news(self) -> object:
        """Differs whenever a new report is worth sending."""
        offers = self._offers if self._state.is_open else None
        work = self._waiting(), self.executor.feedback, self._is_outdated(), self.fault
        return *work, self._offers_made, offers and offers.shown

    def report(self) -> WorkReport:
        offers, formulation = self._offers if self._state.is_open else None, self._formulation
        return WorkReport(
            offers.offer() if offers else None,
            self.executor.feedback,
            self._waiting(),
            self.fault,
            formulation.costs_epoch if formulation and self._is_outdated() else 0,
        )

    def follow(
        self, state: DispatchState, committed: DispatchState | None, may_drive: bool, now: float
    ) -> None:
        """Take the newest state. This is called on each tick, and whenever it changes."""
        if state is not self._state:
            self._state = state
            self._take_problem(now)
        if self.costs.planner:
            self.costs.planner.tick(now)
        if state.decision is None:
            return
        self.executor.follow(state.table, may_drive and not self.fault, now)
        if committed:
            self.executor.forget_settled(committed.table, state.table)

    def step(self, period: float, hop: float, now: float) -> dict[str, Wave]:
        """Step the dynamics, and return the waves to send. On a busy channel `period` is longer."""
        self._prepare()
        if not (dynamics := self._dynamics):
            return {}
        waves = dynamics.step(period, hop, now)
        if self._offers and dynamics.is_offer_due():
            self._offers.add(dynamics.prices, dynamics.form.shares() if dynamics.form else None)
            self._offers_made += 1
        return waves

    @property
    def wants_pose(self) -> bool:
        """Say whether the next tick may work out a row. Once that is fixed, no pose changes it."""
        return self._state.is_open and self.row is None

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        if self._dynamics:
            self._dynamics.on_wave(neighbour, wave, now)
        else:
            self._edges.receive(neighbour, wave, now, None)

    def _take_problem(self, now: float) -> None:
        problem, last = self._state.problem, self._formulation
        if problem is None or not self._state.is_open or problem.formulation != last:
            self._dynamics = None
        if problem and problem.formulation != last:
            self._formulation, self._edges.epoch = problem.formulation, problem.formulation.epoch
            if last is None or last.costs_epoch != problem.formulation.costs_epoch:
                self.row = self._offers = None
                self.costs.aim(problem.targets, now)

    def _prepare(self) -> None:
        """Start on the open problem, as soon as the costs are there."""
        state, problem = self._state, self._state.problem
        if problem is None or not state.is_open:
            return
        is_member = problem.formulation.members.get(self._name) == self._boot
        if is_member and self.row is None:
            self.row = self.costs.row()
        if is_member and self._offers is None:
            if self.row is None or self._refusal():
                return
            self._offers = self._first_offers(problem, self.row)
        if offers := self._offers:
            offers.show(state.asks.get(self._name, ()))
            if problem.formulation.needs_far_costs:
                offers.show_far()
        if self._dynamics is None and problem.records:
            row = offers.near_row if offers else None
            if self._solver.preset == "paper" and offers:
                row = self.row
            self._dynamics = PRESETS[self._solver.preset](problem, self._name, row, self._edges)

    def _first_offers(self, problem: MatchingProblem, row: Array) -> Offers:
        row = row.copy()
        row[problem.barred(self._name)] = math.inf
        offers = Offers(row, problem.formulation.costs_epoch, len(problem.formulation.members))
        # With the cost of the target that it has, a tie need not make it swap.
        if assignment := self._state.table.assignments.get(self._name):
            offers.show(
                k for k, target in enumerate(problem.targets) if target.name == assignment.target
            )
        return offers

    def _refusal(self) -> str:
        if self._solver.preset == "paper" and self.row is not None and np.isinf(self.row).any():
            return f"the paper preset cannot take the closed targets of {self._name}"
        return ""

    def _waiting(self) -> str:
        return self._refusal() or self.costs.waiting

    def _is_outdated(self) -> bool:
        return self.row is not None and self.costs.differs_from(self.row)
