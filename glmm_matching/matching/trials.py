"""The trials that wait for answers."""

import math
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.matching.messages import Answer, Choices, Trial

_MOST_OPEN = 32


@dataclass(frozen=True)
class Outcome:
    """A trial with every member's answer. What a robot cannot take counts as infinite."""

    trial: Trial
    costs: Array
    floors: Array
    """One row for each of the trial's prices."""
    reaches: Array


class Trials:
    """A trial needs all answers, which under loss a large fleet never gives at one go.

    So each probe carries the newest trial, for speed, and an older one until it is answered.
    """

    def __init__(self, members: int) -> None:
        self._members = members
        self._count = 0
        self._open: dict[int, tuple[Trial, dict[int, Answer]]] = {}
        self._insisted = 0

    def add(self, prices: tuple[Array, ...], choices: Choices) -> None:
        self._count += 1
        self._open[self._count] = Trial(self._count, prices, choices), {}
        if len(self._open) > _MOST_OPEN:
            del self._open[next(number for number in self._open if number != self._insisted)]

    def clear(self) -> None:
        self._open.clear()

    def to_send(self) -> tuple[Trial, ...]:
        if self._insisted not in self._open:
            self._insisted = self._count
        numbers = sorted({self._insisted, self._count} & self._open.keys())
        return tuple(self._open[number][0] for number in numbers)

    def record(self, member: int, answer: Answer) -> Outcome | None:
        """Take an answer, and return the outcome if it was the last one missing."""
        if answer.trial not in self._open:
            return None
        trial, answers = self._open[answer.trial]
        if len(answer.floors) != (0 if answer.reach is None else len(trial.prices)):
            return None
        answers[member] = answer
        if len(answers) < self._members:
            return None
        del self._open[answer.trial]
        ordered = [answers[index] for index in range(self._members)]
        return Outcome(
            trial,
            np.array([math.inf if a.cost is None else a.cost for a in ordered]),
            np.array([a.floors or [math.inf] * len(trial.prices) for a in ordered]).T,
            np.array([-math.inf if a.reach is None else a.reach for a in ordered]),
        )
