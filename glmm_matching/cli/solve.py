"""The command `solve`: the first assignment, in virtual time."""

from argparse import ArgumentParser, Namespace

from glmm_matching.cli import output
from glmm_matching.sim.solve import solve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", help=f"a YAML file, a cost matrix as CSV, or {output.SHIPPED}")
    output.add_arguments(parser)


def command(options: Namespace) -> int:
    out = output.CommandOutput(options, options.scenario)
    with out.progress, out.interruptible():
        result = solve(out.scenario, out.watch)
    status = out.finish()
    if result.unserved and any(target.dwell is not None for target in out.scenario.targets):
        out.progress.say("this is the first assignment; 'simulate' goes on as targets are done")
    return status
