"""The paper's dynamics in scaled variables."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.autoscale.scaling import Scaling
from glmm_matching.glmm.autoscale.terms import ScaledTerms
from glmm_matching.glmm.evaluator import ProblemEvaluator
from glmm_matching.glmm.gains import Gains

_GAINS = Gains(gamma_xi=3.0)
"""For a scaling's units, with the delay of one hop as the unit of time."""
_SETTLING = 2.0
"""Hops after a change of scaling in which the motion tells of the change, not of the scaling."""
_SAMPLE = 1.0
"""Hops over which one move is measured."""


class ScaledDynamics:
    """An agent's dynamics in the fleet's scaling, with a record of how well that fits.

    It stands still until it is given a scaling.
    """

    def __init__(self, problem: ProblemEvaluator, weights: Sequence[float]) -> None:
        self.terms = ScaledTerms(problem)
        self.agent = AgentState(problem.size, _GAINS, weights)
        self.scaling: Scaling | None = None
        self._up = [True] * len(weights)
        self.restart_record()

    @property
    def x(self) -> Array:
        return self.terms.z

    def enter(self, scaling: Scaling) -> None:
        """Restate the state in other units, so that a fleet at rest stays at rest."""
        agent, old = self.agent, self.scaling or scaling
        for_positions, for_forces = (scaling.inverse @ old.basis).T, old.inverse @ scaling.basis
        flows = agent.ports.flows(agent.y)
        rho = agent.compensator.rho
        agent.y = np.array([scaling.from_user(self.x), agent.y[1] @ for_forces])
        rho[1:] = rho[1:] @ for_positions
        rho[0] = agent.x - rho[1:].sum(axis=0)
        agent.ports.hold(
            agent.y, np.stack([flows[:, 0] @ for_forces, flows[:, 1] @ for_positions], axis=1)
        )
        self.scaling = scaling
        self.terms.enter(scaling)

    def restart_record(self) -> None:
        self.record = np.zeros((2, self.terms.size, self.terms.size))
        """The sums of the outer products of x's moves, and of the changes in the flows."""
        self._sample: tuple[Array, Array] | None = None
        self._until_sample = _SETTLING

    def step(self, up: Sequence[bool], seconds: float, hops: float) -> Array | None:
        if self.scaling is None:
            return None
        agent = self.agent
        if up != self._up:
            self._up = list(up)
            agent.ports.connect(up)
        waves = agent.implicit_step(self.terms, hops)
        self._until_sample -= hops
        if self._until_sample < 1e-9:
            flows = agent.ports.flows(agent.y)[self._up, 0]
            if not up:  # an agent that is the whole fleet has only its constraints to pull at it
                flows = self.terms.constraint_force()[None]
            if self._sample is not None and flows.shape == self._sample[1].shape:
                move, changes = agent.x - self._sample[0], flows - self._sample[1]
                self.record += np.outer(move, move) * len(flows), changes.T @ changes
            self._sample, self._until_sample = (agent.x, flows), _SAMPLE
        return waves
