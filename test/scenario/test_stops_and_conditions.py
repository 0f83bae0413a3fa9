"""Deliveries, conditions, homes, batteries and the radio's limits, alone and together."""

import re

import pytest
from floors import two_rooms, write_map
from sheets import ONE, robots_in, save, targets_in, warns

from glmm_matching.errors import InputError
from glmm_matching.model.scenario import Battery
from glmm_matching.model.target import Stop, Target
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.rules import check_target

FLEET = "robots: {r1: {x: 1, y: 1, capabilities: [lift]}, r2: [1, 1.5]}\n"


@pytest.fixture
def load(tmp_path):
    return lambda text: load_scenario(save(tmp_path, text, "fleet.yaml"))


@pytest.mark.parametrize("then", ["[5, 6]", "[[5, 6]]", "{x: 5, y: 6}", "[{position: [5, 6]}]"])
def test_stops_with_no_dwell_have_none_to_stand_out(load, then):
    (target,) = load(FLEET + f"targets: {{a: {{x: 1, y: 2, then: {then}}}}}").targets
    assert target.stops == (Stop((1, 2, 0), dwell=0), Stop((5, 6, 0), dwell=0))


@pytest.mark.parametrize(
    ("keys", "dwell"), [("work: load", 0), ("repeat: 0", 0), ("after: 5", None)]
)
def test_a_target_that_has_to_finish_can(load, keys, dwell):
    assert load(FLEET + f"targets: {{a: {{x: 1, y: 2, {keys}}}}}").targets[0].dwell == dwell


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("then: [3, 3], demand: 2", "more stops are for one robot alone"),
        ("robots: [r1], demand: 2", "wants 2 robots, but its 'robots' allows only 1"),
        ("work: load, dwell: .inf", "its dwell cannot be infinite"),
        ("then: {x: 1, y: 1, dwell: .inf}", "its dwell cannot be infinite"),
        ("work: ../cmd_vel", "cannot be part of a service's name"),
        ("work: 2nd", "start with a letter"),
        ("then: [{work: unload}]", "a stop of 'then' has no position"),
        ("then: [{x: 1, y: 1, wrok: a}]", "did you mean 'work'"),
        ("then: [{x: 1, y: 1, then: [2, 2]}]", "unknown key 'then' in a stop"),
        ("then: dock", "then must be a list"),
        ("requires: [[lift]]", "a name in 'requires' must be text"),
        ("priority: high", "priority must be a number"),
        ("priority: 1.5", "a whole number"),
        ("after: -1", "after must be from 0"),
        ("repeat: true", "repeat must be a number"),
    ],
)
def test_a_bad_target_is_refused(load, keys, cause):
    with pytest.raises(InputError, match=rf"fleet\.yaml:2: .*{re.escape(cause)}"):
        load(FLEET + f"targets: {{a: {{x: 1, y: 2, {keys}}}}}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("battery: {low: 20, charged: 90}", "low must be from 0 to 1"),
        ("battery: {low: 95%}", "'low' (0.95) must be below 'charged' (0.9)"),
        ("network: {bandwidth: 2MB/s}", "alone or in bit/s, kbit/s, Mbit/s"),
        ("network: {bandwidth: 0}", "bandwidth must be from 1"),
        ("network: {mtu: 1.4}", "mtu must be from 32"),
        ("name: [a]", "the fleet's name must be text"),
    ],
)
def test_a_bad_setting_is_refused(load, text, cause):
    with pytest.raises(InputError, match=rf"fleet\.yaml:3: .*{re.escape(cause)}"):
        load(f"{FLEET}targets: []\n{text}")


def test_settings_take_units_and_a_battery_brings_its_topic(load):
    text = "name: hall\nbattery: {low: 15%}\nnetwork: {range: 0.1km, bandwidth: 2 Mbps, mtu: 250}"
    scenario = load(f"{FLEET}targets: []\n{text}")
    network = scenario.network
    assert (scenario.name, scenario.battery) == ("hall", Battery(0.15, 0.9))
    assert (network.range, network.bandwidth, network.mtu) == (100, 2e6, 250)
    assert scenario.robots[0].wiring.battery_topic == "battery_state"
    assert load(f"{FLEET}targets: []").robots[0].wiring.battery_topic == ""


