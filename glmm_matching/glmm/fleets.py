"""The two kinds of fleet that `solve` runs in virtual time."""

from collections import deque
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.dynamics import ScaledDynamics
from glmm_matching.glmm.frame import Frame
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.local import LocalProblem
from glmm_matching.glmm.lockstep import Lockstep
from glmm_matching.glmm.network import Graph
from glmm_matching.glmm.optimality import Candidate, Evidence, Status, room, testify, verdict
from glmm_matching.glmm.peer import Message, Peer
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.residuals import Residuals, is_small, measure, residuals_of
from glmm_matching.glmm.scaled import ScaledTerms
from glmm_matching.glmm.smooth import SmoothTerms

Multipliers = tuple[list[Array], list[Array]]


@dataclass(frozen=True)
class Memory:
    """What a later run needs to go on from the end of this one."""

    x: Array
    multipliers: Multipliers
    span: Array
    setup: object
    """What the inner states below depend on. With another setup they mean nothing."""
    agents: list[AgentState]
    frames: list[Frame | None] = field(default_factory=list)
    in_flight: dict[tuple[int, int], deque[Array]] = field(default_factory=dict)

    def suits(self, problems: Sequence[Problem]) -> bool:
        """Say whether each agent's functions have values where it ended."""
        pairs = zip(problems, self.x, strict=True)
        return all(LocalProblem(problem).tangents(x) is not None for problem, x in pairs)

    def restore(self, index: int, terms: SmoothTerms | ScaledTerms) -> None:
        """Hand back an agent's estimate, and its multipliers if it has as many as before."""
        lambda_squared, mu = (
            old[index] if old[index].size == new.size else new
            for old, new in zip(self.multipliers, (terms.lambda_squared, terms.mu), strict=True)
        )
        terms.resume(self.x[index], lambda_squared, mu)


class GivenFleet:
    """Agents with the user's gains. They need agree on nothing, and are judged from outside."""

    def __init__(
        self,
        problems: Sequence[Problem],
        graph: Graph,
        gains: Gains,
        step: float,
        tolerance: float,
        scattering: bool,
        explicit: bool,
    ) -> None:
        self._problems, self._tolerance = problems, tolerance
        self._lockstep = Lockstep(problems, graph, gains, step, scattering, explicit)
        lines = {edge: len(line) for edge, line in self._lockstep.in_flight.items()}
        self._setup = (gains, scattering, graph.weights, lines)
        self._locals = [LocalProblem(problem) for problem in problems]
        self._start = self.x
        self._span = np.mean([room(local) for local in self._locals], axis=0)

    @property
    def x(self) -> Array:
        return self._lockstep.x

    def advance(self) -> None:
        self._lockstep.advance()

    def multipliers(self) -> Multipliers:
        terms = self._lockstep.terms
        return [each.lambda_squared for each in terms], [each.mu for each in terms]

    @property
    def z(self) -> Array:
        return self.x.mean(axis=0)

    def residuals(self) -> Residuals:
        return measure(self._problems, self.x, *self.multipliers())

    def ending(self) -> Status | None:
        x, multipliers, z = self.x, self.multipliers(), self.z
        self._span = np.maximum(self._span, np.abs(x - self._start).mean(axis=0))
        if not is_small(self.residuals(), self._problems, z, self._tolerance):
            return None
        # The residuals say when to stop. This only guards against units that make them small.
        slack = 10 * self._tolerance
        candidate = Candidate.at(z, self._start[0], self._span, slack, margin=1.0)
        total = np.zeros(Evidence.length(z.size))
        for local, own, lambda_squared, mu in zip(self._locals, x, *multipliers, strict=True):
            testimony = testify(local, candidate, own, lambda_squared, mu, slack)
            if testimony is None:
                return None
            total += testimony.evidence.flat()
        return verdict(Evidence.of(total, z.size), candidate, slack)

    def memory(self) -> Memory:
        agents, lines = self._lockstep.agents, self._lockstep.in_flight
        return Memory(self.x, self.multipliers(), self._span, self._setup, agents, [], lines)

    def resume(self, memory: Memory) -> None:
        lockstep, self._span = self._lockstep, memory.span
        for index, terms in enumerate(lockstep.terms):
            memory.restore(index, terms)
        if memory.setup == self._setup:
            lockstep.agents, lockstep.in_flight = deepcopy((memory.agents, memory.in_flight))
            return
        for agent, x in zip(lockstep.agents, memory.x, strict=True):
            agent.shift(x - agent.x)
        for (sender, receiver), line in lockstep.in_flight.items():
            level = np.array([memory.x[sender], 0 * memory.x[sender]])
            lockstep.in_flight[sender, receiver] = deque([level] * len(line))


