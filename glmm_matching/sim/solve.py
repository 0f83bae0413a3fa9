"""Solve one scenario in virtual time."""

from collections.abc import Callable

from glmm_matching.matching.result import Result, State, Status
from glmm_matching.matching.robot import PERIOD
from glmm_matching.scenario.model import Scenario
from glmm_matching.sim.fleet import MATCHER, Fleet

_START_UP = 10.0
"""Seconds, besides the delays, in which links come up and the first problem opens."""


def solve(scenario: Scenario, watch: Callable[[Status], None] = lambda status: None) -> Result:
    """Run until an assignment is certified or the time is up. `watch` is shown each tick."""
    fleet = Fleet(scenario)
    matcher = fleet.matcher
    assert matcher is not None
    network, timeout = scenario.network, scenario.solver.timeout
    deadline = timeout + _START_UP + 4 * (network.delay[1] + network.jitter)
    while True:
        fleet.run(PERIOD, until=lambda: matcher.decision)
        status = matcher.status(fleet.clock(MATCHER))
        watch(status)
        if matcher.decision or status.state is State.OVERDUE or fleet.now >= deadline:
            return status.best
