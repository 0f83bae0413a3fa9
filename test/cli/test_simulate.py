"""`glmm-matching simulate`, and `simulate` from Python."""

import json
import math
from collections import Counter

import pytest
import yaml
from PIL import Image

from glmm_matching.api import InputError, simulate
from glmm_matching.cli.main import main
from glmm_matching.model.event import EventKind
from glmm_matching.protocol.messages import STATION
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.sim.other_topics import OtherTopics
from glmm_matching.sim.recorder import Phase
from glmm_matching.sim.shift import Shift

NO_STATION = {"matcher_link": "edges"}


def corridor(robots=1, network=NO_STATION, **targets):
    """Robots 1 m apart on the y axis, which drive at 2 m/s."""
    starts = {f"r{i + 1}": [0, i] for i in range(robots)}
    return {"robots": starts, "targets": targets, "drive": {"speed": 2}, "network": network}


def stop(x, y=0, dwell=1, **keys):
    return {"position": [x, y], "dwell": dwell, **keys}


def times(result, kind):
    return {event.target: event.time for event in result.events if event.event is kind}


@pytest.fixture
def command(tmp_path, capsys):
    def run(data, *flags):
        (path := tmp_path / "fleet.yaml").write_text(yaml.safe_dump(data))
        return main(["simulate", str(path), *flags]), *capsys.readouterr()

    return run


def test_the_object_has_the_result_the_events_and_the_figures(command):
    code, out, _ = command(corridor(near=stop(10, dwell=3), far=stop(30)), "--json")
    result = json.loads(out)
    shift, events = result["shift"], [e for e in result["events"] if e["event"] != "accepted"]
    assert (code, result["certified"]) == (0, True)
    assert result["done"] == {"near": ["r1"], "far": ["r1"]}
    assert result["positions"] == {"r1": [30, 0, 0]}
    assert (shift["done"], shift["failed"], shift["reassignments"]) == (2, 0, 0)
    assert shift["distance"] == pytest.approx(30)
    assert [e["time"] for e in events] == sorted(e["time"] for e in events)
    at = {(e["event"], e["target"]): e["time"] for e in events}
    assert at["arrived", "near"] - at["assigned", "near"] == pytest.approx(5, abs=0.4)
    assert at["done", "near"] - at["arrived", "near"] == pytest.approx(3, abs=0.4)
    assert shift["longest_wait"] == pytest.approx(at["arrived", "far"], abs=0.4)
    assert shift["mean_wait"] == pytest.approx(
        (at["arrived", "near"] + at["arrived", "far"]) / 2, abs=0.4
    )
    assert at["done", "far"] <= shift["duration"] < at["done", "far"] + 2
    # A lone robot is idle whenever it neither drives nor dwells.
    assert shift["idle_share"] * shift["duration"] == pytest.approx(at["done", "far"] - 19, abs=0.7)


def test_a_duration_ends_the_shift_with_targets_left(command):
    code, out, err = command(corridor(near=stop(2), far=stop(500)), "--duration", "30")
    assert code == 1
    assert "1 done, 0 failed, 1 left" in out
    assert "far is left: r1 was still at work on it" in err


def test_a_fleet_that_never_decides_exits_3(command):
    data = corridor(2, {"matcher_link": "delayed", "loss": 1}, a=stop(5))
    code, _, err = command(data, "--timeout", "1")
    assert code == 3
    assert "no certificate within 1 s" in err


def test_a_robot_that_may_take_nothing_is_not_counted_as_idle():
    data = corridor(2, near=stop(20), far=stop(60))
    result = simulate(data | {"forbidden": [["r2", "near"], ["r2", "far"]]})
    assert 0 < result.shift.idle_share < 0.15


def test_a_target_that_is_out_of_reach_is_left_and_keeps_no_robot_idle():
    targets = {"by_the_wall": [4.86, 1.8], "desk": stop(2, 3.4, dwell=20)}
    data = corridor(**targets) | {"robots": {"r1": [4.2, 3.5], "r2": [2.8, 6.2]}}
    result = simulate(data | {"map": str(share_path("config/office_map.yaml"))})
    assert (list(result.done), list(result.left)) == (["desk"], ["by_the_wall"])
    assert result.shift.idle_share < 0.1


@pytest.mark.parametrize("returns", [False, True])
def test_the_shift_waits_for_a_robot_that_works_out_of_range(returns):
    result = simulate(
        {
            "robots": {"a": [0, 0], "b": [0, 1], "c": [0, 2]},
            "targets": [{"name": "far", "position": [15, 0], "dwell": 6, "robots": ["c"]}],
            "drive": {"speed": 1},
            "network": {"matcher_link": "edges", "range": 5, "return_to_contact": returns},
        }
    )
    assert (list(result.done), list(result.left)) == ((["far"], []) if returns else ([], ["far"]))
    assert (result.positions["c"] == (15, 0, 0)) is not returns


