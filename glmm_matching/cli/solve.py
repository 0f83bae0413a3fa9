"""The command `solve`: the first assignment, in virtual time."""

from argparse import ArgumentParser, Namespace

from glmm_matching.cli import reporter
from glmm_matching.sim.solve import solve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "scenario", help=f"a YAML file, a cost matrix as CSV, or {reporter.SHIPPED}"
    )
    reporter.add_arguments(parser)


def command(options: Namespace) -> int:
    report = reporter.Reporter(options, options.scenario)
    with report.progress, report.interruptible():
        result = solve(report.scenario, report.watch)
    status = report.finish()
    if result.unserved and any(target.dwell is not None for target in report.scenario.targets):
        report.progress.say("this is the first assignment; 'simulate' goes on as targets are done")
    return status
