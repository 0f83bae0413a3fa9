"""Agents of a general problem, stepped together in virtual time."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.graph import Graph
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.smooth import SmoothTerms


class Lockstep:
    """One agent for each problem, joined by delay lines of a whole number of steps."""

    def __init__(
        self,
        problems: Sequence[Problem],
        graph: Graph,
        gains: Gains,
        step: float,
        scattering: bool = True,
        explicit: bool = False,
    ) -> None:
        self._step, self._explicit = step, explicit
        self._neighbours = graph.neighbours(len(problems))
        self.terms = [SmoothTerms(problem, gains) for problem in problems]
        self.agents: list[AgentState] = []
        self.in_flight: dict[tuple[int, int], deque[Array]] = {}
        """The waves from sender to receiver, oldest first. A wave takes at least one step."""
        for i, problem in enumerate(problems):
            weights = [graph.weight(i, j, gains.a) for j in self._neighbours[i]]
            self.agents.append(AgentState(problem.size, gains, weights, scattering))
            self.agents[i].shift(problem.start)
            for j in self._neighbours[i]:
                length = max(1, round(graph.delay(j, i) / step))
                self.in_flight[j, i] = deque(
                    [np.array([problem.start, 0 * problem.start])] * length
                )

    @property
    def x(self) -> Array:
        return np.array([agent.x for agent in self.agents])

    def advance(self) -> None:
        for i, (agent, terms) in enumerate(zip(self.agents, self.terms, strict=True)):
            for port, j in enumerate(self._neighbours[i]):
                agent.ports.incoming[port] = self.in_flight[j, i].popleft()
            step = agent.explicit_step if self._explicit else agent.implicit_step
            for j, wave in zip(self._neighbours[i], step(terms, self._step), strict=True):
                self.in_flight[i, j].append(wave)
