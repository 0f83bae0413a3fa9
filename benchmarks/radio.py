"""Shifts on a radio with a range, a narrow channel or lost packets; long lists; the disk."""

import math
import resource
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.tables import figure, heading, row
from glmm_matching.consensus import Store
from glmm_matching.consensus.sqlite_store import SqliteStore
from glmm_matching.consensus.storage import Saved
from glmm_matching.graph import components
from glmm_matching.model.edit import Edit
from glmm_matching.model.target import Target
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.sim.movers import Movers

SEEDS = range(9_100, 9_105)
"""None of them was used in tuning."""
_ROBOTS = 10


def _fleet(
    seed: int,
    side: float,
    targets: int = 0,
    robots: int = _ROBOTS,
    dwell: float = 10,
    stores: Callable[[str], Store | None] = lambda name: None,
    **network: object,
) -> tuple[SimulatedFleet, np.random.Generator]:
    rng = np.random.default_rng(seed)
    starts, places = (rng.uniform(0, side, (count, 2)).tolist() for count in (robots, targets))
    data = {
        "robots": [{"name": f"r{i}", "position": p} for i, p in enumerate(starts, 1)],
        "targets": [
            {"name": f"t{i}", "position": p, "dwell": dwell} for i, p in enumerate(places, 1)
        ],
        "network": {"matcher_link": "edges", "delay": [0.2, 0.3], "seed": seed} | network,
        "solver": {"patience": 10 if "range" in network else math.inf},
    }
    fleet = SimulatedFleet(load_scenario(data), stores, counts_bytes=bool(targets))
    Movers(fleet, speed=1.0)
    return fleet, rng


def _stream(
    fleet: SimulatedFleet,
    rng: np.random.Generator,
    side: float,
    period: float,
    dwell: float,
    seconds: int,
) -> Iterator[None]:
    """Give every robot's matcher a new target in each period, and yield each second."""
    for second in range(seconds):
        if second % period == 0 and period < math.inf:
            x, y = rng.uniform(0, side, 2).tolist()
            fleet.edit(
                Edit((Target(f"s{fleet.now:.0f}", (x, y, 0.0), dwell=dwell),)), *fleet.matchers
            )
        fleet.run(1)
        yield


def _done(fleet: SimulatedFleet) -> list[str]:
    told = dict.fromkeys((number, event) for _, number, event in fleet.events)
    return [str(event.target) for _, event in told if event.event.value == "done"]


def in_range(seed: int, topology: str, returns: bool, seconds: int = 820) -> tuple[int, ...]:
    """Return the columns of the table on range.

    A split is a time in which the radio joins most robots, and no matcher acts for all of those.
    """
    fleet, rng = _fleet(seed, 100, topology=topology, range=40, return_to_contact=returns)
    split = longest = most_neighbours = scattered = 0
    for _ in _stream(fleet, rng, 100, 10, 10, seconds):
        pairs = [pair for pair in combinations(fleet.robots, 2) if fleet.links.is_in_range(*pair)]
        piece = components(fleet.robots, pairs)[0]
        acting = [fleet.matchers[name] for name in piece if fleet.matchers[name].is_acting]
        is_served = any(set(piece) <= matcher.state.links.keys() for matcher in acting)
        split = 0 if is_served or 2 * len(piece) <= _ROBOTS else split + 1
        longest, scattered = max(longest, split), scattered + (2 * len(piece) <= _ROBOTS)
        degrees = (
            len(robot.edges.working(fleet.clock(name))) for name, robot in fleet.robots.items()
        )
        most_neighbours = max(most_neighbours, *degrees)
    done = _done(fleet)
    return len(set(done)), len(done) - len(set(done)), most_neighbours, longest, scattered


def narrow(seed: int, bandwidth: float, seconds: int = 100) -> int:
    """Return the targets done. Ten wait at the start."""
    limit = {"bandwidth": bandwidth} if bandwidth < math.inf else {}
    fleet, rng = _fleet(seed, 50, _ROBOTS, delay=[0.02, 0.05], **limit)
    for _ in _stream(fleet, rng, 50, 4, 10, seconds):
        pass
    return len(_done(fleet))


def _at_work(seed: int, targets: int, **network: object) -> SimulatedFleet:
    fleet, _ = _fleet(seed, 100, targets, **network)
    while len(_done(fleet)) < _ROBOTS:
        fleet.run(1)
    return fleet


