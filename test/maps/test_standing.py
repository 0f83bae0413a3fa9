"""Targets that are too near a wall for the follower."""

import numpy as np
from floors import two_rooms

from glmm_matching.follower.costmap import Walls
from glmm_matching.follower.destination import free_spot
from glmm_matching.maps.planner import Planner
from glmm_matching.model.target import Stop, Target

GRID, RADIUS, TOLERANCE = two_rooms(0.5, 0.5), 0.18, 0.1


def test_the_planner_and_the_follower_agree():
    planner, walls = Planner(GRID, RADIUS, TOLERANCE), Walls(GRID, RADIUS)
    points = np.random.default_rng(0).uniform(0, 0.3, (150, 2))
    refused = [bool(planner.out_of_reach(Target("a", (x, y, 0)))) for x, y in points]
    spots = [free_spot(complex(x, y) / RADIUS, TOLERANCE / RADIUS, walls) for x, y in points]
    assert refused == [spot is None for spot in spots]
    assert 20 < sum(refused) < 130


def test_each_stop_counts_but_only_for_one_robot_with_the_follower():
    dock = (1, 0.05, 0)
    delivery, follower = (
        Target("a", (1, 1, 0), then=(Stop(dock),)),
        Planner(GRID, RADIUS, TOLERANCE),
    )
    assert follower.out_of_reach(delivery).startswith("its stop 1 is 0.05 m from a wall")
    assert not follower.out_of_reach(Target("a", dock, demand=2))
    assert not Planner(GRID, RADIUS).out_of_reach(delivery)
