"""This package on one case, with every message counted."""

import math
import time
from collections import Counter
from dataclasses import replace
from unittest.mock import patch

from benchmarks.cases import Case, Run, cost_matrix, true_gap
from glmm_matching.agent import price_form
from glmm_matching.consensus import Outbox
from glmm_matching.model.edit import Edit
from glmm_matching.model.scenario import Scenario
from glmm_matching.network.wave import Wave
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.sim.radio import Message, wire_size
from glmm_matching.sim.solve import wait_until_held

_SETTLING = 3.0
"""Seconds after the first, empty decision, in which the links' delays are measured."""
_AS_GOOD_AS_KNOWN = 0.01
"""A lower bound this near its cost, as a share of the mean cost, counts as the cost."""


def waiting_fleet(scenario: Scenario) -> SimulatedFleet:
    """Return the fleet up and running, but with no targets yet."""
    fleet = SimulatedFleet(replace(scenario, targets=()), counts_bytes=False)
    if scenario.has_cost_matrix:
        # A matcher would refuse targets that its own scenario does not list.
        fleet.config = replace(fleet.config, has_cost_matrix=False)
        for machine in list(fleet.matchers):
            fleet.start(machine)
    while not fleet.results and fleet.now < scenario.deadline:
        fleet.run(1.0)
    fleet.run(_SETTLING)
    return fleet


class Meter:
    """Counts the bytes on each link, and times one robot's steps."""

    def __init__(self, fleet: SimulatedFleet) -> None:
        self.bytes: Counter[tuple[str, str]] = Counter()
        self.step_times: list[float] = []
        fleet.tap = self._count
        # One robot stands for all: timing each would slow a large fleet's run.
        robot = list(fleet.robots.values())[-1]
        self._tick, robot.tick = robot.tick, self._timed_tick

    def _count(self, sender: str, receiver: str, message: Message) -> None:
        self.bytes[sender, receiver] += wire_size(message)

    def _timed_tick(self, now: float) -> tuple[dict[str, Wave], Outbox]:
        started = time.process_time()
        waves, outbox = self._tick(now)
        if any(wave.values.size for wave in waves.values()):
            self.step_times.append(time.process_time() - started)
        return waves, outbox


def run(case: Case) -> Run:
    """Run from the moment that the matcher's machine learns the targets, until all hold a goal."""
    gains = price_form.GAINS if case.is_coupled else replace(price_form.GAINS, a=1e-9)
    with patch.object(price_form, "GAINS", gains):
        return _run(case)


def _run(case: Case) -> Run:
    scenario = case.scenario()
    fleet, costs = waiting_fleet(scenario), cost_matrix(scenario)
    meter, matcher, started = Meter(fleet), fleet.matcher, fleet.now
    idle = matcher.state.dispatch.decision
    fleet.edit(Edit(add=scenario.targets))
    if not fleet.run(
        scenario.solver.timeout, until=lambda: matcher.state.dispatch.decision is not idle
    ):
        return Run(math.inf, math.inf)
    decision, lower_bounds = (
        matcher.state.dispatch.decision,
        matcher.dispatcher.scheduler.certifier.lower_bounds,
    )
    assert len(decision.problem.formulation.members) == case.robots
    wait_until_held(fleet, decision, scenario.solver.timeout)
    return Run(
        fleet.now - started,
        true_gap(costs, decision.certificate.cost),
        meter.bytes.total() / case.robots,
        sum(meter.step_times) / len(meter.step_times),
        max(meter.bytes.values()),
        (lower_bounds >= costs - _AS_GOOD_AS_KNOWN * costs.mean()).sum() / case.robots,
    )
