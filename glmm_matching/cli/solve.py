"""`glmm-matching solve`."""

from argparse import Namespace

from glmm_matching.cli.job import Job
from glmm_matching.sim.solve import solve


def command(options: Namespace) -> int:
    job = Job(options, options.scenario)
    with job.progress, job.interruptible():
        result = solve(job.scenario, job.watch)
    status = job.finish()
    if result.unserved and any(target.dwell is not None for target in job.scenario.targets):
        job.progress.say("this is the first assignment; 'run' goes on as targets are done")
    return status
