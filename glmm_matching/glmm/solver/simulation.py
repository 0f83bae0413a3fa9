"""The two simulations that `solve` runs in virtual time: with given gains, and self-scaling."""

from collections import deque
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.autoscale.dynamics import ScaledDynamics
from glmm_matching.glmm.autoscale.scaling import Scaling
from glmm_matching.glmm.autoscale.terms import ScaledTerms
from glmm_matching.glmm.evaluator import ProblemEvaluator
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.graph import Graph
from glmm_matching.glmm.lockstep import Lockstep
from glmm_matching.glmm.optimality import (
    KktSums,
    Status,
    TrialPoint,
    constraint_distances,
    judge,
    local_kkt,
)
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.residuals import Residuals, is_small, measure, residuals_of
from glmm_matching.glmm.smooth import SmoothTerms
from glmm_matching.glmm.solver.local_solver import LocalSolver, SolverMessage

Multipliers = tuple[list[Array], list[Array]]


@dataclass(frozen=True)
class WarmStart:
    """What a later run needs to go on from the end of this one."""

    x: Array
    multipliers: Multipliers
    span: Array
    setup: object
    """What the inner states below depend on. With another setup they mean nothing."""
    agents: list[AgentState]
    scalings: list[Scaling | None] = field(default_factory=list)
    in_flight: dict[tuple[int, int], deque[Array]] = field(default_factory=dict)

    def is_defined_for(self, problems: Sequence[Problem]) -> bool:
        """Say whether each agent's functions have values where it ended."""
        pairs = zip(problems, self.x, strict=True)
        return all(ProblemEvaluator(problem).tangents(x) is not None for problem, x in pairs)

    def restore(self, index: int, terms: SmoothTerms | ScaledTerms) -> None:
        """Hand back an agent's estimate, and its multipliers if it has as many as before."""
        lambda_squared, mu = (
            old[index] if old[index].size == new.size else new
            for old, new in zip(self.multipliers, (terms.lambda_squared, terms.mu), strict=True)
        )
        terms.resume(self.x[index], lambda_squared, mu)


class FixedGainSimulation:
    """Agents with the user's gains, which exchange only waves and are judged from outside."""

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
        self._evaluators = [ProblemEvaluator(problem) for problem in problems]
        self._start = self.x
        self._span = np.mean(
            [constraint_distances(evaluator) for evaluator in self._evaluators], axis=0
        )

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

    def status(self) -> Status | None:
        x, multipliers, z = self.x, self.multipliers(), self.z
        self._span = np.maximum(self._span, np.abs(x - self._start).mean(axis=0))
        if not is_small(self.residuals(), self._problems, z, self._tolerance):
            return None
        # The residuals say when to stop. This only guards against units that make them small.
        slack = 10 * self._tolerance
        trial = TrialPoint.at(z, self._start[0], self._span, slack, margin=1.0)
        total = np.zeros(KktSums.length(z.size))
        for evaluator, own, lambda_squared, mu in zip(
            self._evaluators, x, *multipliers, strict=True
        ):
            own_kkt = local_kkt(evaluator, trial, own, lambda_squared, mu, slack)
            if own_kkt is None:
                return None
            total += own_kkt.sums.flat()
        return judge(KktSums.of(total, z.size), trial, slack)

    def warm_start(self) -> WarmStart:
        agents, lines = self._lockstep.agents, self._lockstep.in_flight
        return WarmStart(self.x, self.multipliers(), self._span, self._setup, agents, [], lines)

    def resume(self, warm_start: WarmStart) -> None:
        lockstep, self._span = self._lockstep, warm_start.span
        for index, terms in enumerate(lockstep.terms):
            warm_start.restore(index, terms)
        if warm_start.setup == self._setup:
            lockstep.agents, lockstep.in_flight = deepcopy(
                (warm_start.agents, warm_start.in_flight)
            )
            return
        for agent, x in zip(lockstep.agents, warm_start.x, strict=True):
            agent.shift(x - agent.x)
        for (sender, receiver), line in lockstep.in_flight.items():
            level = np.array([warm_start.x[sender], 0 * warm_start.x[sender]])
            lockstep.in_flight[sender, receiver] = deque([level] * len(line))


