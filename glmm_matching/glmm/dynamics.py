"""An agent with its terms, under gains that were given or in a frame that the fleet chose."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.frame import Frame
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.local import LocalProblem
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.scaled import ScaledTerms
from glmm_matching.glmm.smooth import SmoothTerms

_GAINS = Gains(gamma_xi=3.0)
"""For a frame's units, with the delay of one hop as the unit of time."""
_SETTLING = 2.0
"""Hops after a change of frame in which the motion tells of the change, not of the frame."""
_SAMPLE = 1.0
"""Hops over which one move is measured."""


class GivenDynamics:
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


class ScaledDynamics:
    """Stands still until it is given a frame. It records how well that frame fits."""

    def __init__(self, problem: LocalProblem, weights: Sequence[float]) -> None:
        self.terms = ScaledTerms(problem)
        self.agent = AgentState(problem.size, _GAINS, weights)
        self.frame: Frame | None = None
        self._up = [True] * len(weights)
        self.restart_record()

    @property
    def x(self) -> Array:
        return self.terms.z

    def enter(self, frame: Frame) -> None:
        """Restate the state in other units, so that a fleet at rest stays at rest."""
        agent, old = self.agent, self.frame or frame
        places, forces = (frame.inverse @ old.basis).T, old.inverse @ frame.basis
        flows = agent.ports.flows(agent.y)
        rho = agent.compensator.rho
        agent.y = np.array([frame.from_user(self.x), agent.y[1] @ forces])
        rho[1:] = rho[1:] @ places
        rho[0] = agent.x - rho[1:].sum(axis=0)
        agent.ports.hold(agent.y, np.stack([flows[:, 0] @ forces, flows[:, 1] @ places], axis=1))
        self.frame = frame
        self.terms.enter(frame)

    def restart_record(self) -> None:
        self.record = np.zeros((2, self.terms.size, self.terms.size))
        """The sums of the outer products of x's moves, and of the changes in the flows."""
        self._sample: tuple[Array, Array] | None = None
        self._until_sample = _SETTLING

    def step(self, up: Sequence[bool], seconds: float, hops: float) -> Array | None:
        if self.frame is None:
            return None
        agent = self.agent
        if up != self._up:
            self._up = list(up)
            agent.ports.connect(up)
        waves = agent.implicit_step(self.terms, hops)
        self._until_sample -= hops
        if self._until_sample < 1e-9:
            flows = agent.ports.flows(agent.y)[self._up, 0]
            if not up:  # an agent that is the whole fleet strains only against its constraints
                flows = self.terms.restraint()[None]
            if self._sample is not None and flows.shape == self._sample[1].shape:
                move, changes = agent.x - self._sample[0], flows - self._sample[1]
                self.record += np.outer(move, move) * len(flows), changes.T @ changes
            self._sample, self._until_sample = (agent.x, flows), _SAMPLE
        return waves
