"""A target's life, on a fleet in virtual time whose robots move."""

import math
from collections import Counter

import numpy as np
import pytest
from cases import on_a_map
from virtual import EDGES, RADIO, Watched, decided

from glmm_matching.model.edit import Edit
from glmm_matching.model.status import Activity, State
from glmm_matching.model.target import Target
from glmm_matching.sim.movers import Movers
from glmm_matching.targets.feedback_handler import BAN

links = pytest.mark.parametrize("link", ["direct", "edges"])
ROBOTS = [[0, 0], [10, 0], [20, 0]]


def working(targets, dwell=1, link="edges", robots=ROBOTS, speed=10, **fields):
    data = on_a_map(robots, targets, network=RADIO | {"matcher_link": link})
    for target in data["targets"]:
        target |= {"dwell": dwell, **fields}
    fleet = Watched(data)
    return fleet, Movers(fleet, speed)


def story(fleet, target):
    return [
        (event.event.value, event.robot) for *_, event in fleet.events if event.target == target
    ]


@links
def test_three_robots_work_through_forty_targets_and_each_change_is_told_once(link):
    fleet, _ = working(np.random.default_rng(0).uniform(0, 30, (40, 2)).tolist(), link=link)
    fleet.wait(lambda: fleet.status().done_count == 40, seconds=600)
    fleet.run(5)
    for number in range(1, 41):
        *before, arrived, done = story(fleet, f"t{number}")
        assert (arrived, done) == (("arrived", done[1]), ("done", done[1]))
        assert Counter(kind for kind, _ in before)["assigned"] == 1 + len(before) // 2
    assert all(event.reason for *_, event in fleet.events)
    assert (fleet.status().targets, fleet.status().state) == ((), State.CERTIFIED)
    assert set(fleet.goals().values()) == {None}


def test_a_target_is_done_only_after_its_dwell_and_nothing_takes_its_robot_away():
    fleet, _ = working([[5, 0]], dwell=20, robots=[[0, 0], [90, 0]])
    fleet.wait(lambda: fleet.told("arrived"))
    arrived_at = fleet.now
    fleet.move("r2", (6, 0, 0))
    fleet.add("behind", -50, 0, dwell=0)  # r1 would be nearer to it, and r2 is as near to t1
    fleet.wait(lambda: fleet.told("done", "t1"))
    assert 19 < fleet.now - arrived_at < 22
    assert story(fleet, "t1") == [("assigned", "r1"), ("arrived", "r1"), ("done", "r1")]


def test_no_target_waits_for_ever_behind_nearer_ones():
    fleet, _ = working([[90, 90]], dwell=0, robots=[[0, 0]], speed=5)
    for number in range(30):
        for name in (f"near{number}", f"near{number + 1}"):
            fleet.add(name, number % 2, 1, dwell=0)
        fleet.wait(lambda n=number: fleet.told("done", f"near{n}") or fleet.told("done", "t1"))
    assert fleet.told("done", "t1")
    assert any(result.urgent == ("t1",) for result in fleet.results)


def test_targets_that_come_one_by_one_in_a_burst_are_served_by_distance_and_not_in_order():
    fleet, _ = working([[20, 0]], dwell=0, robots=[[0, 0]], speed=5)
    fleet.add("far", 60, 0, dwell=0)
    for number in range(20):
        fleet.add(f"near{number}", 0, number + 1, dwell=0)
    fleet.wait(lambda: fleet.told("done", "far"), seconds=200)
    assert len(fleet.told("done")) == 22


def test_teams_do_not_wait_for_each_other_for_ever():
    fleet, _ = working([[0, 5], [10, 5]], demand=2, robots=ROBOTS[:2])
    fleet.wait(lambda: fleet.status().done_count == 2)
    assert fleet.status().done == {"t1": ("r1", "r2"), "t2": ("r1", "r2")}


@links
def test_when_a_robot_fails_the_target_goes_to_another(link):
    fleet, movers = working([[0, 5]], link=link)
    movers.obstacle = lambda robot, target: "a shut door" if robot == "r1" else ""
    fleet.wait(lambda: fleet.told("done"))
    assert story(fleet, "t1") == [
        *(("assigned", "r1"), ("failed", "r1")),
        *(("assigned", "r2"), ("arrived", "r2"), ("done", "r2")),
    ]
    assert fleet.told("failed")[0].reason == "a shut door"


def test_when_all_have_failed_the_target_is_given_up_with_the_reasons():
    fleet, movers = working([[0, 5], [20, 5]])
    movers.obstacle = lambda robot, target: f"{robot} is stuck" if target.name == "t1" else ""
    fleet.wait(lambda: fleet.status().failed_count)
    reasons = fleet.status().failed["t1"]
    assert all(f"{name}: {name} is stuck" in reasons for name in fleet.robots)
    assert (fleet.told("failed")[-1].robot, fleet.told("failed")[-1].reason) == (None, reasons)
    assert list(fleet.status().done) == ["t2"]