def test_what_no_listed_robot_has_is_a_warning_since_one_may_join(load):
    keys = "x: 1, y: 2, robots: 'r1, r22', requires: lfit"
    with warns("the robot 'r22'", "did you mean 'lift'"):
        first, _ = load(FLEET + f"targets: {{a: {{{keys}}}, b: {{{keys}}}}}").targets
    assert (first.robots, first.requires) == (("r1", "r22"), ("lfit",))


def test_with_a_cost_matrix_a_delivery_still_needs_its_positions():
    data = {"robots": ONE, "costs": [[4]], "targets": [{"name": "a", "then": [1, 1]}]}
    with pytest.raises(InputError, match="needs a position of its own"):
        load_scenario(data)


@pytest.mark.parametrize("keys", [{"work": "a"}, {"robots": ["a"]}, {"priority": 1}, {"after": 1}])
def test_the_paper_preset_names_the_key_that_it_cannot_take(keys):
    words = f"the paper preset cannot take the key '{next(iter(keys))}'"
    with pytest.raises(InputError, match=words):
        load_scenario({"robots": ONE, "targets": [ONE[0] | keys], "solver": {"preset": "paper"}})
    with pytest.raises(InputError, match=words):
        check_target(Target("a", (0, 0, 0), **keys), "paper")


def test_stops_and_homes_are_checked_against_the_map(load, tmp_path):
    path = str(write_map(tmp_path, two_rooms(0.5, 0.5)))
    with pytest.raises(InputError, match=r"'a', stop 1, at \(2.2, 0.3\) is inside a wall"):
        check_target(Target("a", (1, 1, 0), then=(Stop((2.2, 0.3, 0)),)), "fast", path)
    with pytest.raises(InputError, match=r"the home of 'r1' at \(-4, 1\) is off the map"):
        load(f"map: {path}\ntargets: []\nrobots: {{r1: {{x: 1, y: 1, home: [-4, 1]}}}}")


def test_a_sheet_of_deliveries(tmp_path):
    text = (
        "name,x,y,work,requires,then x (cm),then_y,Then yaw (deg),after (min)\n"
        "a,1,2,load,lift;arm,500,6,0,2\nb,1,3,,lift;arm,,,,\nc,1,4,,lift|arm;,,,,\n"
    )
    a, b, c = targets_in(save(tmp_path, text))
    assert (a.then, a.after, a.work) == ((Stop((5, 6, 0), 0, 0),), 120, "load")
    assert b == Target("b", (1, 3, 0), requires=("lift", "arm"))
    assert c.requires == b.requires
    with pytest.raises(InputError, match=r"sheet.csv:2, column 5: a position must be a number"):
        robots_in(save(tmp_path, "name,x,y,home_x,home_y\nr1,0,0,3,\nr2,0,0,3,4\n"))


def test_a_sheets_own_column_under_a_keys_name_is_skipped(tmp_path):
    text = "name,x,y,priority,worker\na,1,2,high,Kim\nb,3,4,low,Kim\n"
    with warns("skipped the column 'worker'", "'priority', since none of its cells reads"):
        assert targets_in(save(tmp_path, text))[0] == Target("a", (1, 2, 0))
    with pytest.raises(InputError, match="3, column 4: priority must be a number"):
        targets_in(save(tmp_path, "name,x,y,priority\na,1,2,1\nb,3,4,low\n"))


def test_the_bounds_cover_homes_and_later_stops(load):
    text = "robots: {r1: {x: 0, y: 0, home: [-4, 0]}}\ntargets: {a: {x: 1, y: 1, then: [6, 2]}}"
    assert load(text).bounds() == ((1, 1), 10)
