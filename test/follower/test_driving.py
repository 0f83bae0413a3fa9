"""The follower, in virtual time."""

import cmath
import math

import numpy as np
import pytest
from drives import assert_arrive, finish, sim_with, step, target
from floors import carved, two_rooms

from benchmarks.driving_cases import CONFIG, formation_change, on_map
from glmm_matching.follower.follower import PERIOD, Follower
from glmm_matching.follower.traffic import GONE_AFTER
from glmm_matching.goals.mux import BARRED
from glmm_matching.maps.grid import load_map
from glmm_matching.model.goal import Goal, Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Network
from glmm_matching.model.target import Target
from glmm_matching.share import share_path

DEAD_END = carved((0, 0, 2, 2), (2, 0.8, 6, 1.35))


def ring(count, radius):
    points = (cmath.rect(radius, math.tau * index / count) for index in range(count))
    return [(point.real, point.imag) for point in points]


def square(side, spacing):
    steps = spacing * (np.arange(side) - (side - 1) / 2)
    return [(x, y) for x in steps.tolist() for y in steps.tolist()]


@pytest.mark.parametrize("tolerance", [0.005, 0.1])
def test_it_ends_within_the_tolerance_at_the_heading(tolerance):
    sim = sim_with([(0, 0)], [(-2, 1)], config=CONFIG._replace(tolerance=tolerance))
    assert finish(sim) == {"r0": Stage.ARRIVED}
    assert math.dist(sim.poses["r0"][:2], (-2, 1)) <= tolerance
    assert sim.poses["r0"].heading == pytest.approx(1.0, abs=0.1)


@pytest.mark.parametrize(
    ("starts", "goals", "grid"),
    [
        pytest.param([(1.3, 1), (2.8, 1)], [(3.5, 1), (0.6, 1)], two_rooms(0.1, 0.45), id="door"),
        pytest.param([(3, 1), (5, 1)], [(7, 1), (1, 1)], two_rooms(4, 0.55), id="corridor"),
        pytest.param([(1, 1), (3, 1.1)], [(4.5, 1.1)], DEAD_END, id="idle in a dead end"),
        pytest.param([(5, 1.1), (3, 1.1)], [(3, 1.1), (5, 1.1)], DEAD_END, id="swap in a dead end"),
        pytest.param([(0, -1.5), (-0.4, 0), (0.4, 0)], [(0, 0)], None, id="between two idle"),
        pytest.param([(0, 0), *ring(6, 0.45)], [(2, 0.2)], None, id="out of a ring"),
        pytest.param(ring(4, 1.5), ring(4, -1.5), None, id="all through one point"),
        pytest.param(
            [(x, 0) for x in (-0.8, 0, 0.8, 1.6)],
            [(x, 1.5) for x in (0, 0.4, 0.8, 1.2)],
            None,
            id="a tight row",
        ),
    ],
)
def test_all_get_through_and_idle_robots_return(starts, goals, grid):
    assert_arrive(sim_with(starts, goals, grid), goals + starts[len(goals) :])


def test_arrived_robots_let_the_last_into_the_middle_of_their_formation():
    rim = [place for place in square(3, 0.45) if place != (0, 0)]
    sim = sim_with([*rim, (-1.5, 0.2)], rim)
    assert_arrive(sim, rim)
    sim.send("r8", target(0, 0))
    assert_arrive(sim, [*rim, (0, 0)])


def test_an_idle_robot_gives_up_its_place_to_a_goal():
    assert_arrive(sim_with([(0, 0), (2, 0)], [(2, 0)]), [(2, 0)])


@pytest.mark.parametrize("yaw", [0, 0.3, 0.8])
def test_a_gap_in_a_wall_a_fifth_wider_than_the_robot(yaw):
    grid = two_rooms(0.6, 0.432, resolution=0.016, origin=(0, 0, yaw))
    start, goal = (cmath.rect(1, yaw) * point for point in (1 + 0.4j, 3.5 + 1.6j))
    goals = [(goal.real, goal.imag)]
    assert_arrive(sim_with([(start.real, start.imag)], goals, grid), goals)


def test_a_gap_a_fifth_wider_between_robots_that_have_no_follower():
    fence = ring(6, 4.4 * CONFIG.radius)
    follower, pose, now = Follower("r", CONFIG), Pose(0.1, 0.05, 0, 0), 0.0
    follower.take(Goal(1, target(2, 0.2)))
    while follower.progress.stage is Stage.DRIVING:
        for index, place in enumerate(fence):
            follower.traffic.see(str(index), place, 0.0, now)
        pose, now = pose.driven(*follower.tick(now, pose)[0] or (0, 0), PERIOD), now + PERIOD
        assert min(math.dist(pose[:2], place) for place in fence) > 2 * CONFIG.radius
    assert follower.progress.stage is Stage.ARRIVED


def test_a_gap_that_only_just_fits_is_left_for_a_wider_one():
    grid = carved(
        (0, 0, 2, 4), (2.2, 0, 4, 4), (2, 0.8, 2.2, 1.175), (2, 3.3, 2.2, 4), resolution=0.025
    )
    assert_arrive(sim_with([(1, 1)], [(3, 1)], grid), [(3, 1)])


