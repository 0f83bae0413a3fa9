"""Path lengths: what a robot's row costs, and how near they are to the true ones."""

import multiprocessing
import resource
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from benchmarks import tables
from benchmarks.driving_cases import CONFIG, map_files, scattered
from benchmarks.maps_reference import shortest
from benchmarks.memory import peak_bytes
from glmm_matching.maps.grid import load_map
from glmm_matching.maps.planner import Planner
from glmm_matching.maps.walls import rectangles

_TARGETS = 100
_STARTS = 10


def report(options: Namespace) -> None:
    tables.heading(
        "map", "cells", "first row (s)", "next row (s)", "more memory (MB)", "longest hold (ms)",
        "against the true length", "boxes",
    )  # fmt: skip
    for file in map_files(options):
        grid = load_map(file)
        points = scattered(grid, np.random.default_rng(0), _TARGETS + 1)
        places = [(point.real, point.imag) for point in points]
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            costs = pool.apply(_row, (file, places))
        found = np.array(
            [Planner(grid, CONFIG.radius).lengths(p, places) for p in places[:_STARTS]]
        )
        true = shortest(grid, CONFIG.radius, points)[:_STARTS]
        errors = found[true > 0] / true[true > 0] - 1
        size = "{1} × {0}".format(*grid.cells.shape)
        span = f"{errors.min():+.1%} to {errors.max():+.1%}"
        tables.row(
            file.stem, size, *map(tables.figure, costs), span, len(rectangles(grid, CONFIG.radius))
        )


def _row(file: Path, places: list[tuple[float, float]]) -> tuple[float, ...]:
    """In a fresh process, from the file to the lengths. All times are CPU time."""
    import scipy.sparse.csgraph  # an agent has loaded these for other work
    import scipy.spatial  # noqa: F401

    pages = int(Path("/proc/self/statm").read_text().split()[1])
    started_at = time.process_time()
    planner = Planner(load_map(file), CONFIG.radius)
    row, hold = planner.lengths_later(places[0], places[1:]), 0.0
    while not row.done():
        asleep_at = time.process_time()
        time.sleep(0.002)
        hold = max(hold, time.process_time() - asleep_at)
    first = time.process_time() - started_at
    planner.lengths(places[1], places[1:])
    second = time.process_time() - started_at - first
    return first, second, (peak_bytes() - pages * resource.getpagesize()) / 1e6, 1000 * hold
