"""The `paper` preset: the robots agree on the whole matrix z, with the paper's gains.

Robot l holds its cost row, z_l ≥ 0, the sum of row l and the sum of column l. The multiplier of
that column is minus the price of target l.
"""

import numpy as np
from numpy.typing import NDArray

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.functions import Linear
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.smooth import SmoothTerms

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
    """One robot's agent and multipliers for one problem. With no row, it only carries the waves."""

    def __init__(
        self, count: int, member: int, row: Array | None, degree: int, scale: float
    ) -> None:
        self._member, self._count = member, count
        self.size = count**2
        self.scale = scale
        # Newton's method need only see the 2N − 1 entries that this robot's part names.
        rows, columns = np.divmod(np.arange(self.size), count)
        self._named = np.flatnonzero((rows == member) | (columns == member))
        self._terms = None
        if row is not None:
            problem = _problem(member, (row - row.min()) / scale, self._named)
            self._terms = SmoothTerms(problem, GAINS)
        self.agent = AgentState(self.size, GAINS, [GAINS.a] * degree)

    def prices(self) -> Array:
        """At rest, what flows into z_lk is what robot k's column multiplier takes out of it."""
        assert self._terms is not None
        ports = self.agent.ports
        flow = (ports.drive() - ports.admittance @ self.agent.y)[0]
        own = self._terms.mu[1] * (np.arange(self._count) == self._member)
        return (flow.reshape(self._count, -1)[self._member] - own) * self.scale

    def shares(self) -> Array:
        return self.agent.x.reshape(self._count, -1)[self._member]

    def implicit_step(self, centre: Array, reach: float, h: float) -> Array:
        x = centre.copy()
        if self._terms:
            x[self._named] = self._terms.implicit_step(centre[self._named], reach, h)
        return x
