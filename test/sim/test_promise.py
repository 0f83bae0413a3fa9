"""No accepted target is lost: restarts, disks, files that differ, and who is in the fleet."""

import shutil
from pathlib import Path

import pytest
from cases import on_a_map
from disks import Disks
from virtual import Watched

from glmm_matching.consensus.sqlite_store import SqliteStore
from glmm_matching.model.edit import Edit, TargetChange
from glmm_matching.model.status import Activity
from glmm_matching.model.target import Target
from glmm_matching.protocol.messages import STATION
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.movers import Movers

links = pytest.mark.parametrize("link", ["edges", "direct"])
NAMES = [f"r{number}" for number in range(1, 6)]


def site(link="edges", robots=5, dwell=1, **sections):
    data = on_a_map([[10 * x, 0] for x in range(robots)], [[0, 3], [40, 3]], name="site")
    for target in data["targets"]:
        target["dwell"] = dwell
    network = {"matcher_link": link, "delay": 0.05}
    return data | {"network": network, "solver": {"patience": 8}} | sections


def running(data, disks=None, speed=None):
    fleet = Watched(data, stores=disks or (lambda machine: None))
    if disks:
        disks.schedule = fleet.schedule
    if speed:
        Movers(fleet, speed)
    fleet.wait(lambda: fleet.results)
    return fleet


def confirmed(fleet, *names, machine=None, **edit):
    """Add these targets, or make another edit, and wait for the fleet's answer."""
    label = f"edit {len(fleet.events)}"
    add = tuple(Target(name, (5.0 * k, 20.0, 0.0), dwell=1.0) for k, name in enumerate(names))
    fleet.edit(Edit(add, id=label, **edit), *filter(None, [machine]))
    fleet.wait(lambda: any(event.id == label for *_, event in fleet.events))
    return next(event for *_, event in fleet.events if event.id == label)


def names(fleet):
    status = fleet.status()
    return {target.name for target in status.targets} if status.acting else None


def off(fleet, *machines, disks=None):
    for machine in machines:
        fleet.kill(machine)
        if disks:
            disks.power_off(machine)


@links
def test_a_fleet_that_loses_power_resumes_with_its_open_targets_and_its_count(link):
    disks = Disks()
    fleet = running(site(link), disks, speed=5)
    fleet.wait(lambda: fleet.status().done_count == 2)
    confirmed(fleet, "a", "b")
    machines = [*{*fleet.robots, *fleet.matchers}]
    off(fleet, *machines, disks=disks)
    for machine in sorted(machines):
        fleet.start(machine)
    fleet.wait(lambda: fleet.status().done_count == 4)
    assert sorted(event.target for event in set(fleet.told("done"))) == ["a", "b", "t1", "t2"]


def test_with_storage_an_edit_is_confirmed_only_once_most_robots_have_stored_it():
    disks = Disks()
    fleet = running(site(), disks)
    disks.latency = lambda: 5
    started = fleet.now
    confirmed(fleet, "a")
    holders = [s for s in disks.saved.values() if any('"a"' in e.command for e in s.entries)]
    assert (len(holders) >= 3, fleet.now - started > 5) == (True, True)


def test_a_target_outlives_a_lost_disk_though_only_a_robot_that_was_off_still_has_it():
    disks = Disks()
    fleet = running(site(robots=3), disks)
    off(fleet, "r3", disks=disks)
    confirmed(fleet, "a")
    off(fleet, "r1", "r2", disks=disks)
    disks.lose("r2")
    fleet.start("r2")
    fleet.start("r3")
    fleet.wait(lambda: names(fleet) == {"t1", "t2"})
    fleet.start("r1")
    fleet.wait(lambda: names(fleet) == {"t1", "t2", "a"})


