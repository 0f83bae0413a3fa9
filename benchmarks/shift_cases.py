"""Seeded shifts: a floor, its robots, and the targets that come."""

from dataclasses import dataclass

import numpy as np

from glmm_matching.model.pose import Point
from glmm_matching.model.target import Stop, Target

SPEED = 1.0
FIRST_SEED = 9_000_000
"""Far from the seeds that the dispatcher was tuned on, which start at 0."""


@dataclass(frozen=True)
class Workload:
    """The robots' places, and the targets in the order in which they come."""

    seed: int
    robots: list[Point]
    targets: list[Target]
    times: list[float]
    """When the first targets come. Each of the others comes when one is done."""


@dataclass(frozen=True)
class Figures:
    """How one dispatcher did on one workload."""

    minutes: float
    mean_wait: float
    longest_wait: float


@dataclass(frozen=True)
class ShiftCase:
    """One kind of shift."""

    name: str
    robots: int = 10
    side: float = 100.0
    dwell: float = 10.0
    backlog: int = 30
    load: float = 0.0
    """If set, the targets come at random times, and there is no backlog."""
    service: float = 35.0
    """The seconds that a target takes a robot, by which the load is reckoned."""
    team_share: float = 0.0
    has_deliveries: bool = False
    targets: int = 400

    def draw(self, seed: int, count: int) -> Workload:
        rng = np.random.default_rng([seed, self.robots])

        def point() -> Point:
            x, y = rng.uniform(0, self.side, 2).tolist()
            return x, y, 0.0

        def target(number: int) -> Target:
            demand = int(rng.integers(2, 4)) if rng.random() < self.team_share else 1
            then = (Stop(point(), dwell=self.dwell),) if self.has_deliveries else ()
            return Target(f"t{number}", point(), demand, dwell=self.dwell, then=then)

        robots, times = [point() for _ in range(self.robots)], [0.0] * min(self.backlog, count)
        if self.load:
            times = rng.exponential(self.service / self.load / self.robots, count).cumsum().tolist()
        return Workload(seed, robots, [target(number) for number in range(count)], times)


SHIFTS = (
    ShiftCase("30 always waiting"),
    ShiftCase("the same on 30 m, dwell 2 s", side=30, dwell=2),
    ShiftCase("stream at 0.6", load=0.6, targets=200),
    ShiftCase("stream at 0.9", load=0.9, targets=200),
    ShiftCase("20 robots, stream at 0.9", robots=20, load=0.9, targets=200),
    ShiftCase("a third for teams", robots=7, dwell=8, backlog=60, team_share=1 / 3, targets=60),
    ShiftCase("deliveries at 0.8", load=0.8, service=90, has_deliveries=True),
)
