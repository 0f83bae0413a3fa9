"""Whole shifts with no base station, beside two central dispatchers."""

from argparse import Namespace
from statistics import fmean

from benchmarks.dispatchers import NearestFirst, QueueAuction
from benchmarks.shift_cases import FIRST_SEED, SHIFTS, SPEED, Figures, Workload
from benchmarks.tables import heading, row
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.shift import Shift, ShiftResult

_SEEDS = 5
_WARM_UP = 15.0
"""Seconds in which the links come up, and a matcher is elected."""


def report(options: Namespace) -> None:
    methods = "this package", "nearest first", "queue auction"
    heading("shift", "measure", *methods, "longest wait, s", "idle, %")
    for case in SHIFTS:
        seeds = range(FIRST_SEED, FIRST_SEED + (options.cases or _SEEDS))
        workloads = [case.draw(seed, options.targets or case.targets) for seed in seeds]
        results = [simulate(workload) for workload in workloads]
        peers = ([peer(each).run() for each in workloads] for peer in (NearestFirst, QueueAuction))
        runs = [[figures(result) for result in results], *peers]
        row(
            case.name,
            "mean wait, s" if case.load else "minutes",
            *(
                f"{fmean(f.mean_wait if case.load else f.minutes for f in each):.2f}"
                for each in runs
            ),
            ", ".join(f"{max(f.longest_wait for f in each):.0f}" for each in runs),
            f"{100 * fmean(result.shift.idle_share for result in results):.1f}",
        )


def simulate(workload: Workload) -> ShiftResult:
    """Run the shift as `glmm-matching simulate` does, with each target sent as an edit."""
    network = {"topology": "auto", "delay": [0.2, 0.3], "matcher_link": "edges"}
    data = {
        "robots": {f"r{number}": list(place) for number, place in enumerate(workload.robots)},
        "targets": [],
        "network": network | {"seed": workload.seed},
        "drive": {"speed": SPEED},
    }
    shift = Shift(load_scenario(data), counts_bytes=False)
    later = workload.targets[len(workload.times) :]
    for target, time in zip(workload.targets, workload.times, strict=False):
        shift.add([target], at=_WARM_UP + time)
    shift.on_done = lambda _: shift.add([later.pop(0)] if later else [])
    result = shift.run()
    assert result.shift.done == len(workload.targets), result.left
    return result


def figures(result: ShiftResult) -> Figures:
    minutes = (result.events[-1].time - _WARM_UP) / 60
    return Figures(minutes, result.shift.mean_wait, result.shift.longest_wait)
