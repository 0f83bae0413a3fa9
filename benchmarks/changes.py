"""How soon another matcher acts, when the robot that hosts it dies."""

import math
from argparse import Namespace

from benchmarks.cases import Case
from benchmarks.comparison import CASES, LOSSES
from benchmarks.product import waiting_fleet
from benchmarks.tables import heading, row, spread


def report(options: Namespace) -> None:
    heading("robots", "loss", "seconds until another matcher acts", "at worst")
    for size in options.sizes or (5, 10, 20):
        for loss in LOSSES:
            cases = [Case(size, number, loss=loss) for number in range(CASES[size])]
            seconds = [_takeover(case) for case in cases[: options.cases]]
            row(size, f"{loss:.0%}", spread(seconds), f"{max(seconds):.1f}")


def _takeover(case: Case) -> float:
    fleet = waiting_fleet(case.scenario())
    assert fleet.matcher.is_acting
    fleet.kill(fleet.leading)
    killed_at = fleet.now
    while not fleet.matcher.is_acting and fleet.now - killed_at < 60:
        fleet.run(0.1)
    return fleet.now - killed_at if fleet.matcher.is_acting else math.inf
