"""One agent of a general problem, with all that it agrees on with its neighbours.

Virtual time and the nodes drive the same object: they hand it messages, and step it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.autoscale.dynamics import ScaledDynamics
from glmm_matching.glmm.autoscale.scaling import Scaling
from glmm_matching.glmm.autoscale.tuning import (
    HINT_ROWS,
    ScalingTuner,
    initial_scaling,
    scale_hints,
)
from glmm_matching.glmm.evaluator import ProblemEvaluator
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.optimality import (
    KktSums,
    LocalKkt,
    Status,
    TrialPoint,
    constraint_distances,
    judge,
    local_kkt,
)
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.solver.convergecast import (
    EMPTY,
    Convergecast,
    FleetSums,
    RoundMessage,
    short_hash,
)
from glmm_matching.glmm.solver.fixed_gains import FixedGainDynamics

TOLERANCE = 1e-6
_SHORTEST_WINDOW, _LONGEST_WINDOW = 7.0, 100.0
"""Hops for which each agent watches its motion before it replies."""
_ROUNDS_TO_WAIT = 5
"""Rounds for which the first scaling waits for agents that are missing."""
_LARGEST_REPLY = 1e90
_STATUS_CODES = (None, Status.CONVERGED, Status.NOT_CONVEX)


class SolverMessage(NamedTuple):
    """What a solver sends on one edge at each step: its waves, and its part in the round."""

    waves: Array
    control: RoundMessage


@dataclass(frozen=True)
class Query:
    """What the root floods in each round: the point to test, and the scaling or status to adopt."""

    trial: TrialPoint
    window: float = 0.0
    status: Status | None = None
    scaling_id: int = 0
    scaling: Scaling | None = None

    def encode(self) -> Array:
        trial, scaling = self.trial, self.scaling
        parts = [trial.z, trial.span, trial.resolution, trial.finest]
        parts += [scaling.origin, scaling.basis.ravel()] if scaling else []
        return np.concatenate(
            [(self.window, _STATUS_CODES.index(self.status), self.scaling_id), *parts]
        )

    @staticmethod
    def decode(data: Array, size: int) -> "Query":
        rows = data[3:].reshape(-1, size)
        scaling = Scaling(rows[4], rows[5:]) if len(rows) > 4 else None
        window, status, scaling_id = data[:3]
        return Query(
            TrialPoint(*rows[:4]), window, _STATUS_CODES[int(status)], int(scaling_id), scaling
        )


class LocalSolver:
    """One agent's whole solver: its dynamics, and its part in choosing the scaling and the end.

    Port i is the edge to neighbour i. With no gains, the fleet scales the problem itself.
    """

    def __init__(
        self,
        name: str,
        neighbours: Sequence[str],
        problem: Problem,
        gains: Gains | None = None,
        tolerance: float = TOLERANCE,
        weights: Sequence[float] | None = None,
    ) -> None:
        self._problem, self._tolerance = ProblemEvaluator(problem), tolerance
        weights = weights or [gains.a if gains else Gains.a] * len(neighbours)
        self.dynamics = (
            FixedGainDynamics(problem, gains, weights)
            if gains
            else ScaledDynamics(self._problem, weights)
        )
        self._scaled = self.dynamics if isinstance(self.dynamics, ScaledDynamics) else None
        self._ports = range(len(neighbours))
        self.span = constraint_distances(self._problem) if gains else np.zeros(problem.size)
        self.query = Query(self._trial_point(self.span))
        self._rounds = Convergecast(name, neighbours, self.query.encode())
        self._own_kkt: LocalKkt | None = None
        self._tuner = ScalingTuner(problem.size)
        self._age = 0.0

    @property
    def status(self) -> Status | None:
        """How the whole fleet's search ended. The agent rests while it has."""
        return self.query.status

    @property
    def x(self) -> Array:
        return self.query.trial.z if self.status else self.dynamics.x

    def multipliers(self) -> tuple[Array, Array]:
        source = self._own_kkt if self.status and self._own_kkt else self.dynamics.terms
        return source.lambda_squared, source.mu

    def resume(self, scaling: Scaling | None) -> None:
        """Start in a scaling that all know from an earlier run."""
        query = Query(self._trial_point(self.span), scaling_id=1, scaling=scaling)
        self._rounds.query = query.encode()
        self._take_query()

    def fits(self, message: SolverMessage) -> bool:
        """Say whether the message is for a problem of this size, scaled in this way."""
        size, (waves, control) = self._problem.size, message
        bare = 3 + 4 * size
        if control.query.size:
            if control.query.size not in (bare, bare + bool(self._scaled) * size * (size + 1)):
                return False
            query = control.query
            if query[1] not in range(len(_STATUS_CODES)):
                return False
            scaling = Query.decode(query, size).scaling
            if scaling and not scaling.is_invertible():
                return False
        if control.reply.size and control.round == self._rounds.round:
            extra = control.reply.size - 2 - size - self._empty_scales().size
            if extra not in (0, KktSums.length(size)):
                return False
        return waves.size in (0, 2 * size)

    def receive(self, port: int, message: SolverMessage) -> None:
        rounds, (waves, control) = self._rounds, message
        before = rounds.round
        if (missed := rounds.receive(port, control)) is not None:
            query = Query.decode(missed, self._problem.size)
            rounds.become_root(replace(query, status=None).encode())
        if rounds.round != before:
            self._take_query()
        # Waves in other units are passed over: the last one is held, as through a gap.
        if waves.size and control.scaling_id == self.query.scaling_id:
            self.dynamics.agent.ports.incoming[port] = waves.reshape(2, -1)

    def step(self, up: Sequence[bool], seconds: float, hop: float) -> list[SolverMessage]:
        """Move on by some seconds, where a message takes `hop`. Return one for each port."""
        waves = None
        if not self.status:
            hops = min(1.0, seconds / hop)
            self._age += hops
            if self._age >= self.query.window and self._rounds.is_due(up):
                self._reply()
            if not self.status:
                waves = self.dynamics.step(up, seconds, hops)
                self.span = np.maximum(self.span, np.abs(self.x - self._problem.start))
        return self.messages(waves)

    def messages(self, waves: Array | None = None) -> list[SolverMessage]:
        scaling_id = self.query.scaling_id
        return [
            SolverMessage(
                EMPTY if waves is None else waves[port], self._rounds.message(port, scaling_id)
            )
            for port in self._ports
        ]

    def _take_query(self) -> None:
        scaling_id = self.query.scaling_id
        self.query = query = Query.decode(self._rounds.query, self._problem.size)
        self._age = 0.0
        if self.status:
            return
        if self._scaled:
            if query.scaling and (query.scaling_id != scaling_id or not self._scaled.scaling):
                self._scaled.enter(query.scaling)
            self._scaled.restart_record()
        self._own_kkt = None
        if self._tolerance and self._rounds.round.number:
            self._own_kkt = local_kkt(
                self._problem, query.trial, self.x, *self.multipliers(), self._tolerance
            )

    def _empty_scales(self) -> Array:
        """Return zeros in the shape of what this agent tells of the scales."""
        size = self._problem.size
        if not self._scaled:
            return EMPTY
        return np.zeros((2, size, size) if self.query.scaling else (size + HINT_ROWS, size))

    def _reply(self) -> None:
        scales = EMPTY
        if self._scaled and self.query.scaling:
            scales = self._scaled.record
        elif self._scaled:
            scales = scale_hints(self._problem, self.query.trial.z)
        parts = [self.span, scales.ravel()]
        parts = [part if _is_sendable(part) else np.zeros(part.size) for part in parts]
        if self._own_kkt and _is_sendable(kkt_sums := self._own_kkt.sums.flat()):
            parts.append(kkt_sums)
        if total := self._rounds.reply(np.concatenate(parts)):
            self._rounds.ask(self._next_query(total).encode())
            self._take_query()

    def _next_query(self, total: FleetSums) -> Query:
        """As the root, end the search, or choose the next trial point and scaling."""
        asked, size, shape = self.query, self._problem.size, self._empty_scales()
        span, scales, kkt_sums = np.split(total.sums, [size, size + shape.size])
        if total.is_complete and kkt_sums.size:
            status = judge(KktSums.of(kkt_sums, size), asked.trial, self._tolerance)
            if status:
                return replace(asked, status=status)
        scaling, scaling_id, x = asked.scaling, asked.scaling_id, self.x
        if self._scaled:
            scales = scales.reshape(shape.shape) / total.agents
            # Part of a fleet may have no optimum, and better units would only speed its divergence.
            if scaling and total.is_complete:
                scaling = self._tuner.improved(scaling, x, *scales)
            elif not scaling and (
                total.is_complete or self._rounds.round.number >= _ROUNDS_TO_WAIT
            ):
                scaling = initial_scaling(x, scales)
            if scaling is not asked.scaling:
                scaling_id = short_hash((scaling_id, self._rounds.round))
        # News must have time to cross the fleet, as this round's did.
        window = float(np.clip(self._age - asked.window, _SHORTEST_WINDOW, _LONGEST_WINDOW))
        span = np.maximum(asked.trial.span, span / total.agents)
        return Query(self._trial_point(span), window, None, scaling_id, scaling)

    def _trial_point(self, span: Array) -> TrialPoint:
        z, start = self._problem.box.clip(self.dynamics.x), self._problem.start
        return TrialPoint.at(z, start, span, self._tolerance, 1e-3 if self._scaled else 1.0)


def _is_sendable(numbers: Array) -> bool:
    return bool(np.abs(numbers).max(initial=0.0) < _LARGEST_REPLY)