class ScalingFleet:
    """Peers as in the nodes, joined by delay lines of a whole number of steps."""

    def __init__(
        self, problems: Sequence[Problem], graph: Graph, step: float, tolerance: float
    ) -> None:
        self._problems, self._step = problems, step
        self._locals = [LocalProblem(problem) for problem in problems]
        """Only for reports, which must not disturb the peers' own differences."""
        self._neighbours = graph.neighbours(len(problems))
        self._setup = (self._neighbours, graph.weights)
        self._peers: list[Peer] = []
        self._lines: dict[tuple[int, int], deque[Message | None]] = {}
        for i, (problem, others) in enumerate(zip(problems, self._neighbours, strict=True)):
            weights = [graph.weight(i, j, Gains.a) for j in others]
            names = [str(j) for j in others]
            self._peers.append(Peer(str(i), names, problem, None, tolerance, weights))
            for j in others:
                self._lines[j, i] = deque([None] * max(1, round(graph.delay(j, i) / step)))
        self._hops = [self._hop(i) for i in range(len(problems))]

    def _hop(self, i: int) -> float:
        """Return what a node measures: half the round trip, on average over its edges."""
        lengths = [len(line) for edge, line in self._lines.items() if i in edge]
        return self._step * float(np.mean(lengths or 1))

    @property
    def x(self) -> Array:
        return np.array([peer.x for peer in self._peers])

    def advance(self) -> None:
        for i, (peer, others) in enumerate(zip(self._peers, self._neighbours, strict=True)):
            for port, j in enumerate(others):
                if message := self._lines[j, i].popleft():
                    peer.hear(port, message)
            sent = peer.step([True] * len(others), self._step, self._hops[i])
            for j, message in zip(others, sent, strict=True):
                self._lines[i, j].append(message)

    def multipliers(self) -> Multipliers:
        pairs = [peer.multipliers() for peer in self._peers]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    @property
    def z(self) -> Array:
        """The mean of the estimates, within all bounds."""
        x = self.x
        z = x[0] + (x - x[0]).mean(axis=0)
        for local in self._locals:
            z = local.box.clip(z)
        return z

    def residuals(self) -> Residuals:
        z, (lambda_squared, mu) = self.z, self.multipliers()
        gradient = np.zeros(z.size)
        for local, *own in zip(self._locals, lambda_squared, mu, strict=True):
            local.refresh(z)
            tangents = local.tangents(z)
            gradient += np.concatenate([[1.0], *own]) @ tangents.slopes if tangents else np.nan
        return residuals_of(self._problems, self.x, z, lambda_squared, gradient)

    def ending(self) -> Status | None:
        return self._peers[0].ending if all(peer.ending for peer in self._peers) else None

    def memory(self) -> Memory:
        dynamics = [peer.dynamics for peer in self._peers]
        return Memory(
            np.array([each.x for each in dynamics]),
            self.multipliers(),
            np.mean([peer.span for peer in self._peers], axis=0),
            self._setup,
            [each.agent for each in dynamics],
            [each.frame for each in dynamics if isinstance(each, ScaledDynamics)],
        )

    def resume(self, memory: Memory) -> None:
        for index, peer in enumerate(self._peers):
            dynamics, peer.span = peer.dynamics, memory.span
            memory.restore(index, dynamics.terms)
            if isinstance(dynamics, ScaledDynamics) and memory.setup == self._setup:
                dynamics.agent, dynamics.frame = (
                    deepcopy(memory.agents[index]),
                    memory.frames[index],
                )
            peer.resume(memory.frames[0] if memory.frames else None)
