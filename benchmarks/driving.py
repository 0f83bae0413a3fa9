"""The follower in virtual time: random cases on maps, and changes of formation."""

import math
from argparse import Namespace

from benchmarks import tables
from benchmarks.driving_cases import (
    RADIOS,
    Outcome,
    formation_change,
    map_files,
    on_a_narrow_channel,
    on_a_ring,
    on_map,
)
from glmm_matching.maps.grid import load_map

_CASES = 200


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
