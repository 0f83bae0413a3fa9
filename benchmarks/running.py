"""What a step costs, and how fast virtual time runs."""

import math
import time
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks.cases import Case
from benchmarks.memory import peak_bytes
from benchmarks.product import Meter
from benchmarks.tables import figure, heading, row, spread
from glmm_matching.network.wave import Wave
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.sim.radio import wire_size
from glmm_matching.sim.solve import solve

_SECONDS = 20


def report(options: Namespace) -> None:
    heading("targets", "neighbours", "ms a step", "kB of waves a step")
    for targets in (10, 100, 1000):
        for neighbours in (2, 4, 8):
            times, sent = _steps(targets, neighbours)
            row(targets, neighbours, spread(times, 1e3), figure(sent / 1e3))
    heading("`solve`, 100 robots", "simulated seconds", "real seconds", "peak MB")
    for number in range(3):
        # A new process, so that its peak memory is this run's alone.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            row(f"case {number + 1}", *map(figure, pool.submit(_solve, number).result()))


def _steps(targets: int, neighbours: int) -> tuple[list[float], int]:
    """Time one robot of a complete graph, over as many problems as fit in _SECONDS."""
    rng = np.random.default_rng(targets)
    data = {
        kind: [{"name": f"{kind[0]}{i}", "position": rng.uniform(0, 100, 2)} for i in range(count)]
        for kind, count in (("robots", neighbours + 1), ("targets", targets))
    }
    fleet = SimulatedFleet(
        load_scenario(data | {"network": {"topology": "complete", "delay": 0.25}})
    )
    meter, sizes = Meter(fleet), {0}
    fleet.tap = lambda _, __, m: sizes.add(wire_size(m) if isinstance(m, Wave) else 0)
    while fleet.now < _SECONDS:
        # The targets lie to one side, so that the robots have to compete for the nearest.
        fleet.set_targets([(*(rng.normal(150, 20, 2)), 0.0) for _ in range(targets)])
        fleet.run(2)
    return meter.step_times or [math.nan], neighbours * max(sizes)


def _solve(number: int) -> tuple[float, float, float]:
    scenario, started = Case(100, number).scenario(), time.perf_counter()
    result = solve(scenario)
    return result.time, time.perf_counter() - started, peak_bytes() / 1e6
