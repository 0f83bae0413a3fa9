"""Homes and batteries, on a fleet in virtual time."""

import math

import pytest
from shifts import Working, job

from glmm_matching.model.status import Activity

HOME = {"position": [0, -10], "work": "dock"}
ROBOTS = {"a": [-60, 0], "b": {"position": [0, 0], "home": HOME}, "c": [60, 0]}


def with_battery(targets, **options):
    """Return the fleet, and a list whose one number is what b's battery says."""
    fleet, charge = Working(ROBOTS, targets, battery={"low": 0.2, "charged": 0.9}, **options), [1.0]

    def read():
        for name, robot in fleet.robots.items():
            robot.worker.battery.read(charge[0] if name == "b" else 1.0, fleet.clock(name))
        fleet.schedule(1.0, read)

    read()
    return fleet, charge


def activity(fleet):
    return "b" in (robots := fleet.status().robots) and robots["b"].state


def test_an_idle_robot_goes_home_and_can_be_called_away_on_the_way():
    fleet = Working(ROBOTS, {}, speed=1)
    fleet.wait(lambda: activity(fleet) is Activity.RETURNING)
    fleet.add("errand", 2, 0, dwell=0)
    fleet.wait(lambda: fleet.goals()["b"] == "errand")
    assert fleet.positions["b"][1] > -8
    fleet.finish(1)
    fleet.wait(lambda: fleet.positions["b"] == (0, -10, 0) and activity(fleet) is Activity.IDLE)
    assert fleet.calls == []


def test_a_low_robot_delivers_its_load_and_then_docks_until_it_is_charged():
    fleet, charge = with_battery({"box": job(2, 0, then=[job(12, 0)])})
    fleet.wait(lambda: fleet.told("arrived"))
    charge[0] = 0.1
    fleet.add("mine", 12, 1, dwell=0, robots=("b",))
    fleet.wait(lambda: activity(fleet) is Activity.CHARGING)
    charge[0] = 0.8
    fleet.run(10)
    status = fleet.status()
    assert (status.done, status.robots["b"].battery) == ({"box": ("b",)}, 0.8)
    assert status.waiting == {"mine": "only b may take it; b must charge to 90%"}
    assert (fleet.positions["b"], fleet.calls) == ((0, -10, 0), [("b", "dock", None)])
    # A robot that a result calls absent is stopped, and would never get home.
    assert not any(result.absent for result in fleet.results)
    charge[0] = 0.9
    fleet.finish(2)


def test_a_low_robot_leaves_a_target_that_it_has_not_begun():
    fleet, charge = with_battery({"far": job(25, 0)})
    fleet.wait(lambda: fleet.goals()["b"] == "far")
    charge[0] = 0.1
    fleet.finish(1)
    assert fleet.status().done == {"far": ("c",)}


def test_charging_goes_on_after_a_power_cut():
    fleet, charge = with_battery({}, has_disks=True)
    fleet.run(5)
    charge[0] = 0.1
    fleet.wait(lambda: activity(fleet) is Activity.CHARGING)
    charge[0] = 0.5
    fleet.cut_the_power()
    fleet.run(20)
    assert activity(fleet) is Activity.CHARGING


@pytest.mark.parametrize("reading", [math.nan, 85.0])
def test_a_battery_that_cannot_be_read_is_named_and_strands_nobody(reading):
    fleet, charge = with_battery({"mine": job(3, 0, robots=["b"], after=10)})
    charge[0] = 0.1
    fleet.wait(lambda: activity(fleet) is Activity.CHARGING)
    charge[0] = reading
    fleet.finish(1)
    (warning,) = fleet.status().warnings
    assert warning.startswith(f"b gives its battery's charge as {reading:g}")