def test_a_bad_store_is_named_and_the_fleet_goes_on(tmp_path):
    (tmp_path / "r2.sqlite3").write_bytes(b"x" * 999)
    store = SqliteStore(tmp_path, "r2", "site")
    disks = Disks()
    fleet = Watched(site(), stores=lambda machine: store if machine == "r2" else disks(machine))
    disks.schedule = fleet.schedule
    confirmed(fleet, "a")
    assert fleet.status().warnings == (
        f"r2 keeps nothing on disk: the store {store.path} is corrupt",
    )


def test_a_stored_version_1_state_opens_whole(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored/v1/state", tmp_path, dirs_exist_ok=True)
    store = SqliteStore(tmp_path, "r1", "site")
    robot = Watched(site(robots=1), stores=lambda machine: store).robots["r1"]
    store.close()
    table = robot.state.dispatch.table
    assert (robot.replica.store_error, table.counts.done, robot.state.robots) == (
        "",
        2,
        {"r1": "r1"},
    )
    assert [(t.name, t.position, t.priority, len(t.then)) for t in table.targets] == [
        ("pallet", (3, 1, 0), 1, 1),
        ("patrol", (9, 9, 0), 0, 0),
    ]
    assert (table.assignments["r1"].target, table.assignments["r1"].stop) == ("pallet", 1)


@links
def test_an_old_state_that_comes_back_erases_nothing_and_its_targets_are_named(link):
    fleet = running(site(link))
    confirmed(fleet, "a", "b", "c")
    fleet.run(2)
    fleet.isolate("r5")
    confirmed(fleet, remove=("a", "b", "c"))
    fleet.run(10)
    for machine in [*NAMES[:4], *([STATION] if link == "direct" else [])]:
        fleet.start(machine)
    confirmed(fleet, "x", "y", machine="r1" if link == "edges" else STATION)
    fleet.isolate("r5", loss=0)
    fleet.wait(lambda: len(fleet.told("dropped")) == 3 and not fleet.status().awaited)
    assert {event.target for event in fleet.told("dropped")} == {"a", "b", "c"}
    assert names(fleet) == {"t1", "t2", "x", "y"}


def test_a_majority_gets_to_work_whatever_order_the_robots_were_switched_off_in():
    fleet = running(site())
    confirmed(fleet, "a")
    for name in "r5", "r4", "r3", "r1":
        fleet.kill(name)
        fleet.run(15)
    for name in "r3", "r4", "r5":
        fleet.start(name)
    fleet.wait(lambda: fleet.results[-1].absent == ("r1",), seconds=20)
    assert names(fleet) == {"t1", "t2", "a"}


def test_what_a_minority_has_accepted_or_removed_meanwhile_is_taken_over():
    fleet = running(site())
    for name in "r5", "r4", "r3":
        fleet.isolate(name)
        fleet.run(12)
    confirmed(fleet, "few", machine="r1", remove=("t1",))
    fleet.cut(("r3", "r4"), ("r4", "r5"), ("r3", "r5"), loss=0)
    confirmed(fleet, "most", machine="r4")
    fleet.cut(*fleet.links, loss=0)
    fleet.wait(
        lambda: all(
            {t.name for t in fleet.status(n).targets} == {"t2", "few", "most"} for n in NAMES
        )
    )


def test_a_file_with_another_dwell_is_named_and_loses_nothing_when_the_matcher_dies():
    fleet = running(site(), speed=5)
    fleet.start("r2", load_scenario(site(dwell=6)))
    fleet.wait(lambda: fleet.status().warnings and fleet.status().done_count == 2)
    assert fleet.status().warnings == ("r2's scenario differs from the fleet's in targets.dwell",)
    confirmed(fleet, "a", "b")
    fleet.kill("r1")
    fleet.wait(lambda: fleet.status().done_count == 4)
    assert sorted(event.target for event in set(fleet.told("done"))) == ["a", "b", "t1", "t2"]


@pytest.mark.parametrize("odd", ["r1", "r3"])
def test_a_robot_with_another_metric_is_named_and_left_out_from_the_start(odd):
    fleet = Watched(site())
    fleet.start(odd, load_scenario(site(solver={"metric": "squared"})))
    fleet.wait(lambda: fleet.results)
    robot = fleet.status().robots[odd]
    assert (fleet.results[0].absent, robot.state) == ((odd,), Activity.UNAVAILABLE)
    assert robot.reason == f"{odd} is left out: its metric is not the fleet's"


@links
def test_a_changed_scenario_is_applied_by_name(link):
    data = site(link)
    data["targets"] += [{"name": n, "position": [x, 90]} for n, x in (("moved", 0), ("gone", 9))]
    fleet = running(data, speed=5)
    fleet.wait(lambda: fleet.status().done_count == 2)
    fleet.add("added", 50, 90)
    fleet.run(2)
    data["targets"][0]["dwell"] = 2
    data["targets"][2:] = [
        {"name": "moved", "position": [1, 95]},
        {"name": "new", "position": [7, 7]},
    ]
    for machine in [STATION] if link == "direct" else NAMES[2:]:
        fleet.start(machine, load_scenario(data))
        fleet.run(5)
    fleet.wait(lambda: names(fleet) == {"moved", "added", "new"})
    assert (1, 95, 0) in fleet.places()
    assert (fleet.status().done_count, fleet.told("removed")[0].target) == (2, "gone")


@links
@pytest.mark.parametrize("is_listed_alone", [False, True])
def test_a_robot_that_no_other_file_lists_joins_and_one_that_retires_stays_out(
    link, is_listed_alone
):
    fleet = running(site(link, robots=3))
    file = site(link, robots=4)
    file["robots"] = file["robots"][3:] if is_listed_alone else file["robots"]
    fleet.start("r4", load_scenario(file))
    fleet.wait(
        lambda: fleet.results[-1].assignment == {"r1": "t1", "r2": None, "r3": None, "r4": "t2"}
    )
    confirmed(fleet, retire=("r1",))
    fleet.start("r1")
    fleet.wait(lambda: fleet.results[-1].assignment == {"r2": "t1", "r3": None, "r4": "t2"})
    fleet.run(10)
    assert (fleet.goals()["r1"], fleet.status().awaited) == (None, ())
    assert "did you mean 'r2'" in confirmed(fleet, retire=("r22",)).reason


def test_a_second_machine_under_a_name_is_named_and_gets_no_goal():
    fleet = running(site())
    fleet.start("twin", name="r5")
    fleet.wait(lambda: fleet.status().warnings)
    fleet.kill("r1")
    fleet.run(30)
    assert fleet.status().warnings == ("a second machine runs as r5, and gets no target",)
    assert (fleet.goals()["r5"], fleet.robots["twin"].executor.goal) == ("t2", None)


def test_with_another_fleet_on_the_prefix_an_edit_must_say_which_it_is_for():
    fleet = running(site(robots=3))
    fleet.start("other", load_scenario(site(robots=3, name="yard")), name="r2")
    fleet.wait(lambda: any("another fleet, 'yard'" in text for text in fleet.status().warnings))
    assert "two fleets use this prefix" in confirmed(fleet, "a").reason
    fleet.edit(Edit((Target("b", (1.0, 1.0, 0.0)),), fleet="yard"))
    fleet.edit(Edit((Target("c", (1.0, 1.0, 0.0)),), fleet="site"))
    fleet.wait(lambda: names(fleet) == {"t1", "t2", "c"})


def test_a_change_keeps_the_other_keys_and_a_given_up_target_can_be_dismissed():
    fleet = Watched(site(robots=1))
    Movers(fleet, 5).obstacle = lambda robot, target: "a wall" * (target.name == "t1")
    confirmed(fleet, change=(TargetChange(Target("t2", None, heading=1.0), ("heading",)),))
    assert fleet.status().targets[-1] == Target("t2", (40, 3, 0), heading=1.0, dwell=1)
    fleet.wait(lambda: fleet.status().failed)
    assert confirmed(fleet, remove=("t1",)).event.value == "accepted"
    assert (fleet.status().failed, fleet.status().failed_count) == ({}, 1)
