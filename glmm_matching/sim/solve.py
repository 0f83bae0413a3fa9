"""Solve one scenario in virtual time."""

from collections.abc import Callable
from dataclasses import replace

from glmm_matching.matching.matcher.status import decided
from glmm_matching.matching.plan import Decision
from glmm_matching.matching.result import Result, State, Status
from glmm_matching.radio.edge import PERIOD
from glmm_matching.scenario.model import Scenario
from glmm_matching.sim.fleet import Fleet


def solve(scenario: Scenario, watch: Callable[[Status], None] = lambda status: None) -> Result:
    """Run until an assignment is certified or the time is up. `watch` is shown each tick."""
    fleet, opened_at = Fleet(scenario), None
    while True:
        matcher = fleet.matcher
        log = matcher.post.log
        has_opened = opened_at is not None
        fleet.run(PERIOD, until=lambda: log.plan.decision if has_opened else log.plan.task)  # noqa: B023
        if opened_at is None and log.plan.task:
            opened_at = fleet.now
        status = fleet.status()
        if (decision := log.plan.decision) and opened_at is not None:
            result = decided(decision, fleet.charter.robots)
            if fleet.charter.over_edges:
                wait_until_held(fleet, decision, scenario.deadline)
                result = replace(result, time=round(fleet.now - opened_at, 3))
            status = replace(status, state=State.CERTIFIED, best=result)
        watch(status)
        if decision or status.state is State.OVERDUE or fleet.now >= scenario.deadline:
            return status.best


def wait_until_held(fleet: Fleet, decision: Decision, seconds: float) -> None:
    """Run until every member has this decision, or a later one."""
    before = {name: fleet.robots[name].plan.decision for name in decision.task.terms.members}
    for name, old in before.items():
        robot = fleet.robots[name]
        if robot.plan.decision is old and (old is None or old.verdict is not decision.verdict):
            fleet.run(seconds, until=lambda: robot.plan.decision is not old)  # noqa: B023
