"""A shift of a thousand targets for ten robots, beside "nearest free robot"."""

import gc
import heapq
import math
import sys
from argparse import Namespace
from dataclasses import replace
from types import FunctionType, ModuleType

import numpy as np

from benchmarks.cases import Case
from benchmarks.product import waiting_fleet
from benchmarks.tables import heading, row
from glmm_matching.model.edit import Edit
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.target import Target
from glmm_matching.sim.movers import Movers

_TARGETS, _BACKLOG = 1000, 30
"""Each target that is done lets the next one in."""
_SPEED, _DWELL = 1.0, 10.0
_CHECKS = 5


def report(options: Namespace) -> None:
    scenario = Case(10, 0).scenario()
    places = np.random.default_rng(0).uniform(0, 100, (_TARGETS, 2)).tolist()
    targets = [Target(f"t{k}", (x, y, 0.0), dwell=_DWELL) for k, (x, y) in enumerate(places)]
    heading("method", "minutes", "km", "longest wait, minutes", "kB held at each fifth")
    for link in ("edges", "direct"):
        network = replace(scenario.network, matcher_link=link)
        row(link, *_by_the_fleet(replace(scenario, network=network), targets))
    row("nearest free robot", *_by_the_nearest(scenario, targets), "")


def _by_the_fleet(scenario: Scenario, targets: list[Target]) -> list[str]:
    fleet = waiting_fleet(scenario)
    movers, started = Movers(fleet, _SPEED), fleet.now
    added, longest, held = 0, 0.0, []
    waiting: dict[str, float] = {}
    while len(held) < _CHECKS:
        table = fleet.matcher.committed.dispatch.table
        for ending in table.endings:
            longest = max(longest, fleet.now - waiting.pop(ending.target.name, fleet.now))
        if fresh := targets[added : table.counts.done + _BACKLOG]:
            fleet.edit(Edit(add=tuple(fresh)))
            added += len(fresh)
            waiting |= {target.name: fleet.now for target in fresh}
        if table.counts.done >= (len(held) + 1) * _TARGETS / _CHECKS:
            held.append(_size([fleet.robots, fleet.matchers]) // 1000)
        fleet.run(0.2)
    assert not waiting, "a target was lost"
    return [*_cells(fleet.now - started, movers.distance, longest), ", ".join(map(str, held))]


def _by_the_nearest(scenario: Scenario, targets: list[Target]) -> list[str]:
    """A central dispatcher with no delay gives each robot, as it comes free, the nearest target."""
    free = [(0.0, robot.position) for robot in scenario.robots]
    waiting, coming = dict.fromkeys(targets[:_BACKLOG], 0.0), iter(targets[_BACKLOG:])
    end = distance = longest = 0.0
    while waiting:
        now, here = heapq.heappop(free)
        if now and (fresh := next(coming, None)):
            waiting[fresh] = now
        target = min(waiting, key=lambda target: math.dist(here, target.position))
        way = math.dist(here, target.position)
        done_at = now + way / _SPEED + _DWELL
        end, distance = max(end, done_at), distance + way
        longest = max(longest, done_at - waiting.pop(target))
        heapq.heappush(free, (done_at, target.position))
    return _cells(end, distance, longest)


def _cells(seconds: float, metres: float, longest: float) -> list[str]:
    return [f"{seconds / 60:.1f}", f"{metres / 1000:.1f}", f"{longest / 60:.1f}"]


def _size(root: object) -> int:
    """Return the bytes of all the data that can be reached from here."""
    seen, frontier, size = set(), [root], 0
    while frontier:
        thing = frontier.pop()
        if id(thing) not in seen and not isinstance(thing, type | ModuleType | FunctionType):
            seen.add(id(thing))
            size += sys.getsizeof(thing)
            frontier += gc.get_referents(thing)
    return size
