"""Targets with several stops and with work, on a fleet in virtual time."""

import pytest
from shifts import Working, job

from glmm_matching.model.edit import Edit, TargetChange
from glmm_matching.model.status import Activity
from glmm_matching.model.target import Target
from glmm_matching.targets.executor import TargetExecutor

ROBOTS = {"a": [-40, 0], "b": [0, 0], "c": [30, 9]}
DELIVERY = {"box": job(4, 0, work="load", then=[job(30, 8, work="unload")])}
WHOLE = ["assigned b", "arrived b 0", "arrived b 1", "done b"]


def loaded(**options):
    fleet = Working(ROBOTS, DELIVERY, **options)
    fleet.wait(lambda: "b" in (robots := fleet.status().robots) and robots["b"].stop == 1)
    return fleet


def hold_answers(fleet, robot):
    """Let the robot's service take its time, and return the function by which it answers."""
    executor = fleet.robots[robot].executor
    executor.on_work = lambda *arguments: None
    return lambda *answer, **how: TargetExecutor.on_work(
        executor, executor.call.number, *answer, fleet.clock(robot), **how
    )


@pytest.mark.parametrize("link", ["direct", "edges"])
def test_one_robot_does_all_the_stops_though_another_is_nearer_to_the_last(link):
    fleet = loaded(link=link)
    fleet.add("beside", 6, 1, dwell=0)
    fleet.finish(2)
    assert fleet.story("box") == WHOLE
    assert [call[:2] for call in fleet.calls] == [("b", "load"), ("b", "unload")]
    assert len({call[2] for call in fleet.calls}) == 2


@pytest.mark.parametrize("fault", ["restart", "matcher", "power"])
def test_a_load_stays_with_its_robot_through_a_fault(fault):
    fleet = loaded(has_disks=True)
    fleet.run(2)
    if fault == "power":
        fleet.cut_the_power()
    else:
        fleet.start("b") if fault == "restart" else fleet.kill("a")
    fleet.finish(1)
    assert fleet.story("box") == WHOLE
    assert [call[1] for call in fleet.calls] == ["load", "unload"]


def test_a_target_waits_for_the_silent_robot_that_has_its_load():
    fleet = loaded()
    fleet.kill("b")
    fleet.run(30)
    assert fleet.status().waiting == {"box": "its load is on b, and it is out of reach"}
    assert fleet.goals() == {"a": None, "c": None}
    fleet.start("b")
    fleet.finish(1)
    assert fleet.story("box") == WHOLE


def test_a_load_that_was_taken_while_cut_off_brings_the_target_back():
    fleet = Working(ROBOTS, {"box": job(0, 16, work="load", then=[job(-60, 16)])})
    fleet.wait(lambda: fleet.goals()["b"])
    fleet.isolate("b")
    fleet.wait(lambda: fleet.calls and fleet.goals()["c"])
    fleet.isolate("b", loss=0)
    fleet.finish(1)
    assert (fleet.status().done, len(fleet.calls)) == ({"box": ("b",)}, 1)
    assert fleet.told("released")[-1].reason == "b already holds the load"


def test_when_a_loaded_robot_fails_the_target_fails_and_says_where_the_load_is():
    fleet = loaded()
    fleet.movers.obstacle = lambda robot, target: "a shut door"
    fleet.finish(1)
    assert fleet.status().failed == {
        "box": "b: a shut door; the load is on b, on the way to stop 1"
    }


def test_removing_a_target_names_the_robot_that_holds_its_load():
    fleet = loaded()
    fleet.edit(Edit(remove=("box",)))
    fleet.wait(lambda: fleet.told("released"))
    assert "b holds its load" in fleet.told("released")[0].reason


def test_a_loaded_robot_follows_a_change_of_its_last_stop():
    fleet = loaded()
    stop = Target("", (-5.0, 5.0, 0.0)).stops
    fleet.edit(Edit(change=(TargetChange(Target("box", None, then=stop), ("then",)),)))
    fleet.finish(1)
    assert (fleet.story("box"), fleet.positions["b"]) == (WHOLE, (-5, 5, 0))


def test_work_that_fails_ends_the_target_and_is_not_called_again():
    fleet = Working(ROBOTS, DELIVERY)
    fleet.refusals["b", "load"] = "no pallet"
    fleet.finish(1)
    assert fleet.status().failed == {"box": "b: work 'load' failed: no pallet"}
    assert len(fleet.calls) == 1


def test_a_robot_with_no_such_service_leaves_the_target_to_another():
    fleet = Working(ROBOTS, DELIVERY, speed=8)
    answer = hold_answers(fleet, "b")
    fleet.wait(lambda: fleet.calls)
    answer(False, "nothing serves it", was_called=False)
    fleet.finish(1)
    assert fleet.status().done == {"box": ("c",)}


def test_slow_work_is_shown_and_has_a_time_limit():
    fleet = Working(ROBOTS, DELIVERY)
    hold_answers(fleet, "b")
    fleet.robots["b"].executor.work_timeout = 10
    fleet.wait(lambda: fleet.calls)
    fleet.run(5)
    robot = fleet.status().robots["b"]
    assert (robot.state, robot.reason) == (Activity.ARRIVED, "work 'load' is under way")
    fleet.finish(1)
    assert fleet.status().failed == {"box": "b: work 'load' failed: no answer in 10 s"}


def test_a_call_that_a_restart_repeats_has_the_same_id():
    fleet = Working(ROBOTS, DELIVERY)
    hold_answers(fleet, "b")
    fleet.wait(lambda: fleet.calls)
    fleet.start("b")
    fleet.finish(1)
    assert len({call[2] for call in fleet.calls if call[1] == "load"}) == 1


def test_a_robot_stays_until_its_work_has_answered_though_the_target_is_gone():
    fleet = Working(ROBOTS, DELIVERY)
    answer = hold_answers(fleet, "b")
    fleet.wait(lambda: fleet.calls)
    fleet.edit(Edit(add=(Target("other", (4.0, 6.0, 0.0), dwell=0),), remove=("box",)))
    fleet.run(10)
    assert fleet.positions["b"] == (4, 0, 0)
    answer(True, "")
    fleet.finish(1)


def test_a_team_works_only_once_all_are_there():
    fleet = Working(ROBOTS, {"beam": job(4, 0, demand=2, work="lift")}, speed=4)
    fleet.wait(lambda: fleet.calls)
    assert fleet.positions["b"] == fleet.positions["c"] == (4, 0, 0)
    fleet.finish(1)
    assert (fleet.status().done, len(fleet.calls)) == ({"beam": ("b", "c")}, 2)
