"""Five robots on a ring whose targets keep moving."""

import gc
import math
import tracemalloc
from argparse import Namespace
from collections.abc import Iterator
from itertools import islice

import numpy as np

from benchmarks.cases import Case
from benchmarks.comparison import CASES
from benchmarks.tables import heading, row, spread
from glmm_matching.sim.fleet import Fleet

_HOURS = 10
_CHANGES_AN_HOUR = 120


def report(options: Namespace) -> None:
    cases = [Case(5, number) for number in range(CASES[5])][: options.cases]
    heading("five robots", "seconds from new targets to their certificate")
    for loss in (0.0, 0.3):
        fleets = (Fleet(case.but(loss=loss).scenario()) for case in cases)
        row(f"{loss:.0%} loss", spread(next(_changes(fleet)) for fleet in fleets))
    _soak(Fleet(cases[0].scenario()))


def _changes(fleet: Fleet) -> Iterator[float]:
    """Move all the targets again and again, and give the seconds that each change takes."""
    rng, matcher = np.random.default_rng(fleet.scenario.network.seed), fleet.matcher
    timeout, period = fleet.scenario.solver.timeout, 3600 / _CHANGES_AN_HOUR
    fleet.run(timeout, until=lambda: matcher.decision)
    while True:
        fleet.run(period - fleet.now % period)
        started = fleet.now
        matcher.set_targets([(x, y, 0.0) for x, y in rng.uniform(0, 100, (5, 2)).tolist()])
        is_done = fleet.run(timeout, until=lambda: matcher.decision.task.targets == matcher.targets)
        yield fleet.now - started if is_done else math.inf


def _soak(fleet: Fleet) -> None:
    heading("hour", "changes certified", "seconds", "kB held by the fleet")
    changes = _changes(fleet)
    tracemalloc.start()
    with np.errstate(over="raise", invalid="raise"):
        for hour in range(1, _HOURS + 1):
            seconds = list(islice(changes, _CHANGES_AN_HOUR))
            gc.collect()
            held, _ = tracemalloc.get_traced_memory()
            row(hour, sum(map(math.isfinite, seconds)), spread(seconds), held // 1000)
    tracemalloc.stop()