def restart(seed: int, victim: str) -> tuple[float, float, float]:
    """Restart a robot, and return three times, over the minute that follows.

    They are the longest wait for a decision, the most that another robot stands with nothing to do,
    and how soon the restarted robot has a goal again.
    """
    fleet = _at_work(seed, 2000, loss=0.05, mtu=1400)
    fleet.start(victim)
    started = decided_at = fleet.now
    results, longest, working_at = len(fleet.results), 0.0, math.inf
    idle = dict.fromkeys(fleet.robots.keys() - {victim}, 0.0)
    while fleet.now < started + 60:
        fleet.run(0.1)
        busy = {
            n for n, robot in fleet.robots.items() if (goal := robot.executor.goal) and goal.target
        }
        working_at = min(working_at, fleet.now) if victim in busy else working_at
        idle = {name: seconds + 0.1 * (name not in busy) for name, seconds in idle.items()}
        if len(fleet.results) > results:
            results, decided_at = len(fleet.results), fleet.now
        longest = max(longest, fleet.now - decided_at)
    return longest, max(idle.values()), working_at - started


def traffic(seed: int, targets: int, seconds: int = 40) -> float:
    """Return the bits a second, once every robot has the list and the first ten are done."""
    fleet = _at_work(seed, targets)
    before = fleet.bytes
    fleet.run(seconds)
    return 8 * (fleet.bytes - before) / seconds


def report_range(options: Namespace) -> None:
    columns = "done of 82", "done twice", "most neighbours", "longest split, s", "no majority, s"
    heading("topology", "return_to_contact", *columns)
    for topology, returns in ("auto", False), ("complete", False), ("auto", True):
        runs = [in_range(seed, topology, returns) for seed in SEEDS[: options.cases]]
        row(topology, returns, *(" ".join(map(str, column)) for column in zip(*runs, strict=True)))


def report_channel(options: Namespace) -> None:
    heading("kbit/s", "done", "in all")
    for bandwidth in math.inf, 1e6, 250e3:
        done = [narrow(seed, bandwidth) for seed in SEEDS[: options.cases]]
        row(figure(bandwidth / 1000), " ".join(map(str, done)), sum(done))


def report_lists(options: Namespace) -> None:
    seeds = SEEDS[: options.cases]
    heading("targets", "kbit/s")
    for targets in 100, 10_000:
        row(targets, " ".join(figure(traffic(seed, targets) / 1000) for seed in seeds))
    heading("restarted", "longest wait for a decision, s", "most idle, s", "at work again, s")
    for victim in "r1", "r5":
        runs = [restart(seed, victim) for seed in seeds]
        row(victim, *(" ".join(map(figure, column)) for column in zip(*runs, strict=True)))


def report_size(options: Namespace) -> None:
    """One decision on `auto`, with as many targets as robots, given up after ten CPU-minutes."""
    heading("robots", "simulated s", "CPU s", "Mbit/s in all", "MB")
    for robots in options.sizes or (100, 200, 400, 1000):
        started, (fleet, _) = (
            time.process_time(),
            _fleet(SEEDS[0], 100, robots, robots, dwell=math.inf),
        )
        while not fleet.results and time.process_time() - started < 600:
            fleet.run(0.1)
        seconds = figure(fleet.now) if fleet.results else f"none by {figure(fleet.now)}"
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        rate = 8 * fleet.bytes / fleet.now / 1e6
        row(robots, seconds, *map(figure, (time.process_time() - started, rate, megabytes)))


class _CountedStore(SqliteStore):
    """A store that counts its writes, and ends each before virtual time goes on."""

    writes = 0

    def write(self, make: Callable[[], Saved]) -> "Future[int]":
        self.writes += 1
        done = super().write(make)
        done.result()
        return done


def report_storage(options: Namespace) -> None:
    """One robot's store, through a busy quarter of an hour and then at rest."""
    heading("minutes", "done", "writes a minute", "kB written a minute", "kB on disk")
    with TemporaryDirectory() as folder:
        stores = [_CountedStore(folder, f"r{i}", "") for i in range(1, _ROBOTS + 1)]
        fleet, rng = _fleet(SEEDS[0], 50, stores=lambda name: stores[int(name[1:]) - 1])
        for period in 4, 4, 4, math.inf, math.inf:
            writes, written = stores[-1].writes, _bytes_written()
            for _ in _stream(fleet, rng, 50, period, 10, 300):
                pass
            size = sum(path.stat().st_size for path in Path(folder).glob(f"r{_ROBOTS}.*"))
            rates = (stores[-1].writes - writes) / 5, (_bytes_written() - written) / _ROBOTS / 5000
            row(round(fleet.now / 60), len(_done(fleet)), *map(figure, (*rates, size / 1000)))
        for store in stores:
            store.close()


def _bytes_written() -> int:
    return int(Path("/proc/self/io").read_text().split("wchar:")[1].split()[0])
