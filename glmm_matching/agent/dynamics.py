"""One robot's run of the dynamics on one problem, in either preset."""

import math
from abc import ABC, abstractmethod

import numpy as np

from glmm_matching.agent.paper_form import PaperForm
from glmm_matching.agent.price_form import PriceForm, with_idling
from glmm_matching.arrays import Array
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.protocol import schedule
from glmm_matching.protocol.problem import MatchingProblem

_LONGEST_GAP = 1.0
"""The time without any wave, after which the prices are no longer fit to be shown."""
_LITTLE = 0.5
"""Costs that have moved by less than this many spreads have changed little."""
_WARM_WAIT = 0.2
"""The share of the usual wait that is left, for dynamics that go on from their last state."""


class Dynamics(ABC):
    """Starts in a unit from the robot's own costs, and agrees on it with the neighbours.

    A robot with no row takes no part, but carries the waves: the graph may need it.
    """

    wait: float
    period: float
    stall: float
    smoothing = 1.0

    def __init__(
        self, problem: MatchingProblem, robot: str, row: Array | None, edges: Edges
    ) -> None:
        self.form: PriceForm | PaperForm | None = None
        """None until there is a unit. Costs that all tie give none."""
        self.prices = np.zeros(len(problem.records))
        """A running average."""
        self._problem, self._robot, self._row, self._edges = problem, robot, row, edges
        self._units: dict[str, float] = {}
        self._age = 0.0
        self._informed_for = 0.0
        self._informed_at = -math.inf
        """The age at which a neighbour's wave last entered the prices."""
        self._is_informed = False
        self._offers = 0

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        form, edges = self.form, self._edges
        agent, scale = (form.agent, form.scale) if form else (None, 1.0)
        is_used = edges.receive(neighbour, wave, now, agent, scale)
        if is_used and wave.values.any():
            self._informed_at = self._age
        if is_used or (form is None and wave.epoch == edges.epoch and wave.values.size):
            self._units[neighbour] = schedule.limited(wave.scale)

    def step(self, period: float, hop: float, now: float) -> dict[str, Wave]:
        edges, h = self._edges, self._step_length(period, hop)
        up = edges.working(now)
        self._agree_on_unit([self._units[name] for name in up if name in self._units], h)
        self._is_informed = self._age - self._informed_at < _LONGEST_GAP
        self._age += h
        form = self.form
        if self._informed_at >= 0 or form is None or not up or self._age > self.stall:
            self._informed_for += h
        if form is None:
            return edges.heartbeats(now)
        waves = edges.step(form.agent, form, h, now, form.scale)
        if self._row is not None:
            self.prices += self.smoothing * (form.prices() - self.prices)
        return waves

    def trusted_prices(self) -> Array:
        """Return prices to offer by. With no waves they would mirror the costs, so all are 0."""
        return self.prices if self._is_informed else np.zeros_like(self.prices)

    def is_offer_due(self) -> bool:
        due = int((self._informed_for - self.wait) // self.period) + 1
        is_due, self._offers = due > self._offers, max(due, self._offers)
        return is_due

    @abstractmethod
    def _step_length(self, period: float, hop: float) -> float: ...

    @abstractmethod
    def _agree_on_unit(self, theirs: list[float], h: float) -> None: ...


class FastDynamics(Dynamics):
    """The `fast` preset's dynamics, whose unit of cost falls by a schedule."""

    form: PriceForm | None

    def __init__(
        self,
        problem: MatchingProblem,
        robot: str,
        row: Array | None,
        edges: Edges,
        last: Dynamics | None = None,
    ) -> None:
        """It goes on from the `last` problem's state, if that was much like this one."""
        super().__init__(problem, robot, row, edges)
        self._last = last.form if isinstance(last, FastDynamics) else None
        robots = len(problem.formulation.members)
        self._schedule = plan = schedule.Schedule.of(robots, edges.degree)
        self.wait, self.period, self.smoothing = plan.wait, plan.period, plan.smoothing
        self.stall = schedule.stall(robots, "fast")
        if row is not None and (spread := schedule.spread(with_idling(problem, row), robots)):
            self._start(plan.boldness * spread)

    def _step_length(self, period: float, hop: float) -> float:
        """Let the dynamics move equally far in a hop, however long that takes."""
        return period * schedule.REFERENCE_HOP / hop

    def _agree_on_unit(self, theirs: list[float], h: float) -> None:
        if self.form and not schedule.is_outlying(self.form.scale, theirs):
            self.form.rescale(self._schedule.next_unit(self.form.scale, theirs, self._age, h))
        elif theirs:
            self._start(schedule.typical(theirs))

    def _start(self, unit: float) -> None:
        self.form = PriceForm(self._problem, self._row, self._edges.ports, schedule.limited(unit))
        self.prices[:] = 0
        if self._last and self.form.resume(self._last):
            self.prices[:] = self.form.prices()
            # New costs swing the prices as a cold start does, and early offers would show them.
            if self.form.cost_drift <= _LITTLE * unit / self._schedule.boldness:
                self.wait = _WARM_WAIT * self._schedule.wait
        self._last = None


class PaperDynamics(Dynamics):
    """One constant unit, in which the costs look like those in the paper's 100 m field."""

    period = 1.0
    _FIELD = 100.0

    def __init__(
        self, problem: MatchingProblem, robot: str, row: Array | None, edges: Edges
    ) -> None:
        super().__init__(problem, robot, row, edges)
        self.wait, self.stall = (
            4.0 * len(problem.records),
            schedule.stall(len(problem.records), "paper"),
        )
        if row is not None and np.ptp(row):
            self._start(schedule.limited(float(np.ptp(row)) / self._FIELD))

    def _step_length(self, period: float, hop: float) -> float:
        return period

    def _agree_on_unit(self, theirs: list[float], h: float) -> None:
        # The largest wins, which takes one crossing of the graph.
        if (unit := max(theirs, default=0.0)) > (self.form.scale if self.form else 0.0):
            self._start(unit)

    def _start(self, unit: float) -> None:
        members = list(self._problem.formulation.members)
        member = members.index(self._robot) if self._robot in members else 0
        self.form = PaperForm(len(members), member, self._row, self._edges.ports, unit)
