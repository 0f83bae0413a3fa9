"""The matcher's work on one task: survey, then round and bound until the gap is small."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from glmm_matching.arrays import Array, to_wire_precision
from glmm_matching.matching import certificate
from glmm_matching.matching.messages import IDLE, Choices, Probe, Report, Task
from glmm_matching.matching.rounding import round_shares, served
from glmm_matching.matching.steadiness import Move, returns
from glmm_matching.matching.steering import STEERINGS, Steering
from glmm_matching.matching.trials import Outcome, Trials
from glmm_matching.scenario.model import Solver

_NEGLIGIBLE = 1e-9
"""The gap that is always accepted, as a share of the costs' size: their sum may well be 0."""
_MOST_SETTLING_TRIALS = 8


class Phase(Enum):
    SURVEYING = auto()
    SOLVING = auto()
    SETTLING = auto()
    """Certified, and trying to spare robots a change of target."""
    CERTIFIED = auto()
    ABANDONED = auto()
    """Fewer places can be filled than the task asks, or the prices have gone astray."""


@dataclass(frozen=True)
class Guess:
    """Where a search starts from."""

    prices: Array
    choices: Choices


class Search:
    def __init__(
        self, task: Task, solver: Solver, standing: Choices, guess: Guess, now: float
    ) -> None:
        self.task, self.opened_at = task, now
        self.phase = Phase.SURVEYING
        self.places = task.places
        """At most this many can be filled."""
        self.choices: Choices | None = None
        self.prices = np.zeros(len(task.targets))
        """Those that gave the best bound."""
        self.z = np.zeros((len(task.members), len(task.targets)))
        self._solver, self._standing, self._demands = solver, standing, task.demands()
        self._index = {name: index for index, name in enumerate(task.members)}
        self._reports: dict[int, Report] = {}
        self._costs = np.zeros(0)
        self._bound = self._latest_bound = -math.inf
        self._size = 0.0
        self._steering: Steering | None = None
        self._start = np.zeros(0)
        self._moves: list[Move] = []
        self._refused: list[Move] = []
        self._settling_trials = 0
        self._trials = Trials(len(task.members))
        self._guess = guess
        choices = guess.choices if self.places else (IDLE,) * len(task.members)
        self._trials.add((self.prices, guess.prices), choices)

    @property
    def cost(self) -> float:
        return math.inf if self.choices is None else math.fsum(self._costs)

    @property
    def gap(self) -> float:
        return max(self.cost - self._bound, 0.0)

    def retry(self, epoch: int) -> "Search":
        """Return the search that takes over from an abandoned one."""
        task = replace(self.task, epoch=epoch, places=self.places)
        guess = self._guess if self.choices is None else Guess(self.prices, self.choices)
        return Search(task, self._solver, self._standing, guess, self.opened_at)

    def probe(self, now: float) -> Probe:
        all_started = self._all_started()
        if self._steering and self.phase is Phase.SOLVING and all_started:
            self._propose(self._steering, now)
        scale = self._steering.scale if self._steering else 0.0
        start = np.zeros(0) if all_started else self._start
        return Probe(self.task.epoch, scale, start, self._trials.to_send())

    def hear(self, report: Report, now: float) -> bool:
        """Take a member's report, and say whether the next probe should leave at once."""
        member, before = self._index[report.robot], (self.phase, self._settling_trials)
        self._reports[member] = report
        for answer in report.answers:
            if outcome := self._trials.record(member, answer):
                self._learn(outcome, now)
        return before != (self.phase, self._settling_trials)

    def _all_started(self) -> bool:
        return sum(bool(r.prices.size) for r in self._reports.values()) == len(self._index)

    def _propose(self, steering: Steering, now: float) -> None:
        self.z[:] = 0
        for member, report in self._reports.items():
            for target, share in report.shares:
                self.z[member, target] = share
        prices = np.array([self._reports[member].prices for member in range(len(self.z))])
        pooled = steering.pool(prices, self.z, now)
        choices = round_shares(self.z, self._demands)
        steering.adapt(self.gap, self.cost - self._latest_bound, now)
        if served(choices) < self.places:
            choices = (IDLE,) * len(choices)  # its cost is of no use, so it is not asked for
        self._trials.add(tuple(to_wire_precision(v, steering.scale) for v in pooled), choices)

    def _learn(self, outcome: Outcome, now: float) -> None:
        if self.phase is Phase.SETTLING:
            self._accept_moves(outcome.costs)
            self._settle()
            return
        trial = outcome.trial
        self.places = min(
            self.places, certificate.most_places(trial.prices[0], outcome.reaches, self._demands)
        )
        if self.places < self.task.places:
            self._end(Phase.ABANDONED)
            return
        bounds = [
            certificate.least_cost(prices, floors, self._demands, self.places)
            for prices, floors in zip(trial.prices, outcome.floors, strict=True)
        ]
        best = int(np.argmax(bounds))
        self._latest_bound = bounds[best]
        if bounds[best] > self._bound:
            self._bound, self.prices = bounds[best], trial.prices[best]
        if served(trial.choices) == self.places and math.fsum(outcome.costs) < self.cost:
            self.choices, self._costs = trial.choices, outcome.costs
        if self.phase is Phase.SURVEYING:
            self._begin(outcome.floors[0], outcome.floors[best], now)
        if self.choices is not None and self._is_acceptable(self._costs):
            self._settle()
        elif self._steering and self._steering.is_astray:
            self._end(Phase.ABANDONED)

    def _begin(self, cheapest: Array, floors: Array, now: float) -> None:
        """Choose the unit and the first prices, from each robot's cheapest cost and its floor."""
        self.phase = Phase.SOLVING
        self._size = float(np.abs(np.sort(cheapest)[: self.places]).sum())
        reports = list(self._reports.values())
        spreads = [report.spread for report in reports if report.spread > 0]
        spread = (
            np.median(spreads) if spreads else np.ptp(np.append(cheapest[cheapest < math.inf], 0))
        )
        steering = STEERINGS[self._solver.preset]
        self._steering = steering(reports, float(spread) or 1.0, self.gap, now)
        if self.places:
            # Idling starts as attractive as the best target of the last robot that is needed.
            top = self.prices.max()
            self._start = np.append(self.prices - top, -np.sort(floors)[self.places - 1] - top)

    def _is_acceptable(self, costs: Array) -> bool:
        cost, size = math.fsum(costs), self._size + float(np.abs(costs).sum())
        allowed = max(self._solver.tolerance * abs(cost), _NEGLIGIBLE * size)
        return cost < math.inf and cost - self._bound <= allowed

    def _settle(self) -> None:
        """Ask what some returns to standing targets would cost, or else finish."""
        assert self.choices is not None
        self._moves, proposal = [], list(self.choices)
        robots: set[int] = set()
        targets: set[int] = set()
        for move in returns(self.choices, self._standing, self._demands):
            # Moves that share no robot and no target can be taken or left one by one.
            ends = {*move.values(), *(self.choices[robot] for robot in move)} - {IDLE}
            if move not in self._refused and robots.isdisjoint(move) and targets.isdisjoint(ends):
                robots, targets = robots | move.keys(), targets | ends
                self._moves.append(move)
                for robot, target in move.items():
                    proposal[robot] = target
        if not self._moves or self._settling_trials == _MOST_SETTLING_TRIALS:
            self._end(Phase.CERTIFIED)
            return
        self._end(Phase.SETTLING)
        self._settling_trials += 1
        self._trials.add((), tuple(proposal))

    def _accept_moves(self, asked: Array) -> None:
        assert self.choices is not None
        for move in self._moves:
            costs = self._costs.copy()
            costs[list(move)] = asked[list(move)]
            if self._is_acceptable(costs):
                self.choices = tuple(move.get(r, choice) for r, choice in enumerate(self.choices))
                self._costs = costs
            else:
                self._refused.append(move)

    def _end(self, phase: Phase) -> None:
        self.phase = phase
        self._trials.clear()
