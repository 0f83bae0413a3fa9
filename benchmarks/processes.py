"""What a fleet costs as real processes: its start, memory, CPU, traffic and end."""

import os
import sys
import time
from argparse import Namespace
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from subprocess import CalledProcessError
from typing import TYPE_CHECKING

from benchmarks import traffic
from benchmarks.tables import heading, row
from glmm_matching.ros import dds
from glmm_matching.ros.bringup.confinement import confine

if TYPE_CHECKING:
    from benchmarks.live import Fleet

_LINKS = ("direct", "edges")
_SMALL, _LARGE = 12, 30
_SETTLING = 2.0
"""Seconds after the first decision, in which discovery comes to rest."""

Figures = dict[str, str]


def report(options: Namespace) -> None:
    confine()
    for name in dds.PROFILE_VARIABLES:  # the fleet is to start with its own
        os.environ.pop(name, None)
    from benchmarks.live import has_launch

    by_launch = has_launch()
    if not by_launch:
        print("`ros2 launch` does not find the package, so its processes are started directly.\n")
    columns: dict[str, Figures] = {link: {} for link in _LINKS}
    for link, column in columns.items():
        for part in (
            partial(_launched, _SMALL, by_launch),
            partial(_load, False),
            partial(_load, True),
            partial(_launched, _LARGE, by_launch),
            _sent,
        ):
            try:
                # A probe can crash as it leaves DDS after peers were killed, so each runs apart.
                with ProcessPoolExecutor(1, get_context("spawn")) as apart:
                    column |= apart.submit(part, link).result()
            except (TimeoutError, CalledProcessError, BrokenExecutor) as error:
                print(error, file=sys.stderr)  # the other figures still count
    heading("`matcher_link`", *(f"`{link}`" for link in _LINKS))
    for name in dict.fromkeys(name for column in columns.values() for name in column):
        row(name, *(column.get(name, "none") for column in columns.values()))


def _launched(robots: int, by_launch: bool, link: str) -> Figures:
    from benchmarks.live import fleet_of

    with fleet_of(robots, link) as fleet:
        started = time.monotonic()
        (fleet.launch if by_launch else fleet.spawn)()
        fleet.wait(lambda: fleet.results)
        figures = {
            "processes": str(len(fleet.processes())),
            "seconds to the first decision": f"{time.monotonic() - started:.1f}",
            "CPU seconds until then": f"{sum(_cpu(fleet.processes())):.0f}",
        }
        pressed = time.monotonic()
        fleet.interrupt()
        figures["seconds from Ctrl-C to the end"] = f"{time.monotonic() - pressed:.1f}"
    return {f"{robots} robots: {name}": figure for name, figure in figures.items()}


def _load(has_clock: bool, link: str) -> Figures:
    from benchmarks.live import fleet_of

    with fleet_of(_SMALL, link, is_parked=True) as fleet:
        ticks = fleet.publish_clock(0.001) if has_clock else []
        fleet.spawn(use_sim_time=has_clock)
        fleet.wait(lambda: fleet.results)
        fleet.rest(_SETTLING)
        first, share = len(ticks), "% of a core a robot" + (" on /clock" if has_clock else "")
        figures = {f"{share}, solving": _solving(fleet)}
        if has_clock:
            figures["Hz of that /clock"] = (
                f"{(len(ticks) - first) / (ticks[-1] - ticks[first]):.0f}"
            )
        else:
            figures[f"{share}, solving while driving"] = _solving(fleet)
            megabytes = [robot.memory_info().rss / 1e6 for robot in fleet.robots()]
            figures["MB a robot"] = _mean_and_most(megabytes, 0)
    return {f"{_SMALL} robots: {name}": figure for name, figure in figures.items()}


def _solving(fleet: "Fleet") -> str:
    robots = fleet.robots()
    started, before = time.monotonic(), _cpu(robots)
    fleet.move_targets()
    seconds = time.monotonic() - started
    shares = [100 * (b - a) / seconds for a, b in zip(before, _cpu(robots), strict=True)]
    return _mean_and_most(shares, 1)


def _sent(link: str) -> Figures:
    rates = traffic.measure(link)
    if not rates:
        return {"kB/s": "needs `unshare`, `ip` and network namespaces"}
    return {f"{traffic.ROBOTS} robots, decided: kB/s {k}": f"{v:.0f}" for k, v in rates.items()}


def _cpu(processes: list) -> list[float]:
    return [sum(process.cpu_times()[:2]) for process in processes]


def _mean_and_most(values: list[float], decimals: int) -> str:
    return f"{sum(values) / len(values):.{decimals}f} ({max(values):.{decimals}f})"