def test_robots_that_are_slow_to_fail_do_not_take_turns_for_ever():
    fleet, movers = working([[0, 200]], speed=1)
    movers.obstacle = lambda robot, _: "a shut door" if fleet.positions[robot][1] > 2 * BAN else ""
    fleet.wait(lambda: fleet.status().failed_count, seconds=10 * BAN)
    assert [event.robot for event in fleet.told("failed")] == ["r1", "r2", "r3", None]


def test_a_failed_pair_is_closed_for_a_while_only():
    fleet, movers = working([[0, 5], [10, 1]], dwell=math.inf, robots=[[0, 0], [10, 0]])
    fleet.robots["r2"].resting = False
    fleet.add("t3", 10, 2)
    fleet.add("t4", 0, 9)
    movers.obstacle = lambda robot, target: "a crowd" if target.name == "t1" else ""
    fleet.wait(lambda: fleet.told("failed"))
    failed_at, movers.obstacle = fleet.now, lambda robot, target: ""
    fleet.wait(lambda: fleet.status().waiting.get("t1") == "r1 failed at it: a crowd")
    fleet.wait(lambda: fleet.status().waiting.get("t1") != "r1 failed at it: a crowd")
    assert BAN - 3 < fleet.now - failed_at < BAN + 3


@pytest.mark.parametrize("fault", ["restart the robot", "kill the matcher", "split"])
def test_what_is_done_stays_done(fault):
    fleet, _ = working([[20, 1], [10, 60]], dwell=3, speed=3)
    fleet.wait(lambda: fleet.told("arrived", "t1"))
    if fault == "split":
        fleet.isolate("r3")
        fleet.run(4)
        fleet.isolate("r3", loss=0)
    fleet.wait(lambda: fleet.told("done", "t1"))
    fleet.start("r3") if fault == "restart the robot" else fleet.kill("r1")
    fleet.wait(lambda: fleet.status().done_count == 2)
    assert [event.target for event in fleet.told("done")] == ["t1", "t2"]


def test_work_that_was_done_while_cut_off_counts_when_the_split_heals():
    fleet, _ = working([[20, 30]], dwell=0, robots=[[0, -900], [10, -900], [20, 0]], speed=5)
    fleet.wait(lambda: fleet.goals()["r3"])
    fleet.isolate("r3")
    fleet.wait(lambda: fleet.goals()["r2"])
    fleet.isolate("r3", loss=0)
    fleet.wait(lambda: fleet.told("done"))
    assert fleet.status().done == {"t1": ("r3",)}
    fleet.wait(lambda: not any(fleet.goals().values()))


def test_an_edit_that_all_hear_is_taken_once_and_a_bad_one_changes_nothing():
    fleet = decided(on_a_map(ROBOTS, [[0, 1]], network=EDGES | {"loss": 0.3}))
    fleet.add("", 10, 1, *fleet.matchers)
    fleet.edit(Edit((Target("new", (1, 1, 0)),), ("t1", "dokc")), *fleet.matchers)
    fleet.add("t1", 20, 1, "r3", heading=1.0)
    fleet.run(20)
    assert fleet.status().targets == (
        Target("t1", (20, 1, 0), heading=1.0),
        Target("t2", (10, 1, 0)),
    )
    (rejected,) = fleet.told("rejected")
    assert (rejected.target, "no target 'dokc'" in rejected.reason) == ("new", True)
    fleet.edit(Edit(remove=("t2",)), "r2")
    fleet.wait(lambda: fleet.goals() == {"r1": None, "r2": None, "r3": "t1"})
    fleet.run(5)
    assert fleet.told("released", "t2")[-1].reason == "the target was removed"


@links
def test_a_robot_is_taken_out_stays_out_through_a_restart_and_still_carries_the_waves(link):
    network = RADIO | {"matcher_link": link, "topology": "line"}
    fleet = decided(on_a_map(ROBOTS, [[9, 1], [20, 1], [50, 50], [60, 60]], network=network))
    fleet.robots["r2"].resting = True
    assert fleet.next_result().assignment == {"r1": "t1", "r2": None, "r3": "t2"}
    fleet.start("r2")
    fleet.run(20)
    assert (fleet.status().robots["r2"].state, fleet.goals()["r2"]) == (Activity.UNAVAILABLE, None)
    fleet.robots["r2"].resting = False
    assert fleet.next_result().absent == ()


def test_a_robot_whose_pose_has_died_stops_and_wins_no_target():
    fleet = decided(on_a_map(ROBOTS, [[0, 1]], network=EDGES))
    fleet.robots["r1"].worker.fault = "the pose is silent"
    assert fleet.next_result().assignment["r2"] == "t1"
    assert (fleet.goals()["r1"], fleet.status().robots["r1"].reason) == (None, "the pose is silent")


def test_a_burst_of_edits_that_all_hear_is_taken_once_and_in_order():
    fleet = decided(on_a_map(ROBOTS, [], network=EDGES | {"loss": 0.3}))
    for number in range(300):
        fleet.add("again", number, 0, *fleet.matchers)
        fleet.edit(Edit(remove=("again",)), *fleet.matchers)
    fleet.run(40)
    table = fleet.matcher.committed.dispatch.table
    assert (table.counts.edits, table.records, fleet.told("rejected")) == (600, {}, [])
