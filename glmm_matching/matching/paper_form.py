"""The `paper` preset: the robots agree on the whole matrix z, with the paper's gains.

Robot l holds its cost row, z_l ≥ 0, the sum of row l and the sum of column l. The multiplier of
that column is minus the price of target l.
"""

import numpy as np
from numpy.typing import NDArray

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import Agent
from glmm_matching.glmm.functions import Linear
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.smooth import SmoothTerms
from glmm_matching.matching.messages import Task

GAINS = Gains()


def whole_problem(robot: int, row: Array) -> Problem:
    """Return the robot's part as the paper states it, on all N² entries of z."""
    return _problem(robot, row, np.arange(row.size**2))


def _problem(robot: int, row: Array, entries: NDArray[np.intp]) -> Problem:
    in_row, in_column = (index == robot for index in np.divmod(entries, row.size))
    own = np.eye(entries.size)[in_row]
    sums = Linear(np.array([in_row, in_column]), -1.0)
    return Problem(entries.size, Linear(row @ own), [Linear(-own)], [sums])


class PaperForm:
    """One robot's agent and multipliers for one task."""

    def __init__(
        self, task: Task, member: int, row: Array, degree: int, scale: float, start: Array
    ) -> None:
        self._member, self._count = member, row.size
        self.size = row.size**2
        self.scale = scale
        # Newton's method need only see the 2N − 1 entries that this robot's part names.
        rows, columns = np.divmod(np.arange(self.size), row.size)
        self._named = np.flatnonzero((rows == member) | (columns == member))
        problem = _problem(member, (row - row.min()) / scale, self._named)
        self._terms = SmoothTerms(problem, GAINS)
        self.agent = Agent(self.size, GAINS, [GAINS.a] * degree)

    def rescale(self, scale: float) -> None:
        """The paper's gains are constant, so the first unit stays."""

    def step_length(self, period: float, hop: float) -> float:
        return period

    def prices(self) -> Array:
        """Return the one price that this robot knows, among zeros."""
        return -self._terms.mu[1] * self.scale * (np.arange(self._count) == self._member)

    def shares(self) -> Array:
        return self.agent.x.reshape(self._count, -1)[self._member]

    def implicit_step(self, centre: Array, reach: float, h: float) -> Array:
        x = centre.copy()
        x[self._named] = self._terms.implicit_step(centre[self._named], reach, h)
        return x
