"""Ties each row from a user's planner to the targets that it answers.

A planner may echo which request it answers. One that does not is taken to answer its requests in
order, though it may skip some. Where a row could be for older targets, the question is put again.
"""

import math
from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_COST
from glmm_matching.model.target import Target

_ASK_AGAIN_AFTER = 1.0
_SETTLING = 2.0
"""Seconds to wait for a newer row, if the planner repeats itself or sends rows unasked."""


class PlannerRows:
    """The requests to a user's planner, and the row that answers the newest."""

    def __init__(self) -> None:
        self.request = 0
        """Counts the times that `shown` was to be published."""
        self.shown: tuple[Target, ...] | None = None
        self.row: Array | None = None
        """For the targets that were aimed at last."""
        self._wanted: tuple[Target, ...] | None = None
        self._answer: Array | None = None
        self._last: Array | None = None
        self._first_request = 0
        self._unanswered = self._owed = 0
        """Requests for the shown targets, and for older ones, that may still get a row."""
        self._shown_at, self._doubted_at = -math.inf, math.inf
        self._echoes = self._volunteers = False

    def aim(self, targets: tuple[Target, ...], now: float) -> None:
        self._wanted = targets
        self.tick(now)

    def give(self, row: Sequence[float], now: float, request: int | None = None) -> None:
        """Take a row, with inf for a target out of reach, and maybe the request that it echoes."""
        numbers = np.array(row, dtype=float)
        usable = (np.abs(numbers) <= MAX_COST) | (numbers == math.inf)
        self._volunteers |= self._last is not None and np.array_equal(numbers, self._last)
        self._echoes, self._last = request is not None, numbers
        if request is not None:
            self._owed = self._unanswered = 0
            is_current = self._first_request <= request <= self.request
        elif self._owed:
            self._owed, self._doubted_at, is_current = self._owed - 1, now, False
        else:
            self._volunteers |= not self._unanswered
            self._unanswered, is_current = max(self._unanswered - 1, 0), True
        if is_current:
            self._doubted_at = math.inf
            self._answer = numbers if usable.all() else self._answer
        self.tick(now)
        if not usable.all():
            index = int(np.argmin(usable))
            raise InputError(f"cost {index + 1} is {numbers[index]}; use inf to forbid a target")

    def tick(self, now: float) -> None:
        # While a row for older targets may come, a third list would make it harder to tell.
        if self._wanted != self.shown and (self._echoes or not self._owed):
            if self.shown is not None:
                self._answer = None
            self.shown, self._shown_at = self._wanted, now
            self._owed = 0 if self._echoes else min(self._unanswered, 2)
            self._first_request, self._unanswered = self.request + 1, 0
            self._ask()
        elif now - self._doubted_at >= _ASK_AGAIN_AFTER:
            self._ask()
        is_settled = self._echoes or not self._volunteers or now - self._shown_at >= _SETTLING
        self.row = self._answer if is_settled and self._wanted == self.shown else None

    def _ask(self) -> None:
        self.request, self._doubted_at = self.request + 1, math.inf
        self._unanswered += bool(self.shown)
