"""`glmm-matching solve`."""

from argparse import Namespace

from glmm_matching.cli.job import Job
from glmm_matching.sim.solve import solve


def command(options: Namespace) -> int:
    job = Job(options, options.scenario)
    with job.progress:
        solve(job.scenario, job.watch)
    return job.finish()
