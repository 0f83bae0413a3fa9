"""Solve a general problem in virtual time, and say how it ended."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from types import UnionType
from typing import Literal

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.glmm.gains import Gains, require_positive
from glmm_matching.glmm.graph import Graph
from glmm_matching.glmm.optimality import Status
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.residuals import Residuals
from glmm_matching.glmm.solver.diagnosis import diagnose
from glmm_matching.glmm.solver.local_solver import TOLERANCE
from glmm_matching.glmm.solver.simulation import (
    FixedGainSimulation,
    SelfScalingSimulation,
    WarmStart,
)

Simulation = FixedGainSimulation | SelfScalingSimulation

_DEFAULT_STEPS = {"implicit": 0.1, "explicit": 0.001}
_BLOWN_UP = 1e100


@dataclass(frozen=True)
class Progress:
    """What a callback is told at each sample."""

    time: float
    z: Array
    objective: float
    residuals: Residuals


@dataclass(frozen=True)
class Solution:
    """The result of `solve`."""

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
    _warm_start: WarmStart | None = field(default=None, repr=False, compare=False)

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED


def solve(
    problems: Sequence[Problem],
    graph: Graph | str,
    *,
    gains: Gains | None = None,
    phase_lead: bool = True,
    scattering: bool = True,
    method: Literal["implicit", "explicit"] = "implicit",
    step: float | None = None,
    duration: float = 1000.0,
    tolerance: float = TOLERANCE,
    sample_period: float = 0.5,
    callback: Callable[[Progress], object] | None = None,
    start: Solution | None = None,
) -> Solution:
    """Run one agent for each problem until the KKT conditions hold or `duration` has passed.

    With no `gains`, the agents scale the problem themselves. That takes the whole method, so
    the explicit step, or a run without phase lead or scattering, has the paper's gains.

    `step` defaults to 0.1 s for the implicit method and to the paper's 1 ms for the explicit
    one. Every `sample_period` seconds the trajectories are recorded, and `callback` is called;
    it stops the run by returning True or raising StopIteration. `start` is a run to go on from.
    """
    if method not in _DEFAULT_STEPS:
        raise InputError(f"method must be 'implicit' or 'explicit', got {method!r}")
    step = _DEFAULT_STEPS[method] if step is None else step
    graph = Graph(graph) if isinstance(graph, str) else graph
    _check(problems, tolerance, step=step, duration=duration, sample_period=sample_period)
    _require("graph", graph, Graph, "a Graph, or the name of one")
    _require("gains", gains, Gains | None, "a Gains")
    _require("start", start, Solution | None, "an earlier Solution")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of the progress, got {callback!r}")

    explicit = method == "explicit"
    with np.errstate(all="ignore"):  # a blow-up is reported as a status
        simulation: Simulation
        if gains is None and phase_lead and scattering and not explicit:
            simulation = SelfScalingSimulation(problems, graph, step, tolerance)
        else:
            gains = gains or Gains()
            gains = gains if phase_lead else gains.without_phase_lead()
            simulation = FixedGainSimulation(
                problems, graph, gains, step, tolerance, scattering, explicit
            )
        if start is not None and (warm_start := _warm_start_of(start, problems)).is_defined_for(
            problems
        ):
            simulation.resume(warm_start)

        stride = max(1, round(sample_period / step))
        samples, status = [simulation.x], None
        while status is None and len(samples) <= math.ceil(duration / (stride * step)):
            status = simulation.status() if _advance(simulation, stride) else Status.DIVERGED
            if callback and _asks_to_stop(
                callback, simulation, problems, len(samples) * stride * step
            ):
                status = status or Status.STOPPED
            samples.append(simulation.x)
        trajectories = np.array(samples)
        return Solution(
            status or diagnose(problems, trajectories),
            simulation.z,
            _objective(problems, simulation.z),
            *simulation.multipliers(),
            residuals=simulation.residuals(),
            times=np.arange(len(samples), dtype=np.float64) * (stride * step),
            trajectories=trajectories,
            _warm_start=simulation.warm_start(),
        )


def _check(problems: Sequence[Problem], tolerance: float, **durations: float) -> None:
    _require("problems", problems, Sequence, "a list with a Problem for each agent")
    if not problems:
        raise InputError("problems: need at least one agent")
    for index, problem in enumerate(problems):
        if not isinstance(problem, Problem):
            raise InputError(f"problems[{index}]: must be a Problem, got {problem!r}")
        if problem.size != problems[0].size:
            raise InputError(
                f"problems[{index}]: has size {problem.size}, but problems[0] {problems[0].size}"
            )
    if not (isinstance(tolerance, Real) and 0 <= tolerance < math.inf):
        raise InputError(f"tolerance must be finite and not negative, got {tolerance}")
    for name, seconds in durations.items():
        require_positive(name, seconds)


def _require(name: str, value: object, kind: type | UnionType, words: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {words}, got {value!r}")


def _warm_start_of(start: Solution, problems: Sequence[Problem]) -> WarmStart:
    if start._warm_start is None or start.status is Status.DIVERGED:
        raise InputError("start: only a Solution from solve that has not diverged can go on")
    count, size = start._warm_start.x.shape
    if (count, size) != (len(problems), problems[0].size):
        raise InputError(
            f"start: has {count} agents of size {size}, "
            f"but the problems are {len(problems)} of size {problems[0].size}"
        )
    return start._warm_start


def _advance(simulation: Simulation, steps: int) -> bool:
    """Take the steps, and say whether the estimates are still sane."""
    try:
        for _ in range(steps):
            simulation.advance()
    except (np.linalg.LinAlgError, OverflowError):
        return False
    return bool(np.abs(simulation.x).max() < _BLOWN_UP)


def _asks_to_stop(
    callback: Callable[[Progress], object],
    simulation: Simulation,
    problems: Sequence[Problem],
    time: float,
) -> bool:
    try:
        reply = callback(
            Progress(time, simulation.z, _objective(problems, simulation.z), simulation.residuals())
        )
    except StopIteration:
        return True
    # Not any true value: a callback that ends in file.write() returns a count.
    return reply is True or reply is np.True_


def _objective(problems: Sequence[Problem], z: Array) -> float:
    return float(sum(problem.f.values(z)[0] for problem in problems))