@pytest.mark.parametrize("grid", [None, carved((0, 0, 3, 1.45))], ids=["open", "by a wall"])
def test_robots_that_share_a_target_stand_around_it(grid):
    sim = sim_with([(0.4, 0.3), (1.5, 0.3), (2.6, 0.3)], [], grid)
    for place, name in enumerate(sim.poses):
        sim.send(name, target(1.5, 1.2, demand=3), place)
    assert set(finish(sim).values()) == {Stage.ARRIVED}
    assert all(math.dist(pose[:2], (1.5, 1.2)) < 0.6 for pose in sim.poses.values())


def test_from_one_dock_to_another():
    sim = sim_with([(0.5, 0.15)], [(1.5, 1.86)], carved((0, 0, 2, 2)))
    sim.run(60)
    assert sim.progress["r0"].stage is Stage.ARRIVED
    assert 1.76 < sim.poses["r0"].y < 2 - CONFIG.radius


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        ((1, 1, 1), "the goal is 1 m above the robot, and the follower drives on the floor alone"),
        ((1, 1.97), "the goal is too close to a wall for the robot"),
        ((3.5, 1), "the map has no way to the goal"),
    ],
)
def test_what_cannot_be_done_fails_with_its_reason(goal, reason):
    assert finish(sim_with([(1, 1)], [goal], two_rooms(0.5, 0.3))) == {"r0": reason}


def test_goals_too_close_together_are_not_both_arrived_at():
    outcome = finish(sim_with([(0, 0), (1, 0)], [(0.35, 1), (0.65, 1)]))
    assert outcome == {"r0": Stage.ARRIVED, "r1": "there is no room at the goal beside r0"}


def test_a_robot_that_cannot_make_room_is_named():
    outcome = finish(sim_with([(0.3, 0.25), (1, 0.25)], [(1.75, 0.25)], carved((0, 0, 2, 0.5))))
    assert outcome == {"r0": "the way is blocked by r1"}


def test_it_slows_with_the_delay_and_never_touches():
    times = []
    for delay in (0, 2, 6):
        goals = [(3, 0), (0, 0)]
        sim = sim_with(goals[::-1], goals, network=Network(delay=(delay, delay), loss=0.2))
        assert_arrive(sim, goals)
        times.append(sim.time)
    assert times == sorted(times)


def test_robots_stop_while_the_radio_is_out():
    goals = [(8, 0), (0, 0)]
    sim = sim_with(goals[::-1], goals)
    sim.run(2)
    links = [link for inbox in sim.inboxes.values() for link in inbox.links.values()]
    for link in links:
        link.loss = 1.0
    sim.run(20)
    assert sim.poses["r0"].x < sim.poses["r1"].x - 2 * CONFIG.radius
    for link in links:
        link.loss = 0.0
    assert_arrive(sim, goals)


def test_a_robot_that_was_switched_off_is_passed_and_at_last_forgotten():
    sim = sim_with([(0, 0), (1, 0)], [])
    step(sim, 3)
    del sim.followers["r1"]
    sim.send("r0", target(2, 0))
    assert_arrive(sim, [(2, 0)])
    sim.poses["r1"] = Pose(9, 9, 0, 0)  # carried off
    sim.send("r0", target(1, 0))
    assert_arrive(sim, [(1, 0)])
    assert sim.time > GONE_AFTER


def test_a_target_that_walks_is_followed():
    sim = sim_with([(0, 0)], [])
    for index in range(40):
        sim.send("r0", Target("guest", (1 + 0.1 * index, 0.02 * index, 0)))
        sim.run(0.29)
    assert sim.poses["r0"].x > 4
    assert_arrive(sim, [(4.9, 0.78)])


def test_a_robot_that_is_driven_off_its_goal_has_not_arrived_and_goes_back_later():
    sim = sim_with([(0, 0)], [(1, 0)])
    assert_arrive(sim, [(1, 0)])
    sim.poses["r0"] = Pose(1, 1, 0, 0)
    sim.run(3)
    assert (sim.progress["r0"].stage, sim.is_at_rest) == (Stage.DRIVING, True)
    assert_arrive(sim, [(1, 0)])


def test_a_barred_robot_neither_makes_room_nor_speaks():
    sim = sim_with([(0, 0), (2, 0)], [])
    step(sim, 3)
    sim.followers["r1"].take(BARRED)
    sim.send("r0", target(2, 0))
    sim.run(20)
    assert sim.poses["r1"] == Pose(2, 0, 0, 0)
    assert sim.followers["r0"].traffic.others["r1"].is_fixed


def test_left_without_a_target_it_stops_at_once():
    sim = sim_with([(0, 0)], [(1e8, 0)])
    sim.run(2)
    pose = sim.poses["r0"]
    sim.send("r0", None)
    assert (finish(sim), sim.poses["r0"]) == ({}, pose)
    assert pose.x > 0.5


@pytest.mark.parametrize("seed", [1, 6, 8, 11])
def test_random_cases(seed):
    office = load_map(share_path("config/office_map.yaml"))
    outcome = (formation_change(seed) if seed > 6 else on_map(office, seed)).play()
    assert (outcome.has_arrived, outcome.false_arrivals) == (True, 0)
    assert outcome.least_gap > 0


def test_an_idle_robot_that_has_made_room_stays_where_it_is_driven_later():
    sim = sim_with([(1, 1.1), (2.3, 1.1)], [(3.5, 1.1)], two_rooms(0.6, 0.6))
    assert_arrive(sim, [(3.5, 1.1), (2.3, 1.1)])
    sim.poses["r1"] = moved = Pose(0.5, 0.5, 0, 0)
    step(sim, 10)
    assert sim.poses["r1"] == moved
