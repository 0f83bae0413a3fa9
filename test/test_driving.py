"""The follower's pilot, on the simulator's kinematics, with poses that come late."""

import math
from itertools import combinations

import numpy as np
import pytest

from glmm_matching.driving.body import Pose
from glmm_matching.driving.pilot import PERIOD, STILL, Pilot

RADIUS = 0.18


def drive(poses, goals, speed=0.5, seconds=120):
    """Return where the robots come to rest, and assert that no two ever touch."""
    pilots, seen = [Pilot(str(i), RADIUS, speed) for i in range(len(poses))], [poses] * 2
    for _ in range(int(seconds / PERIOD)):
        commands = [
            pilot.steer(
                seen[1][i], goals[i], {str(j): p[:2] for j, p in enumerate(seen[0]) if j != i}
            )
            for i, pilot in enumerate(pilots)
        ]
        if not any(commands):
            return [pose[:2] for pose in poses]
        seen = [seen[1], poses]
        poses = [p.driven(*(c or STILL), PERIOD) for p, c in zip(poses, commands, strict=True)]
        assert all(math.dist(a[:2], b[:2]) > 2 * RADIUS for a, b in combinations(poses, 2))
    pytest.fail(f"still driving at {poses}")


def assert_arrive(poses, goals, **options):
    ends = drive(poses, goals, **options)
    assert max(map(math.dist, ends, goals)) < RADIUS / 2


def spread_out(rng, count):
    points = []
    while len(points) < count:
        point = tuple(rng.uniform(0, 4, 2))
        if all(math.dist(point, other) > 3.3 * RADIUS for other in points):
            points.append(point)
    return points


def test_past_a_parked_robot():
    assert_arrive([Pose(0, 0, 0, 0), Pose(2, 0, 0, 0)], [(4, 0), (2, 0)])


def test_around_a_pocket_of_parked_robots():
    pocket = [(2 + math.cos(a), math.sin(a)) for a in np.linspace(-1.5, 1.5, 7)]
    assert_arrive([Pose(x, y, 0, 0) for x, y in [(2, 0), *pocket]], [(5, 0), *pocket])


@pytest.mark.parametrize("count", [2, 4, 6])
def test_all_through_one_point(count):
    ring = [(2 * math.cos(a), 2 * math.sin(a)) for a in math.tau * np.arange(count) / count]
    poses = [Pose(x, y, 0, math.atan2(-y, -x)) for x, y in ring]
    assert_arrive(poses, [(-x, -y) for x, y in ring])


@pytest.mark.parametrize("seed", range(12))
def test_a_crowded_room(seed):
    rng = np.random.default_rng(seed)
    poses = [Pose(x, y, 0, rng.uniform(-3, 3)) for x, y in spread_out(rng, 7)]
    assert_arrive(poses, spread_out(rng, 7), speed=[0.5, 2.0][seed % 2])


def test_robots_with_one_goal_stop_side_by_side():
    ends = drive([Pose(-2, 0, 0, 0), Pose(2, 0, 0, 3), Pose(0, 3, 0, 0)], [(0, 0)] * 3)
    assert max(math.hypot(*end) for end in ends) < 5 * RADIUS