def test_robots_follow_the_maps_paths():
    office = share_path("config/office.yaml")
    result, starts = simulate(office), {r.name: r.position for r in load_scenario(office).robots}
    straight = sum(math.dist(starts[name], goal) for name, goal in result.goals.items())
    assert result.is_complete
    assert result.positions == result.goals
    assert straight + 1 < result.shift.distance


def test_a_caller_adds_targets_as_others_are_done():
    def one_more(event):
        number = int(event.target[1:]) + 1
        return [{"name": f"t{number}", **stop(4 * number)}] if number <= 4 else None

    result = simulate(corridor(2, t1=stop(4)), on_done=one_more)
    assert list(result.done) == ["t1", "t2", "t3", "t4"]
    assert result.shift.longest_wait < 10 < result.shift.duration


def test_a_bad_target_from_the_caller_is_named():
    with pytest.raises(InputError, match=r"on_done\[0\]\.dwell"):
        simulate(corridor(a=stop(1)), on_done=lambda _: [{"name": "b", **stop(1, dwell=-1)}])


def test_the_timeline_shows_a_team_gathering_and_has_no_holes():
    data = corridor(crate=stop(2, demand=2, dwell=4))
    data["robots"]["r2"] = [22, 0]
    shift = Shift(load_scenario(data))
    result = shift.run()
    assert result.done == {"crate": ("r1", "r2")} or result.done == {"crate": ("r2", "r1")}
    assert shift.recorder.seconds_in(Phase.STANDING) == pytest.approx(8, abs=0.5)
    assert shift.recorder.seconds_in(Phase.DRIVING) == pytest.approx(11, abs=0.3)
    assert sum(map(shift.recorder.seconds_in, Phase)) == pytest.approx(2 * result.shift.duration)


def sent_in_ten_seconds(link, followers=(), apart=1, speed=1):
    fleet, receivers = SimulatedFleet(load_scenario(corridor(2, {"matcher_link": link}))), Counter()
    fleet.positions = {"r1": (0, 0, 0), "r2": (0, apart, 0)}
    topics, fleet.occupy = OtherTopics(fleet, followers, 1), lambda _, to, n: receivers.update([to])
    for step in range(100):
        fleet.now, fleet.positions["r1"] = step / 10, (speed * (step + 1) / 10, 0, 0)
        topics.tick()
    return receivers


def test_poses_go_to_a_station_and_notices_to_the_other_followers():
    assert sent_in_ten_seconds("edges") == {}
    assert sent_in_ten_seconds("delayed") == {STATION: 10 + 5}  # one drives, and one stands
    near, far, still = (
        sent_in_ten_seconds("edges", ["r1", "r2"], apart, speed).total()
        for apart, speed in ((1, 1), (50, 1), (1, 0))
    )
    assert near > far > still > 0


def test_the_plot_takes_any_names(command, tmp_path):
    data = corridor(2, **{r"$\frac$": stop(40), "b": stop(9, 9)})
    assert command(data, "--plot", str(tmp_path / "shift.png"))[0] == 0
    with Image.open(tmp_path / "shift.png") as picture:
        assert len(picture.getcolors(10**6)) > 100


def test_the_shift_waits_for_a_late_target_whose_wait_starts_when_it_is_due():
    result = simulate(corridor(late=stop(4, after=400)))
    assert 400 < times(result, EventKind.ASSIGNED)["late"] < 403
    assert result.is_complete
    assert 2 <= result.shift.longest_wait < 12
    assert result.shift.idle_share < 0.03


def test_a_repeating_target_needs_a_duration(command):
    data = corridor(patrol=stop(2, repeat=20))
    code, _, err = command(data)
    assert code == 2
    assert "'patrol' repeats, so the shift would never end: give --duration" in err
    code, out, err = command(data, "--duration", "80", "--json")
    assert (code, json.loads(out)["shift"]["done"]) == (1, 4)
    assert "patrol is left" in err


def test_a_delivery_is_worked_at_each_stop_and_the_robot_ends_at_home():
    data = corridor(box=stop(4, work="load", then=[stop(4, 6, work="unload")]))
    data["robots"] = {"r1": {"position": [0, 0], "home": [0, 6]}}
    result = simulate(data)
    assert [e.stop for e in result.events if e.event is EventKind.ARRIVED] == [0, 1]
    assert (result.done, result.positions) == ({"box": ("r1",)}, {"r1": (0, 6, 0)})
    assert result.shift.distance == pytest.approx(14)


def test_the_shift_waits_for_a_robot_that_charges_for_longer_than_the_time_out():
    data = corridor(**{f"t{k}": stop(2 * k, dwell=10) for k in range(1, 6)})
    data["robots"] = {"r1": {"position": [0, 0], "home": {"position": [0, 0], "work": "dock"}}}
    data["solver"] = {"timeout": 5}
    shift = Shift(load_scenario(data | {"battery": {"runtime": 60, "recharge": 100, "low": 0.4}}))
    assert shift.run().shift.done == 5
    assert shift.recorder.seconds_in(Phase.CHARGING) > (0.9 - 0.4) * 100
    assert 0.1 < min(shift.batteries.charges["r1"]) < 0.4
