"""Solve one scenario in virtual time."""

from collections.abc import Callable
from dataclasses import replace

from glmm_matching.matcher.status import decided
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Result, State, Status
from glmm_matching.network.edge import PERIOD
from glmm_matching.protocol.problem import Decision
from glmm_matching.sim.fleet import Fleet


def solve(scenario: Scenario, watch: Callable[[Status], None] = lambda status: None) -> Result:
    """Run until an assignment is certified or the time is up. `watch` is shown each tick."""
    fleet, opened_at = Fleet(scenario), None
    while True:
        matcher = fleet.matcher
        log = matcher.post.log
        has_opened = opened_at is not None
        fleet.run(PERIOD, until=lambda: log.state.decision if has_opened else log.state.problem)  # noqa: B023
        if opened_at is None and log.state.problem:
            opened_at = fleet.now
        status = fleet.status()
        if (decision := log.state.decision) and opened_at is not None:
            result = decided(decision, fleet.config.robots)
            if fleet.config.over_edges:
                wait_until_held(fleet, decision, scenario.deadline)
                result = replace(result, time=round(fleet.now - opened_at, 3))
            status = replace(status, state=State.CERTIFIED, best=result)
        watch(status)
        if decision or status.state is State.OVERDUE or fleet.now >= scenario.deadline:
            return status.best


def wait_until_held(fleet: Fleet, decision: Decision, seconds: float) -> None:
    """Run until every member has this decision, or a later one."""
    before = {
        name: fleet.robots[name].state.decision for name in decision.problem.formulation.members
    }
    for name, old in before.items():
        robot = fleet.robots[name]
        if robot.state.decision is old and (
            old is None or old.certificate is not decision.certificate
        ):
            fleet.run(seconds, until=lambda: robot.state.decision is not old)  # noqa: B023
