"""Five robots on a ring, with the paper's parameters, in four cases."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from glmm_matching.agent.paper_form import whole_problem
from glmm_matching.arrays import Array
from glmm_matching.glmm import Gains, Linear, Problem
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.smooth import SmoothTerms
from glmm_matching.model.scenario import Scenario
from glmm_matching.network.impairment import Impairment

GAINS = Gains(log_floor=-math.inf)
STEP = 0.001
_STEPS_PER_SAMPLE = 100
_SETTLED, _BLOWN_UP = 0.01, 1e6
_SIDES = (-1, 1)


@dataclass(frozen=True)
class Case:
    """One of the paper's four cases: which devices are on, and what the paper says happens."""

    name: str
    title: str
    claim: str
    delayed: bool
    scattering: bool
    phase_lead: bool = True


CASES = (
    Case("no_delay", "no delay", "converges", delayed=False, scattering=False),
    Case("delay", "delay, scattering", "converges", delayed=True, scattering=True),
    Case("no_phase_lead", "no phase lead", "needs it", False, False, phase_lead=False),
    Case("no_scattering", "delay, no scattering", "diverges", delayed=True, scattering=False),
)


@dataclass(frozen=True)
class CaseRun:
    """The agents' estimates over one run of a case, beside the optimum."""

    times: Array
    x: Array
    """Indexed by time, the agent whose estimate it is, robot, and target."""
    optimum: Array

    @property
    def errors(self) -> Array:
        return np.abs(self.x - self.optimum).max(axis=(1, 2, 3))

    @property
    def error(self) -> float:
        return float(self.errors[self.times >= 0.9 * self.times[-1]].max())

    @property
    def own_rows(self) -> Array:
        """Each robot's estimate of its own row of z, over time."""
        return np.einsum("tllk->tlk", self.x)

    @property
    def matched_at(self) -> float | None:
        is_right = self.own_rows.argmax(axis=2) == self.optimum.argmax(axis=1)
        return self._lasting_from(is_right.all(axis=1))

    @property
    def settled_at(self) -> float | None:
        return self._lasting_from(self.errors < _SETTLED)

    @property
    def verdict(self) -> str:
        if not self.error < _BLOWN_UP:
            return "diverges"
        return "converges" if self.error < _SETTLED else "bounded, not settled"

    def _lasting_from(self, holds: NDArray[np.bool_]) -> float | None:
        """Return when it begins to hold for good, which takes at least the last tenth."""
        first = int(np.flatnonzero(~holds).max(initial=-1)) + 1
        return float(self.times[first]) if first <= 0.9 * len(holds) else None


class Experiment:
    """The paper's simulation of five robots on a ring, which can be run in each case.

    The agents are stacked into one `AgentState`, whose two ports are left and right. Their states
    stay apart, as if each ran alone, but a step takes a fifth of the time.
    """

    def __init__(self, scenario: Scenario) -> None:
        robots, targets = scenario.robots, scenario.targets
        self._names, self._network = [robot.name for robot in robots], scenario.network
        self._count = count = len(robots)
        self.costs = np.array(
            [[math.dist(r.position or (), t.position or ()) for t in targets] for r in robots]
        )
        # The reference to measure against, which no agent sees.
        best = min(permutations(range(count)), key=lambda p: self.costs[range(count), p].sum())
        self.optimum = {robot.name: targets[k].name for robot, k in zip(robots, best, strict=True)}
        self._optimal_z = np.eye(count)[list(best)]
        self._problem = _stacked([whole_problem(i, row) for i, row in enumerate(self.costs)])

    def delay(self, sender: int, receiver: int) -> float:
        return Impairment.of(self._network, self._names[sender], self._names[receiver]).delay

    def run(self, case: Case, duration: float, watch: Callable[[float], None]) -> CaseRun:
        gains = GAINS if case.phase_lead else GAINS.without_phase_lead()
        terms = SmoothTerms(self._problem, gains)
        agent = AgentState(self._problem.size, gains, [gains.a] * len(_SIDES), case.scattering)
        sent, sources = self._delay_lines(case)
        samples = [agent.x.copy()]
        with np.errstate(all="ignore"):  # a blow-up is a finding
            for step in range(round(duration / STEP)):
                slot = step % len(sent)
                agent.ports.incoming = sent.take(sources[slot])
                sent[slot] = agent.explicit_step(terms, STEP)
                if (step + 1) % _STEPS_PER_SAMPLE == 0:
                    samples.append(np.nan_to_num(agent.x, nan=_BLOWN_UP))
                    watch(step * STEP)
                    if not np.abs(agent.x).max() < _BLOWN_UP:
                        break
        times = np.arange(len(samples), dtype=float) * (_STEPS_PER_SAMPLE * STEP)
        return CaseRun(times, np.reshape(samples, (-1, *[self._count] * 3)), self._optimal_z)

    def _delay_lines(self, case: Case) -> tuple[Array, NDArray[np.intp]]:
        """Return a ring buffer of sent waves, and for each slot where the received ones are."""
        count = self._count
        lags = {
            (port, i): max(1, round(case.delayed * self.delay((i + side) % count, i) / STEP))
            for port, side in enumerate(_SIDES)
            for i in range(count)
        }
        sent = np.zeros((max(lags.values()), len(_SIDES), 2, self._problem.size))
        cells = np.arange(sent.size).reshape(*sent.shape[:3], count, -1)
        sources = np.empty_like(cells)
        for (port, i), lag in lags.items():
            theirs = cells[:, 1 - port, :, (i + _SIDES[port]) % count]
            sources[:, port, :, i] = np.roll(theirs, lag, axis=0)
        return sent, sources.reshape(sent.shape)


def _stacked(parts: list[Problem]) -> Problem:
    """Set linear problems side by side."""
    zero = np.zeros(parts[0].size)

    def stack(name: str) -> Linear:
        functions = [getattr(part, name) for part in parts]
        matrix = block_diag(*(function.jacobian(zero) for function in functions))
        return Linear(matrix, np.concatenate([function.values(zero) for function in functions]))

    objective = Linear(np.concatenate([part.f.jacobian(zero)[0] for part in parts]))
    return Problem(zero.size * len(parts), objective, [stack("g")], [stack("h")])
