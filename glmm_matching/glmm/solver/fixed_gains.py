"""The paper's dynamics with the user's own gains."""

from collections.abc import Sequence

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.smooth import SmoothTerms


class FixedGainDynamics:
    """An agent's dynamics with given gains, behind the same methods as `ScaledDynamics`."""

    def __init__(self, problem: Problem, gains: Gains, weights: Sequence[float]) -> None:
        self.terms = SmoothTerms(problem, gains)
        self.agent = AgentState(problem.size, gains, weights)
        self.agent.shift(problem.start)

    @property
    def x(self) -> Array:
        return self.agent.x

    def step(self, up: Sequence[bool], seconds: float, hops: float) -> Array | None:
        self.agent.ports.connect(up)
        return self.agent.implicit_step(self.terms, seconds)
