"""Solve one scenario in virtual time."""

from collections.abc import Callable

from glmm_matching.matching.result import Result, State, Status
from glmm_matching.radio.edge import PERIOD
from glmm_matching.scenario.model import Scenario
from glmm_matching.sim.fleet import Fleet
from glmm_matching.sim.link import MATCHER


def solve(scenario: Scenario, watch: Callable[[Status], None] = lambda status: None) -> Result:
    """Run until an assignment is certified or the time is up. `watch` is shown each tick."""
    fleet = Fleet(scenario)
    matcher = fleet.matcher
    assert matcher is not None
    while True:
        fleet.run(PERIOD, until=lambda: matcher.decision)
        status = matcher.status(fleet.clock(MATCHER))
        watch(status)
        if matcher.decision or status.state is State.OVERDUE or fleet.now >= scenario.deadline:
            return status.best
