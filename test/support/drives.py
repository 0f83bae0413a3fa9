"""Followers in virtual time."""

import math

from benchmarks.driving_cases import CONFIG
from glmm_matching.model.goal import Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Network
from glmm_matching.model.target import Target
from glmm_matching.sim.driving import DrivingSim

RADIO = Network(delay=(0.2, 0.3), jitter=0.05, loss=0.05)


def target(x, y, z=0, **facts):
    return Target(f"{x}/{y}", (x, y, z), **facts)


def sim_with(starts, goals, grid=None, network=RADIO, config=CONFIG):
    """Robots past the end of the goals are idle."""
    poses = {f"r{i}": Pose(x, y, 0, 0) for i, (x, y) in enumerate(starts)}
    sim = DrivingSim(poses, config, network, grid)
    for name, goal in zip(poses, goals, strict=False):
        sim.send(name, target(*goal, heading=1.0))
    return sim


def finish(sim):
    sim.run(300)
    assert sim.is_at_rest
    assert min(sim.least_gap, sim.least_wall_gap) > 0
    return {name: progress.reason or progress.stage for name, progress in sim.progress.items()}


def assert_arrive(sim, goals):
    assert set(finish(sim).values()) == {Stage.ARRIVED}
    for pose, goal in zip(sim.poses.values(), goals, strict=False):
        assert math.dist(pose[:2], goal) <= CONFIG.tolerance


def step(sim, seconds):
    end = sim.time + seconds
    while sim.time < end:
        sim.step()
