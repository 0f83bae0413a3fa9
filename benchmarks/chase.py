"""Ten robots chase ten targets that walk, as a tracker sees them."""

from argparse import Namespace

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.cases import Case
from benchmarks.product import waiting_fleet
from benchmarks.tables import heading, row, spread
from glmm_matching.sim.movers import Movers

_CASES, _SECONDS, _PERIOD = 5, 120, 0.1
_WALKING, _NOISE = 0.5, 0.01
_SPEEDS = 0.5, 1.0


def report(options: Namespace) -> None:
    heading("link", "robots' m/s", "above that moment's optimum, %", "swaps a minute")
    for link in ("edges", "direct"):
        for speed in _SPEEDS:
            cases = [Case(10, number, matcher_link=link) for number in range(_CASES)]
            excess, swaps = zip(
                *(_chase(case, speed) for case in cases[: options.cases]), strict=True
            )
            row(link, speed, spread(excess, 100), spread(swaps))


def _chase(case: Case, speed: float) -> tuple[float, float]:
    """Return the mean excess of the assignment in force from its first moment, and the swaps."""
    scenario, rng = case.scenario(), np.random.default_rng(case.number)
    fleet = waiting_fleet(scenario)
    Movers(fleet, speed)
    places = np.array([complex(*target.position[:2]) for target in scenario.targets])
    headings = rng.uniform(0, 2 * np.pi, places.size)
    excesses, swaps, last = [], 0, None
    for _ in range(round(_SECONDS / _PERIOD)):
        headings += rng.normal(0, 0.05, places.size)
        places += _WALKING * _PERIOD * np.exp(1j * headings)
        seen = places + rng.normal(0, _NOISE, (places.size, 2)) @ [1, 1j]
        fleet.set_targets([(place.real, place.imag, 0.0) for place in seen.tolist()])
        fleet.run(_PERIOD)
        goals = [robot.executor.goal for robot in fleet.robots.values()]
        if all(goal.target for goal in goals):
            names = list(fleet.matcher.state.dispatch.table.records)
            choices = np.array([names.index(goal.target.name) for goal in goals])
            robots = np.array([complex(x, y) for x, y, _ in fleet.positions.values()])
            costs = np.abs(robots[:, None] - places)
            in_force = costs[range(robots.size), choices].sum()
            excesses.append(max(in_force / costs[linear_sum_assignment(costs)].sum() - 1, 0))
            swaps, last = swaps + (0 if last is None else (choices != last).sum()), choices
    return float(np.mean(excesses)), swaps / (_SECONDS / 60)
