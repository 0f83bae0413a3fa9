"""Solve one scenario in virtual time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from glmm_matching.matcher.matcher import Matcher
from glmm_matching.matcher.status import decided
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Result, State, Status
from glmm_matching.network.edge import PERIOD
from glmm_matching.protocol.problem import Decision
from glmm_matching.sim.fleet import SimulatedFleet


def solve(scenario: Scenario, watch: Callable[[Status], None] = lambda status: None) -> Result:
    """Run until an assignment is certified or the time is up. `watch` is shown each tick."""
    fleet, opened_at = SimulatedFleet(scenario, counts_bytes=False), None
    while True:
        matcher = fleet.matcher
        fleet.run(PERIOD, until=partial(_has_moved_on, matcher, opened_at is not None))
        if opened_at is None and matcher.state.dispatch.problem:
            opened_at = fleet.now
        status = fleet.status()
        if (decision := matcher.state.dispatch.decision) and opened_at is not None:
            result = decided(decision, fleet.config.robots, matcher.state.dispatch.table)
            if fleet.config.over_edges:
                wait_until_held(fleet, decision, scenario.deadline)
                result = replace(result, time=round(fleet.now - opened_at, 3))
            status = replace(status, state=State.CERTIFIED, best=result)
        watch(status)
        if decision or status.state is State.OVERDUE or fleet.now >= scenario.deadline:
            return status.best


def _has_moved_on(matcher: Matcher, has_opened: bool) -> object:
    state = matcher.state.dispatch
    return state.decision if has_opened else state.problem


def wait_until_held(fleet: SimulatedFleet, decision: Decision, seconds: float) -> None:
    """Run until every member has this decision, or a later one."""
    before = {
        name: fleet.robots[name].state.dispatch.decision
        for name in decision.problem.formulation.members
    }
    for name, old in before.items():
        robot = fleet.robots[name]
        if robot.state.dispatch.decision is old and (
            old is None or old.certificate != decision.certificate
        ):
            fleet.run(seconds, until=lambda: robot.state.dispatch.decision is not old)  # noqa: B023
