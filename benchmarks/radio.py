"""Shifts on a radio with a range, a narrow channel or lost packets, and with long lists."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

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
    seed: int, side: float, targets: int = 0, **network: object
) -> tuple[SimulatedFleet, np.random.Generator]:
    rng = np.random.default_rng(seed)
    robots, places = (rng.uniform(0, side, (count, 2)).tolist() for count in (_ROBOTS, targets))
    data = {
        "robots": [{"name": f"r{i}", "position": p} for i, p in enumerate(robots, 1)],
        "targets": [{"name": f"t{i}", "position": p, "dwell": 10} for i, p in enumerate(places, 1)],
        "network": {"matcher_link": "edges", "delay": [0.2, 0.3], "seed": seed} | network,
        "solver": {"patience": 10},
    }
    fleet = SimulatedFleet(load_scenario(data), counts_bytes=bool(targets))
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
        if second % period == 0:
            x, y = rng.uniform(0, side, 2).tolist()
            fleet.edit(Edit((Target(f"s{second}", (x, y, 0.0), dwell=dwell),)), *fleet.matchers)
        fleet.run(1)
        yield


def _done(fleet: SimulatedFleet) -> list[str]:
    told = dict.fromkeys((number, event) for _, number, event in fleet.events)
    return [str(event.target) for _, event in told if event.event.value == "done"]


def in_range(seed: int, topology: str, seconds: int = 820) -> tuple[int, int, int, int]:
    """Return the targets done, those done twice, and the most neighbours and seconds of a split.

    A split is a time in which the radio joins most robots, and no matcher acts for all of those.
    """
    fleet, rng = _fleet(seed, 100, topology=topology, range=40)
    split = longest = most_neighbours = 0
    for _ in _stream(fleet, rng, 100, 10, 10, seconds):
        pairs = [pair for pair in combinations(fleet.robots, 2) if fleet.links.is_in_range(*pair)]
        piece = components(fleet.robots, pairs)[0]
        acting = [fleet.matchers[name] for name in piece if fleet.matchers[name].is_acting]
        is_served = any(set(piece) <= matcher.state.links.keys() for matcher in acting)
        split = 0 if is_served or 2 * len(piece) <= _ROBOTS else split + 1
        longest = max(longest, split)
        degrees = (
            len(robot.edges.working(fleet.clock(name))) for name, robot in fleet.robots.items()
        )
        most_neighbours = max(most_neighbours, *degrees)
    done = _done(fleet)
    return len(set(done)), len(done) - len(set(done)), most_neighbours, longest


def narrow(seed: int, bandwidth: float, seconds: int = 100) -> int:
    """Return the targets done. Ten wait at the start."""
    limit = {"bandwidth": bandwidth} if bandwidth < math.inf else {}
    fleet, rng = _fleet(seed, 50, _ROBOTS, delay=[0.02, 0.05], **limit)
    for _ in _stream(fleet, rng, 50, 4, 10, seconds):
        pass
    return len(_done(fleet))


def restart(seed: int, victim: str, targets: int = 2000) -> tuple[float, float]:
    """Return the most seconds by which the others' decisions pause, and until the robot works."""
    fleet, _ = _fleet(seed, 100, targets, loss=0.05, mtu=1400)
    while len(_done(fleet)) < _ROBOTS:
        fleet.run(1)
    fleet.start(victim)
    started = last = fleet.now
    results, pause, working_at = len(fleet.results), 0.0, math.inf
    while fleet.now < started + 120 and (fleet.now < working_at + 10):
        fleet.run(0.1)
        goal, matcher = fleet.robots[victim].executor.goal, fleet.matcher
        if goal and goal.target:
            working_at = min(working_at, fleet.now)
        is_decided = (
            matcher.is_acting and not matcher.state.dispatch.is_open and fleet.now > started + 6
        )
        if len(fleet.results) > results or is_decided:
            results, last = len(fleet.results), fleet.now
        pause = max(pause, fleet.now - last)
    return pause, working_at - started


def traffic(seed: int, targets: int, seconds: int = 60) -> float:
    """Return the bytes a second, once every robot has the list and the first ten are done."""
    fleet, _ = _fleet(seed, 100, targets)
    while len(_done(fleet)) < _ROBOTS:
        fleet.run(1)
    before = fleet.bytes
    fleet.run(seconds)
    return (fleet.bytes - before) / seconds
