"""The follower in virtual time: random cases on maps, changes of formation, and shifts."""

import math
from argparse import Namespace
from dataclasses import replace

import numpy as np

from benchmarks import driving_shift, tables
from benchmarks.driving_cases import (
    RADIOS,
    Outcome,
    formation_change,
    map_files,
    on_a_narrow_channel,
    on_a_ring,
    on_map,
    scattered,
)
from glmm_matching.maps.grid import load_map
from glmm_matching.model.scenario import Network
from glmm_matching.share import share_path

_CASES = 200
_SHIFT = 300.0
_RADIO = Network(delay=(0.2, 0.3), jitter=0.05, loss=0.05)
_SHIFTS = (
    ("10 robots, 50 m", 10, 50, _RADIO),
    ("10 robots, 50 m, a range of 20 m", 10, 50, replace(_RADIO, range=20)),
    ("6 robots, 15 m", 6, 15, _RADIO),
    ("6 robots, 15 m, 250 kbit/s", 6, 15, replace(_RADIO, bandwidth=250e3)),
    ("6 robots, the office", 6, 0, _RADIO),
)


def report(options: Namespace) -> None:
    seeds, files = range(min(options.cases or _CASES, _CASES)), map_files(options)
    tables.heading(
        "cases", "count", "all arrived", "contacts", "false arrivals", "least gap (mm)", "kB/s",
        *(f"seconds at {delay[1]:g} s, {loss:.0%}" for delay, loss in RADIOS),
    )  # fmt: skip
    for index, file in enumerate(files):
        grid = load_map(file)
        _row(file.stem, {seed: on_map(grid, seed).play() for seed in seeds[index :: len(files)]})
    _row("formations", {seed: formation_change(seed).play() for seed in seeds})
    for name, change in (("on a ring", on_a_ring), ("at 250 kbit/s", on_a_narrow_channel)):
        some = seeds[: math.ceil(len(seeds) / 5)]
        _row(f"formations {name}", {seed: change(formation_change(seed)).play() for seed in some})
    _report_shifts()


def _report_shifts() -> None:
    print()
    tables.heading("shift", "done", "failed", "dwells cut short", "least gap (mm)", "kB/s")
    for name, robots, side, network in _SHIFTS:
        rng = np.random.default_rng(0)
        grid = None if side else load_map(share_path("config/office_map.yaml"))
        places = scattered(grid, rng, 12) if grid else rng.uniform(0, side, (40, 2)) @ [1, 1j]
        shift = driving_shift.play(places.tolist(), robots, network, _SHIFT, grid)
        gap, rate = f"{1000 * shift.least_gap:.0f}", f"{shift.rate / 1000:.1f}"
        tables.row(name, shift.done, shift.failed, shift.pushed, gap, rate)


def _row(name: str, by_seed: dict[int, Outcome]) -> None:
    outcomes = by_seed.values()
    times = (
        [outcome.seconds for seed, outcome in by_seed.items() if seed % len(RADIOS) == radio]
        for radio in range(len(RADIOS))
    )
    missed = [str(seed) for seed, outcome in by_seed.items() if not outcome.has_arrived]
    tables.row(
        name,
        len(outcomes),
        f"{len(outcomes) - len(missed)}" + (f" (not seed {', '.join(missed)})" if missed else ""),
        sum(outcome.least_gap <= 0 for outcome in outcomes),
        sum(outcome.false_arrivals for outcome in outcomes),
        f"{1000 * min((outcome.least_gap for outcome in outcomes), default=0):.0f}",
        tables.spread([outcome.rate / 1000 for outcome in outcomes]) if outcomes else "",
        *(tables.spread(seconds) if seconds else "" for seconds in times),
    )
