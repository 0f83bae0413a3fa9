"""Seeded cases for the follower: robots and goals on a map, and changes of formation."""

import cmath
import math
from argparse import Namespace
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.follower.approach import HEADING_TOLERANCE
from glmm_matching.follower.follower import FollowerConfig
from glmm_matching.maps.clearance import clearance_of
from glmm_matching.maps.grid import Grid, Points
from glmm_matching.maps.planner import Planner
from glmm_matching.model.goal import Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Network
from glmm_matching.model.target import Target
from glmm_matching.share import share_path
from glmm_matching.sim.driving import DrivingSim

CONFIG = FollowerConfig(radius=0.18, speed=0.5, tolerance=0.1)
RADIOS = [((0.0, 0.0), 0.0), ((0.2, 0.3), 0.05), ((0.2, 0.3), 0.3), ((2.0, 2.0), 0.1)]
"""Delay and loss, taken in turn."""
_LONGEST = 900.0


@dataclass(frozen=True)
class Outcome:
    """How a case has ended."""

    has_arrived: bool
    false_arrivals: int
    least_gap: float
    seconds: float
    rate: float
    """Bytes a second, with the headers of DDS."""


@dataclass(frozen=True)
class Case:
    """Robots with their starts, their targets and their radio."""

    poses: dict[str, Pose]
    targets: dict[str, Target]
    network: Network
    grid: Grid | None = None
    cut: frozenset[frozenset[str]] = frozenset()
    """Pairs of robots that do not reach each other."""

    def sim(self) -> DrivingSim:
        sim = DrivingSim(self.poses, CONFIG, self.network, self.grid)
        sim.cut = set(self.cut)
        for robot, target in self.targets.items():
            sim.send(robot, target)
        return sim

    def play(self) -> Outcome:
        sim = self.sim()
        sim.run(_LONGEST)
        arrived = [r for r, progress in sim.progress.items() if progress.stage is Stage.ARRIVED]
        false = sum(not _is_at(sim.poses[robot], self.targets[robot]) for robot in arrived)
        gap = min(sim.least_gap, sim.least_wall_gap)
        rate = sim.channel.bytes / sim.time
        return Outcome(len(arrived) == len(self.targets), false, gap, sim.time, rate)


def on_a_ring(case: Case) -> Case:
    """Let each robot reach only the two that are next to it in the list."""
    names = list(case.poses)
    ring = {frozenset(pair) for pair in pairwise([names[-1], *names])}
    return replace(case, cut=frozenset(map(frozenset, combinations(names, 2))) - ring)


def on_a_narrow_channel(case: Case) -> Case:
    return replace(case, network=replace(case.network, bandwidth=250e3))


def map_files(options: Namespace) -> list[Path]:
    """Return the Nav2 maps in the folder that was given, or else the shipped one."""
    if not options.maps:
        return [Path(share_path("config/office_map.yaml"))]
    if not (files := sorted(options.maps.glob("*.yaml"))):
        raise SystemExit(f"--maps: {options.maps} has no map files")
    return files


def on_map(grid: Grid, seed: int) -> Case:
    """Return 2 to 12 robots, up to two of them idle, matched by path length."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 13))
    starts, goals = (scattered(grid, rng, n) for n in (count, max(count - rng.integers(3), 1)))
    planner, ends = Planner(grid, CONFIG.radius), [(goal.real, goal.imag) for goal in goals]
    costs = np.array([planner.lengths((start.real, start.imag), ends) for start in starts])
    return _matched(rng, seed, starts, goals, costs, grid)


def scattered(grid: Grid, rng: np.random.Generator, count: int) -> Points:
    """Return places, apart from each other, in the part of the map that most places reach."""
    rows, columns = np.nonzero(~grid.closed[::2, ::2])
    picks, jitter = rng.integers(len(rows), size=6 * count + 30), complex(*rng.random(2))
    points = grid.to_world(2 * (columns[picks] + 1j * rows[picks]) + jitter)
    points = points[clearance_of(grid, CONFIG.radius).at(points) > 1.2 * CONFIG.radius]
    planner, places = Planner(grid, CONFIG.radius), [(point.real, point.imag) for point in points]
    reached = (np.isfinite(planner.lengths(place, places)) for place in places)
    chosen: list[complex] = []
    for point in points[next(mask for mask in reached if mask.mean() > 0.5)]:
        if all(abs(point - other) > 2.4 * CONFIG.radius for other in chosen):
            chosen.append(point)
    return np.array(chosen[:count])


def formation_change(seed: int) -> Case:
    """Return 4 to 12 robots that go from one shape to another, matched by either metric."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 13))
    starts, goals = _shape(rng, count), _shape(rng, count) + complex(*rng.uniform(-2, 2, 2))
    costs = abs(starts[:, None] - goals) ** rng.integers(1, 3)
    return _matched(rng, seed, starts, goals, costs, None)


def _shape(rng: np.random.Generator, count: int) -> Points:
    """Return a line, a grid, a circle or a wedge, with 2.4 to 4 radii between neighbours."""
    index, side = np.arange(count), math.ceil(math.sqrt(count))
    points = [
        index + 0j,
        index % side + 1j * (index // side),
        np.exp(1j * math.tau * index / count) / (2 * math.sin(math.pi / count)),
        (index + 1) // 2 * np.exp(0.6j * (-1) ** index),
    ][rng.integers(4)]
    spacing = rng.uniform(2.4, 4) * CONFIG.radius
    return (points - points.mean()) * cmath.rect(spacing, rng.uniform(0, math.tau))


def _matched(
    rng: np.random.Generator,
    seed: int,
    starts: Points,
    goals: Points,
    costs: np.ndarray,
    grid: Grid | None,
) -> Case:
    poses = {
        f"r{i}": Pose(p.real, p.imag, 0, rng.uniform(-3, 3)) for i, p in enumerate(starts.tolist())
    }
    targets = {
        f"r{i}": Target(f"t{k}", (goals[k].real, goals[k].imag, 0), heading=rng.uniform(-3, 3))
        for i, k in zip(*linear_sum_assignment(costs), strict=True)
    }
    delay, loss = RADIOS[seed % len(RADIOS)]
    return Case(
        poses, targets, Network(delay=delay, jitter=delay[0] / 4, loss=loss, seed=seed), grid
    )


def _is_at(pose: Pose, target: Target) -> bool:
    turn = math.remainder(pose.heading - target.heading, math.tau)
    return (
        math.dist(pose.position, target.position) <= CONFIG.tolerance
        and abs(turn) <= HEADING_TOLERANCE
    )
