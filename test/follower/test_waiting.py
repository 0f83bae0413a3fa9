"""A dwelling robot stays where it is, and the others wait for it."""

import pytest
from drives import finish, sim_with, step
from floors import carved

from glmm_matching.model.goal import Stage
from glmm_matching.model.target import Target

AISLE = carved((0, 0, 2, 2), (2, 0.8, 6, 1.4), (6, 0, 8, 2))
LONG = 100
"""Seconds. More than a robot waits for anything but a dwell."""


def dwelling(starts, place, grid=None, dwell=600):
    """The first robot has arrived at a target with a dwell."""
    sim = sim_with(starts, [], grid)
    sim.send("r0", Target("pick", (*place, 0), dwell=dwell))
    assert finish(sim) == {"r0": Stage.ARRIVED}
    return sim


def reasons(sim):
    return [progress.reason or progress.stage for progress in sim.progress.values()]


@pytest.mark.parametrize(("first", "second"), [(600, 3), (600, None), (None, 3)])
def test_a_goal_whose_place_is_in_use_waits_its_turn(first, second):
    sim = dwelling([(1, 0), (8, 0)], (2, 0), dwell=first)
    place = sim.poses["r0"]
    sim.send("r1", Target("job", (2.1, 0, 0), dwell=second))
    step(sim, LONG)
    assert reasons(sim) == [Stage.ARRIVED, "waiting for its place, which is in use by r0"]
    assert (sim.poses["r0"], sim.progress["r1"].stage) == (place, Stage.DRIVING)
    sim.send("r0", None)
    assert finish(sim) == {"r1": Stage.ARRIVED}


def test_robots_queue_behind_one_that_dwells_in_an_aisle():
    sim = dwelling([(3.5, 1.1), (1.5, 1.1), (0.5, 1.1)], (4.5, 1.1), AISLE)
    place = sim.poses["r0"]
    sim.send("r1", Target("far", (7.5, 1.6, 0)))
    sim.send("r2", Target("farther", (7.5, 0.4, 0)))
    step(sim, LONG)
    assert reasons(sim) == [Stage.ARRIVED] + ["waiting for r0, which dwells in its way"] * 2
    assert sim.poses["r0"] == place
    sim.send("r0", None)
    assert finish(sim) == {"r1": Stage.ARRIVED, "r2": Stage.ARRIVED}


def test_on_open_ground_a_dwelling_robot_is_passed():
    sim = dwelling([(1, 0), (0, 0)], (2, 0))
    place = sim.poses["r0"]
    sim.send("r1", Target("far", (4, 0, 0)))
    assert (set(finish(sim).values()), sim.poses["r0"]) == ({Stage.ARRIVED}, place)


def test_a_team_lets_its_last_robot_through_and_then_stays():
    sim, crate = sim_with([(3, 1.1), (1.5, 1.1), (0.5, 0.5)], [], AISLE), (5.5, 1.1, 0)
    team = Target("crate", crate, demand=2, dwell=600)
    sim.send("r0", team, place=1)  # the nearer place, which shuts the way to the other
    finish(sim)
    sim.send("r1", team, place=0)
    assert set(finish(sim).values()) == {Stage.ARRIVED}
    places = sim.poses["r0"], sim.poses["r1"]
    sim.send("r2", Target("far", (7.5, 1.1, 0)))
    step(sim, 30)
    assert (sim.poses["r0"], sim.poses["r1"]) == places
    assert "dwells in its way" in sim.progress["r2"].reason
