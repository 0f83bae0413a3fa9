"""`glmm-matching solve`."""

from argparse import Namespace

from glmm_matching.cli.reporter import Reporter
from glmm_matching.sim.solve import solve


def command(options: Namespace) -> int:
    reporter = Reporter(options, options.scenario)
    with reporter.progress, reporter.interruptible():
        result = solve(reporter.scenario, reporter.watch)
    status = reporter.finish()
    if result.unserved and any(target.dwell is not None for target in reporter.scenario.targets):
        reporter.progress.say("this is the first assignment; 'run' goes on as targets are done")
    return status
