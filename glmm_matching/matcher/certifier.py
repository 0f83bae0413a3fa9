"""The matcher's work on one problem: keep the best of what it hears, until the two bounds meet."""

import math
from collections.abc import Mapping

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.matcher.lower_bound import LowerBound, allowance
from glmm_matching.matcher.rounding import Requirements, cheapest, most_places, picked
from glmm_matching.protocol.offer import Offer
from glmm_matching.protocol.problem import IDLE, Choices, MatchingProblem


class Certifier:
    """The best assignment and the best lower bound that the offers give for one problem."""

    def __init__(self, problem: MatchingProblem, tolerance: float) -> None:
        self.problem, self._tolerance = problem, tolerance
        size = len(problem.bidders), len(problem.records)
        self.known = np.full(size, math.inf)
        """The costs that robots have offered."""
        self.lower_bounds = np.full(size, -math.inf)
        """No pair costs less. A closed one has inf."""
        for row, robot in zip(self.lower_bounds, problem.bidders, strict=True):
            row[problem.barred(robot)] = math.inf
        self.is_closed = np.zeros(size, dtype=bool)
        """The pairs that robots have called closed, whatever the problem bars."""
        self.is_far = np.zeros(size, dtype=bool)
        self.offers: dict[str, Offer] = {}
        self.choices: Choices | None = None
        self._index = {name: index for index, name in enumerate(problem.bidders)}
        self._bound: LowerBound | None = None
        self._requirements: Requirements | None = None
        self._has_news = True
        self._rounds_of_asking = 0

    @property
    def has_heard_all(self) -> bool:
        return len(self.offers) == len(self._index)

    @property
    def is_open(self) -> np.ndarray:
        return self.lower_bounds < math.inf

    @property
    def cost(self) -> float:
        return math.inf if self.choices is None else math.fsum(picked(self.known, self.choices))

    @property
    def gap(self) -> float:
        if self.choices is None or self._bound is None:
            return math.inf
        return self._bound.excess(picked(self.known, self.choices)) + self._bound.margin

    def is_for(self, problem: MatchingProblem) -> bool:
        """Say whether its offers hold for this problem, as they do for a second try."""
        return self.problem.formulation.costs_epoch == problem.formulation.costs_epoch

    def add_offer(self, robot: str, offer: Offer) -> None:
        """Take a member's offer, unless it is known or does not fit the problem."""
        if self.offers.get(robot) is offer:
            return
        member, count = self._index[robot], len(self.problem.records)
        shown = [k for k, _ in offer.costs]
        named = (*offer.closed, *offer.far, *shown, *(k for k, _ in offer.shares))
        has_all_lower_bounds = offer.lower_bounds is None or offer.lower_bounds.size == count
        if not (has_all_lower_bounds and all(0 <= k < count for k in named)):
            return
        lower_bounds = self.lower_bounds[member]
        if offer.lower_bounds is not None:
            np.maximum(lower_bounds, offer.lower_bounds, out=lower_bounds)
        self.known[member, shown] = [cost for _, cost in offer.costs]
        np.copyto(lower_bounds, self.known[member], where=self.known[member] < math.inf)
        lower_bounds[list(offer.closed)] = math.inf
        self.is_closed[member, list(offer.closed)] = True
        self.is_far[member, list(offer.far)] = True
        self.offers[robot], self._has_news = offer, True

    def certify(self, urgent: tuple[int, ...], standing: Choices) -> bool:
        """Round what has been offered, and say whether that is proven to be good enough."""
        if not (self._has_news and self.has_heard_all) or (self.lower_bounds == -math.inf).any():
            return False
        self._has_news = False
        if self._requirements is None or self._requirements.urgent != urgent:
            demands = self.problem.demands()
            self._requirements = Requirements(demands, most_places(self.is_open, demands), urgent)
        self._bound = LowerBound.under(self.lower_bounds, self._requirements)
        self.choices = cheapest(self.known, self._requirements)
        if self.choices is None or (slack := self._slack(self.choices)) < 0:
            return False
        self.choices = self._steadied(self.choices, self._requirements, standing, slack)
        return True

    def gain_over(self, standing: Choices) -> float:
        """Return how much less the rounding costs than these choices, if they fill as much."""
        if self.choices is None or standing.count(IDLE) != self.choices.count(IDLE):
            return math.inf
        return math.fsum([*picked(self.known, standing), *-picked(self.known, self.choices)])

    def questions(self, asked: Mapping[str, tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
        """After a stall, return what to ask: the unknown pairs that the bound leans on.

        Each round asks for four times as many as the last, the least reduced costs first.
        """
        is_unknown = (self.known == math.inf) & self.is_open
        if self._requirements is None or any(
            is_unknown[self._index[robot], list(targets)].any()
            for robot, targets in asked.items()
            if robot in self._index
        ):
            return dict(asked)
        if self._bound is None:
            return {}
        self._rounds_of_asking += 1
        reduced = np.where(is_unknown, self._bound.reduced_costs(self.lower_bounds), math.inf)
        # The bound's own pairs go first. A pair that is dearer than the gap cannot lift the bound.
        for robot, k in enumerate(self._bound.choices):
            if k != IDLE and is_unknown[robot, k]:
                reduced[robot, k] = -math.inf
        count = len(reduced) * 4 ** min(self._rounds_of_asking - 1, 10)
        is_asked = np.zeros_like(is_unknown)
        is_asked.flat[np.argsort(reduced, axis=None, kind="stable")[:count]] = True
        is_asked &= reduced < self.gap
        rows = zip(self._index, is_asked, strict=True)
        return {robot: tuple(np.flatnonzero(row).tolist()) for robot, row in rows if row.any()}

    def _slack(self, choices: Choices) -> float:
        if self._bound is None:
            return -math.inf
        costs = picked(self.known, choices)
        spreads = sorted(offer.spread for offer in self.offers.values())
        allowed = allowance(costs, self._tolerance, spreads[(len(spreads) - 1) // 2])
        excess = self._bound.excess(costs)
        # With nothing left but rounding errors, no more can be proven.
        return max(allowed - excess - self._bound.margin, 0.0 if excess == 0 else -math.inf)

    def _steadied(
        self, best: Choices, requirements: Requirements, standing: Choices, slack: float
    ) -> Choices:
        """Leave robots their targets wherever that is within the tolerance."""
        kept = [(robot, k) for robot, k in enumerate(standing) if k != IDLE]
        if all(best[robot] == k for robot, k in kept):
            return best
        bonus: Array = np.zeros_like(self.known)
        bonus[tuple(zip(*kept, strict=True))] = slack or 1e-9
        for halvings in range(len(kept).bit_length() + 1):
            choices = cheapest(self.known - bonus / 2**halvings, requirements)
            if choices and self._slack(choices) >= 0:
                return choices
        return best
