"""A robot's part in one problem after another: its costs, its dynamics and its offers."""

import numpy as np

from glmm_matching.agent.costs import Costs
from glmm_matching.agent.dynamics import Dynamics, FastDynamics, PaperDynamics
from glmm_matching.agent.forecaster import Forecaster
from glmm_matching.agent.offers import Offers
from glmm_matching.agent.survey import Survey
from glmm_matching.arrays import Array
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.offer import Offer
from glmm_matching.protocol.problem import Formulation, MatchingProblem


class Bidder:
    """Solves each open problem with the neighbours, and makes the robot's offers."""

    def __init__(
        self, costs: Costs, forecaster: Forecaster, boot: int, preset: str, edges: Edges
    ) -> None:
        self.row: Array | None = None
        """Its costs for the newest problem's targets."""
        self.survey: Survey | None = None
        """The last one that it was asked in."""
        self._name, self._costs, self._forecaster = costs.spec.name, costs, forecaster
        self._boot, self._is_paper, self._edges = boot, preset == "paper", edges
        self._state = DispatchState()
        self._formulation: Formulation | None = None
        self._is_bidding = False
        self._asked: Array | None = None
        """The row as `Costs` gave it, which after a survey is for the whole list."""
        self._offers: Offers | None = None
        self._dynamics: Dynamics | None = None
        self._last_dynamics: Dynamics | None = None
        self._offers_made = 0
        self._opened_at: float | None = None

    @property
    def news(self) -> object:
        offers = self._offers if self._state.is_open else None
        return self._offers_made, offers and offers.shown

    @property
    def wants_pose(self) -> bool:
        return self._state.is_open and self._is_bidding and self.row is None

    @property
    def refusal(self) -> str:
        if self._is_paper and self.row is not None and np.isinf(self.row).any():
            return f"the paper preset cannot take the closed targets of {self._name}"
        return ""

    @property
    def outdated(self) -> int:
        """Return the costs epoch whose row the robot's planner has since changed, or 0."""
        if self._formulation and self._asked is not None and self._costs.differs_from(self._asked):
            return self._formulation.costs_epoch
        return 0

    def offer(self) -> Offer | None:
        formulation = self._formulation
        if not (self._state.is_open and formulation and self._offers):
            return None
        if formulation.shortlist and self.survey:
            return Offer(formulation.costs_epoch, shortlist=self.survey.shortlist)
        return self._offers.offer()

    def follow(self, state: DispatchState, now: float) -> None:
        before, self._state = self._state, state
        problem, last = state.problem, self._formulation
        if state.decision is not before.decision and self._opened_at is not None:
            if self._dynamics:
                self._forecaster.note_decision(now - self._opened_at)
            self._opened_at = None
        if problem is None or not state.is_open or problem.formulation != last:
            self._last_dynamics, self._dynamics = self._dynamics or self._last_dynamics, None
        if problem and (formulation := problem.formulation) != last:
            self._formulation, self._edges.epoch = formulation, formulation.epoch
            if last is None or last.costs_epoch != formulation.costs_epoch:
                self._opened_at = self._opened_at if formulation.survey else now
                self._take_costs(problem, now)

    def step(self, period: float, hop: float, now: float) -> dict[str, Wave]:
        self._prepare()
        if not (dynamics := self._dynamics):
            return {}
        waves = dynamics.step(period, hop, now)
        if self._offers and dynamics.is_offer_due():
            shares = dynamics.form.shares() if dynamics.form else None
            self._offers.add(dynamics.trusted_prices(), shares)
            self._offers_made += 1
        return waves

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        if self._dynamics:
            self._dynamics.on_wave(neighbour, wave, now)
        else:
            self._edges.receive(neighbour, wave, now, None)

    def _take_costs(self, problem: MatchingProblem, now: float) -> None:
        formulation, table, survey = problem.formulation, self._state.table, self.survey
        is_member = formulation.members.get(self._name) == self._boot
        self._is_bidding = is_member and self._name not in formulation.busy
        self.row = self._offers = None
        follows_survey = survey is not None and survey.costs_epoch == formulation.survey
        if survey and follows_survey and (row := survey.row_for(problem.targets)) is not None:
            self.row = row
            return
        self._asked = self.survey = None
        if follows_survey:
            # The shortlist holds for the start that it was made from.
            self._costs.aim(problem.targets, self._costs.start, now)
        elif self._name not in formulation.busy:
            start = self._forecaster.start(formulation.kept.get(self._name, ()), table)
            if formulation.shortlist:
                self.survey = Survey(formulation, table, self._name)
                self._costs.aim(self.survey.targets, start, now, self.survey.quota)
            else:
                self._costs.aim(problem.targets, start, now)

    def _prepare(self) -> None:
        """Start on the open problem, as soon as the costs are there."""
        state, problem = self._state, self._state.problem
        if problem is None or not state.is_open:
            return
        if self._is_bidding and self.row is None:
            self.row = self._asked = self._costs.row()
            if self.survey and self.row is not None:
                self.survey.answer(self.row)
                self.row = np.zeros(0)
        if self._is_bidding and self._offers is None:
            if self.row is None or self.refusal:
                return
            self._offers = self._first_offers(problem, self.row)
            self._offers_made += 1
        if offers := self._offers:
            offers.show(state.asks.get(self._name, ()))
            if problem.formulation.needs_far_costs:
                offers.show_far()
        if self._dynamics is None and problem.records and problem.bidders:
            name, edges = self._name, self._edges
            if self._is_paper:
                self._dynamics = PaperDynamics(problem, name, self.row if offers else None, edges)
            else:
                row = offers.near_row if offers else None
                self._dynamics = FastDynamics(problem, name, row, edges, self._last_dynamics)

    def _first_offers(self, problem: MatchingProblem, row: Array) -> Offers:
        formulation = problem.formulation
        barred = problem.barred(self._name)
        offers = Offers(row, barred, formulation.costs_epoch, len(formulation.members))
        # With the cost of the target that it has, a tie need not make it swap.
        own = {each.target for each in self._state.table.plan(self._name)}
        offers.show(k for k, target in enumerate(problem.targets) if target.name in own)
        # In a shift such problems are common, and waiting would keep nothing back.
        if offers.has_few_targets and any(t.dwell is not None for t in problem.targets):
            offers.add(np.zeros(row.size), None)
        return offers
