"""Time to decide: beside the peers, and across layouts."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks import auction, gathering, product
from benchmarks.cases import LAYOUTS, Case, Run
from benchmarks.tables import heading, percentile, row, spread

CASES = {5: 50, 10: 30, 20: 20, 50: 10, 100: 10}
"""For each size of fleet."""
LOSSES = (0.0, 0.3)
_LARGEST_FOR_PAPER, _LARGEST_FOR_SIMPLEX = 5, 50
_SLOW_CASES = 5
"""For those two, at those sizes."""
_COLUMNS = (
    *("seconds", "true gap, %", "costs known", "kB a robot", "kB on the busiest edge"),
    *("ms a step", "timed out"),
)

Results = dict[tuple[float, str], dict[int, list[Run]]]
"""By loss and method, then by size."""


def peers(options: Namespace) -> None:
    results: Results = {}
    with ProcessPoolExecutor() as pool:
        for size, cases in _fleets(options):
            for loss, method, runs in _methods(pool, cases):
                print(f"{size} robots, {loss:.0%} loss: {method}", file=sys.stderr)
                results.setdefault((loss, method), {})[size] = runs
    for wanted in LOSSES:
        heading(f"robots, {wanted:.0%} loss", "method", *_COLUMNS)
        for size, _ in _fleets(options):
            for (loss, method), sizes in results.items():
                if loss == wanted and size in sizes:
                    row(size, method, *_cells(sizes[size]))
    if options.plot:
        _draw(results, options.plot)


def layouts(options: Namespace) -> None:
    heading("robots", "layout", "cases", "certified", "seconds", "costs known")
    with ProcessPoolExecutor() as pool:
        for size, cases in _fleets(options):
            for layout in LAYOUTS[1:]:
                runs = _product(pool, cases, layout=layout)
                certified = sum(math.isfinite(run.seconds) for run in runs)
                seconds, known = zip(*((run.seconds, run.known_costs) for run in runs), strict=True)
                row(size, layout, len(cases), certified, spread(seconds), spread(known))


def _fleets(options: Namespace) -> Iterator[tuple[int, list[Case]]]:
    for size in options.sizes or CASES:
        yield size, [Case(size, number) for number in range(CASES[size])][: options.cases]


def _product(pool: Executor, cases: list[Case], **changes: object) -> list[Run]:
    return list(pool.map(product.run, [case.but(**changes) for case in cases]))


def _methods(pool: Executor, cases: list[Case]) -> Iterator[tuple[float, str, list[Run]]]:
    from benchmarks import simplex  # the other parts run without DISROPT

    size = cases[0].robots
    in_rounds = {"distributed simplex": simplex} if size <= _LARGEST_FOR_SIMPLEX else {}
    in_rounds["auction (CBAA)"] = auction
    few = {simplex: cases[:_SLOW_CASES]} if size == _LARGEST_FOR_SIMPLEX else {}
    rounds = {name: list(pool.map(m.run, few.get(m, cases))) for name, m in in_rounds.items()}
    for loss in LOSSES:
        yield loss, "no station", _product(pool, cases, loss=loss)
        yield loss, "a station", _product(pool, cases, loss=loss, matcher_link="direct")
        if size <= _LARGEST_FOR_PAPER:
            yield loss, "paper", _product(pool, cases[:_SLOW_CASES], loss=loss, preset="paper")
        for name, each in rounds.items():
            pairs = zip(each, cases, strict=False)
            yield loss, name, [done.on_links(case.but(loss=loss)) for done, case in pairs]
        for name, peer in (
            ("whole rows", gathering.whole_rows),
            ("k cheapest", gathering.cheapest_few),
        ):
            yield loss, name, [peer(case.but(loss=loss)) for case in cases]
        if not loss:
            yield loss, "no coupling", _product(pool, cases, is_coupled=False)


def _cells(runs: list[Run]) -> list[str]:
    return [
        spread(run.seconds for run in runs),
        spread((run.gap for run in runs), 100),
        spread(run.known_costs for run in runs),
        spread((run.bytes_per_robot for run in runs), 1e-3),
        spread((run.busiest_edge for run in runs), 1e-3),
        spread((run.cpu_per_step for run in runs), 1e3),
        str(sum(run.seconds == math.inf for run in runs) or ""),
    ]


def _draw(results: Results, path: Path) -> None:
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    panels = dict(zip(LOSSES, figure.subplots(1, len(LOSSES), sharey=True), strict=True))
    for (loss, method), sizes in results.items():
        medians, highs = (
            [percentile((run.seconds for run in runs), rank) for runs in sizes.values()]
            for rank in (50, 90)
        )
        (line,) = panels[loss].loglog(list(sizes), medians, "o-", label=method)
        panels[loss].fill_between(list(sizes), medians, highs, color=line.get_color(), alpha=0.12)
    for loss, axes in panels.items():
        axes.set(title=f"{loss:.0%} loss", xlabel="robots")
        axes.set_xticks(list(CASES), map(str, CASES))
        axes.set_yticks(seconds := [0.5, 1, 3, 10, 30, 100], map(str, seconds))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("seconds to decide: median, shaded to the 90th percentile")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    figure.savefig(path, dpi=100)
