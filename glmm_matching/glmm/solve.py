"""Solve a general problem in virtual time, and say how it ended."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Literal

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.glmm.functions import is_semidefinite
from glmm_matching.glmm.gains import Gains, require_positive
from glmm_matching.glmm.lockstep import Lockstep
from glmm_matching.glmm.network import Graph
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.residuals import Residuals, is_optimal, measure

_DEFAULT_STEPS = {"implicit": 0.1, "explicit": 0.001}
_BLOWN_UP = 1e100


class Status(Enum):
    CONVERGED = "the KKT residuals are within the tolerance"
    TIMED_OUT = "the time ran out"
    LOOKS_INFEASIBLE = "the time ran out with constraints unmet and multipliers growing"
    LOOKS_UNBOUNDED = "the time ran out with the estimates still running downhill"
    DIVERGED = "the states blew up"
    NOT_CONVEX = "the agents came to rest where a function curves downwards"


@dataclass(frozen=True)
class Solution:
    status: Status
    z: Array
    """The mean of the agents' last estimates."""
    objective: float
    lambda_squared: list[Array]
    """Each agent's multipliers for its inequalities."""
    mu: list[Array]
    """Each agent's multipliers for its equalities."""
    residuals: Residuals
    times: Array
    trajectories: Array
    """The estimates at `times`, with the shape (times, agents, size)."""

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED


def solve(
    problems: Sequence[Problem],
    graph: Graph,
    *,
    gains: Gains | None = None,
    phase_lead: bool = True,
    scattering: bool = True,
    method: Literal["implicit", "explicit"] = "implicit",
    step: float | None = None,
    duration: float = 1000.0,
    tolerance: float = 1e-6,
    sample_period: float = 0.5,
) -> Solution:
    """Run one agent for each problem until the KKT conditions hold or `duration` has passed.

    `step` defaults to 0.1 s for the implicit method and to the paper's 1 ms for the explicit
    one. Trajectories are recorded, and convergence is checked, every `sample_period` seconds.
    """
    if method not in _DEFAULT_STEPS:
        raise InputError(f"method must be 'implicit' or 'explicit', got {method!r}")
    step = _DEFAULT_STEPS[method] if step is None else step
    _check(problems, tolerance, step=step, duration=duration, sample_period=sample_period)
    gains = gains or Gains()
    if not phase_lead:
        gains = gains.without_phase_lead()
    fleet = Lockstep(problems, graph, gains, step, scattering, explicit=method == "explicit")

    stride = max(1, round(sample_period / step))
    trajectories, dual_sizes = [fleet.x], [0.0]
    status = None
    with np.errstate(all="ignore"):  # a blow-up is reported as a status
        for _ in range(math.ceil(duration / (stride * step))):
            blown_up = not _advance(fleet, stride)
            lambda_squared = [terms.lambda_squared for terms in fleet.terms]
            mu = [terms.mu for terms in fleet.terms]
            z = fleet.x.mean(axis=0)
            residuals = measure(problems, fleet.x, lambda_squared, mu)
            trajectories.append(fleet.x)
            xi = [agent.y[1] for agent in fleet.agents]
            dual_sizes.append(float(np.linalg.norm(np.concatenate(lambda_squared + mu + xi))))
            if blown_up:
                status = Status.DIVERGED
                break
            if is_optimal(problems, z, residuals, tolerance):
                status = Status.CONVERGED if _is_convex(problems, z) else Status.NOT_CONVEX
                break
        return Solution(
            status=status or _diagnose(problems, trajectories, dual_sizes, residuals, tolerance),
            z=z,
            objective=_objective(problems, z),
            lambda_squared=lambda_squared,
            mu=mu,
            residuals=residuals,
            times=np.arange(len(trajectories), dtype=np.float64) * (stride * step),
            trajectories=np.array(trajectories),
        )


def _check(problems: Sequence[Problem], tolerance: float, **durations: float) -> None:
    if not problems:
        raise InputError("problems: need at least one agent")
    for index, problem in enumerate(problems):
        if not isinstance(problem, Problem):
            raise InputError(f"problems[{index}]: must be a Problem, got {problem!r}")
        if problem.size != problems[0].size:
            raise InputError(
                f"problems[{index}]: has size {problem.size}, but problems[0] {problems[0].size}"
            )
    if not 0 <= tolerance < math.inf:
        raise InputError(f"tolerance must be finite and not negative, got {tolerance}")
    for name, seconds in durations.items():
        require_positive(name, seconds)


def _advance(fleet: Lockstep, steps: int) -> bool:
    """Take the steps, and say whether the estimates are still sane."""
    try:
        for _ in range(steps):
            fleet.advance()
    except (np.linalg.LinAlgError, OverflowError):
        return False
    return bool(np.abs(fleet.x).max() < _BLOWN_UP)


def _objective(problems: Sequence[Problem], z: Array) -> float:
    return float(sum(problem.f.values(z)[0] for problem in problems))


def _is_convex(problems: Sequence[Problem], z: Array) -> bool:
    """A cheap guard against calling a maximum or a saddle a solution; it proves no convexity."""
    flat = np.zeros((z.size, z.size))
    return all(
        is_semidefinite(flat + function.curvature(z, weights), 1e-4 * (1 + abs(value)))
        for problem in problems
        for function in (problem.f, problem.g)
        for values in [function.values(z)]
        for value, weights in zip(values, np.eye(len(values)), strict=True)
    )


def _diagnose(
    problems: Sequence[Problem],
    trajectories: list[Array],
    dual_sizes: list[float],
    residuals: Residuals,
    tolerance: float,
) -> Status:
    """Guess why time ran out: with no solution, some state grows in proportion to time."""
    half = len(trajectories) // 2
    first, middle, last = (trajectories[index].mean(axis=0) for index in (0, half, -1))
    unmet = max(residuals.feasibility, residuals.consensus) > tolerance
    if unmet and dual_sizes[-1] > 1.7 * dual_sizes[half]:
        return Status.LOOKS_INFEASIBLE
    running = np.linalg.norm(last - first) > 1.7 * np.linalg.norm(middle - first)
    if running and _objective(problems, last) < _objective(problems, middle):
        return Status.LOOKS_UNBOUNDED
    return Status.TIMED_OUT
