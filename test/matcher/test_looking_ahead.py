"""Next targets, turning back, and places that are in use."""

from itertools import pairwise

from shifts import Working, job

from glmm_matching.model.status import Activity

FAR = {"x": [-500, 0], "y": [500, 0]}
"""Robots that make the fleet's decisions take time, and may take no target."""


def only(*robots, **targets):
    return {name: keys | {"robots": list(robots)} for name, keys in targets.items()}


def test_a_robot_has_its_next_target_before_it_is_done_and_drives_on_at_once():
    targets = only("a", **{f"t{k}": job(8 * k, 0, dwell=3) for k in range(1, 6)})
    fleet = Working(FAR | {"a": [0, 0]}, targets)
    fleet.wait(lambda: fleet.told("arrived", "t2"))
    fleet.run(1)
    status = fleet.status()
    assert (status.robots["a"].target, status.robots["a"].next) == ("t2", "t3")
    assert status.waiting["t3"] == "a takes it next"
    fleet.finish(5)
    times = [fleet.time_of("arrived", f"t{k}") for k in range(2, 6)]
    assert all(later - earlier < 4 + 3 + 0.7 for earlier, later in pairwise(times))
    assert all(fleet.story(name) == ["assigned a", "arrived a 0", "done a"] for name in targets)
    assert any(result.next and result.assignment["a"] in result.urgent for result in fleet.results)


def test_a_busy_robot_that_will_be_there_sooner_wins_over_a_free_one():
    fleet = Working({"a": [0, 0], "b": [70, 0]}, {"first": job(2, 0, dwell=12)})
    fleet.wait(lambda: fleet.told("arrived"))
    fleet.add("second", 6, 0, dwell=0)
    fleet.finish(2)
    assert (fleet.status().done["second"], fleet.positions["b"]) == (("a",), (70, 0, 0))


def holding_a_next_target():
    fleet = Working({"b": [90, 0], "c": [99, 0], "a": [0, 0]}, {"first": job(30, 0, dwell=8)})
    fleet.wait(lambda: fleet.positions["a"][0] > 18)
    fleet.add("second", 31, 0, dwell=0)
    fleet.wait(lambda: fleet.status().robots["a"].next == "second")
    return fleet


def test_a_robot_that_is_stuck_loses_its_next_target():
    fleet = holding_a_next_target()
    place = fleet.positions["a"]
    for _ in range(100):
        fleet.run(0.1)
        fleet.positions["a"] = fleet.robots["a"].costs.position = place
    assert fleet.status().robots["a"].next is None


def test_a_robot_that_is_gone_loses_its_next_target():
    fleet = holding_a_next_target()
    fleet.kill("a")
    fleet.wait(lambda: fleet.status().robots["a"].state is Activity.ABSENT)
    assert fleet.status().robots["a"].next is None
    fleet.finish(2)


def test_a_robot_is_not_turned_back_again_and_again():
    fleet = Working({"a": [0, 0]}, {"far": job(0, 40)}, speed=1)
    for number in range(8):
        fleet.run(12)
        fleet.add(f"near{number}", number % 3, -1, dwell=1)
    assert fleet.story("far") == ["assigned a", "released a", "assigned a", "arrived a 0", "done a"]


def test_a_target_whose_place_is_in_use_waits_and_its_robot_does_other_work():
    targets = only("a", long=job(3, 0, dwell=70)) | only("b", short=job(3.2, 0), other=job(-30, 0))
    fleet = Working({"a": [0, 0], "b": [-12, 0]}, targets)
    fleet.wait(lambda: fleet.told("done", "other"))
    assert fleet.status().waiting == {"short": "its place is in use by a, for long"}
    fleet.finish(3)
    assert fleet.order() == ["other", "long", "short"]


def test_a_loaded_robot_stops_short_of_a_place_in_use_and_does_not_fail_for_it():
    targets = only("a", long=job(3, 0, dwell=40)) | only("b", box=job(-12, 0, then=[job(3, 0)]))
    fleet = Working({"a": [0, 0], "b": [-12, 0]}, targets)
    fleet.movers.obstacle = lambda robot, target: (
        "in the way" if robot == "b" and target.position[0] == 3 and fleet.now < 9 else ""
    )
    fleet.run(35)
    assert fleet.status().robots["b"].reason == "its place is in use by a"
    assert -1 < fleet.positions["b"][0] < 2
    fleet.finish(2)
    assert (fleet.order(), fleet.told("failed")) == (["long", "box"], [])


def test_robots_that_come_to_one_place_at_once_take_turns():
    robots = {"a": [-9, 0], "b": [9, 0], "c": [0, 9]}
    fleet = Working(robots, {f"order{k}": job(0, 0, dwell=6) for k in range(4)}, speed=1)
    fleet.finish(4)
    kinds = [event.event.value for *_, event in fleet.events]
    assert [kind for kind in kinds if kind in ("arrived", "done")] == ["arrived", "done"] * 4


def test_a_robot_that_stays_at_a_place_serves_a_target_there_itself():
    fleet = Working({"a": [0, 0], "b": [20, 0]}, {"post": [1, 0]})
    fleet.wait(lambda: fleet.told("arrived"))
    fleet.add("chore", 1, 0, dwell=2)
    fleet.finish(1)
    assert fleet.status().done == {"chore": ("a",)}


def test_two_robots_that_stay_at_one_place_do_not_take_turns_to_block_a_target_there():
    robots = {"a": [0, 0], "b": [2, 0], "c": [9, 0]}
    fleet = Working(robots, {"post": [1, 0], "guard": [1, 0]}, solver={"lease": True})
    fleet.wait(lambda: len(fleet.told("arrived")) == 2)
    fleet.add("chore", 1, 0, dwell=2)
    fleet.run(20)
    assert not fleet.told("released")
    assert fleet.status().waiting["chore"].startswith("its place is in use by")


def test_a_team_is_released_from_a_place_that_a_robot_takes_for_good():
    robots = {"a": [-3, 0], "b": [20, 0], "c": [0, 30]}
    targets = {"post": {"position": [0, 0], "robots": ["a"]}} | only(
        "b", "c", beam=job(0, 0, demand=2)
    )
    fleet = Working(robots, targets)
    fleet.wait(lambda: len(fleet.told("released", "beam")) == 2)
    assert fleet.status().waiting == {"beam": "its place is in use by a, for post"}


def test_no_robot_is_kept_idle_for_a_team_that_its_place_has_no_room_for():
    fleet = Working({"a": [1, 0], "b": [5, 0]}, {"post": [0, 0]})
    fleet.wait(lambda: fleet.told("arrived"))
    fleet.add("beam", 0, 0, dwell=1, demand=2, priority=1)
    fleet.run(20)
    assert fleet.story("post") == ["assigned a", "arrived a 0"]