class SelfScalingSimulation:
    """The solvers that the nodes run, joined by delay lines of a whole number of steps."""

    def __init__(
        self, problems: Sequence[Problem], graph: Graph, step: float, tolerance: float
    ) -> None:
        self._problems, self._step = problems, step
        self._evaluators = [ProblemEvaluator(problem) for problem in problems]
        """Only for reports, which must not disturb the solvers' own differences."""
        self._neighbours = graph.neighbours(len(problems))
        self._setup = (self._neighbours, graph.weights)
        self._solvers: list[LocalSolver] = []
        self._lines: dict[tuple[int, int], deque[SolverMessage | None]] = {}
        for i, (problem, others) in enumerate(zip(problems, self._neighbours, strict=True)):
            weights = [graph.weight(i, j, Gains.a) for j in others]
            names = [str(j) for j in others]
            self._solvers.append(LocalSolver(str(i), names, problem, None, tolerance, weights))
            for j in others:
                self._lines[j, i] = deque([None] * max(1, round(graph.delay(j, i) / step)))
        self._hops = [self._hop(i) for i in range(len(problems))]

    def _hop(self, i: int) -> float:
        """Return what a node measures: half the round trip, on average over its edges."""
        lengths = [len(line) for edge, line in self._lines.items() if i in edge]
        return self._step * float(np.mean(lengths or 1))

    @property
    def x(self) -> Array:
        return np.array([solver.x for solver in self._solvers])

    def advance(self) -> None:
        for i, (solver, others) in enumerate(zip(self._solvers, self._neighbours, strict=True)):
            for port, j in enumerate(others):
                if message := self._lines[j, i].popleft():
                    solver.receive(port, message)
            sent = solver.step([True] * len(others), self._step, self._hops[i])
            for j, message in zip(others, sent, strict=True):
                self._lines[i, j].append(message)

    def multipliers(self) -> Multipliers:
        pairs = [solver.multipliers() for solver in self._solvers]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    @property
    def z(self) -> Array:
        """The mean of the estimates, within all bounds."""
        x = self.x
        z = x[0] + (x - x[0]).mean(axis=0)
        for evaluator in self._evaluators:
            z = evaluator.box.clip(z)
        return z

    def residuals(self) -> Residuals:
        z, (lambda_squared, mu) = self.z, self.multipliers()
        gradient = np.zeros(z.size)
        for evaluator, *own in zip(self._evaluators, lambda_squared, mu, strict=True):
            evaluator.refresh(z)
            tangents = evaluator.tangents(z)
            gradient += np.concatenate([[1.0], *own]) @ tangents.slopes if tangents else np.nan
        return residuals_of(self._problems, self.x, z, lambda_squared, gradient)

    def status(self) -> Status | None:
        return self._solvers[0].status if all(solver.status for solver in self._solvers) else None

    def warm_start(self) -> WarmStart:
        dynamics = [solver.dynamics for solver in self._solvers]
        return WarmStart(
            np.array([each.x for each in dynamics]),
            self.multipliers(),
            np.mean([solver.span for solver in self._solvers], axis=0),
            self._setup,
            [each.agent for each in dynamics],
            [each.scaling for each in dynamics if isinstance(each, ScaledDynamics)],
        )

    def resume(self, warm_start: WarmStart) -> None:
        for index, solver in enumerate(self._solvers):
            dynamics, solver.span = solver.dynamics, warm_start.span
            warm_start.restore(index, dynamics.terms)
            if isinstance(dynamics, ScaledDynamics) and warm_start.setup == self._setup:
                dynamics.agent, dynamics.scaling = (
                    deepcopy(warm_start.agents[index]),
                    warm_start.scalings[index],
                )
            solver.resume(warm_start.scalings[0] if warm_start.scalings else None)
