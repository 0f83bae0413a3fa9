"""The commands status, add and remove, against a real fleet."""

import json
import sys
from dataclasses import replace

import pytest
from cases import from_costs, on_a_map

from glmm_matching.cli.main import main
from glmm_matching.cli.status_table import status_table
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.model.target import Stop, Target
from glmm_matching.ros.bringup.fleet import fleet_nodes, robot_nodes, station_nodes
from glmm_matching.scenario.load import load_scenario


def start(rig, *words):
    return rig.programs.start(sys.executable, "-m", "glmm_matching", *words)


def run(rig, *words):
    """Return the exit status and the output, while the rig's nodes run on."""
    program = start(rig, *words)
    rig.programs.remove(program)  # the rig takes any failing program for a crash
    with program:
        rig.wait(lambda: program.poll() is not None)
    return program.returncode, program.output


def test_targets_are_added_watched_and_removed(rig):
    data = on_a_map([[0, 0]], [[9, 0]], ros={"prefix": "/site"}, network={"matcher_link": "edges"})
    rig.host(fleet_nodes(load_scenario(data)))
    statuses, prefix = rig.record_json("/site/status"), ("--prefix", "site")
    watch = start(rig, "status", "--watch", *prefix)

    flags = "--heading", "0.5", "--demand", "2", "--dwell", "1min"
    assert run(rig, "add", "no: 1", "-1", "2.5", *flags, *prefix) == (0, "added no: 1\n")
    added = {"name": "no: 1", "position": [-1, 2.5, 0], "demand": 2, "heading": 0.5, "dwell": 60}
    rig.wait(lambda: statuses and added.items() <= statuses[-1]["targets"][-1].items())
    rig.wait(lambda: "-1.00, 2.50" in watch.output)
    watch.assert_ends_quietly()

    code, output = run(rig, "remove", "t1", "--json", *prefix)
    assert (code, json.loads(output)) == (0, {"target": "t1", "edit": "removed"})
    code, output = run(rig, "status", "--json", *prefix)
    (target,) = json.loads(output)["targets"]
    assert code == 0
    assert added.items() <= target.items()


def test_a_rejected_edit_ends_with_its_cause(rig):
    scenario = load_scenario(from_costs([[1]]))
    rig.host(robot_nodes(scenario, scenario.robots[0]) + station_nodes(scenario))
    code, output = run(rig, "add", "gate", "1", "2")
    assert code == 2
    assert "the fleet has rejected the edit" in output
    assert "no column for the new target 'gate'" in output
    code, output = run(rig, "remove", "T1")
    assert code == 2
    assert "no target 'T1' to remove; did you mean 't1'?" in output


def test_with_no_fleet_the_message_says_where_it_looked(rig, domain, capfd):
    assert main(["remove", "dock", "--timeout", "0.1"]) == 3
    assert f"no fleet answers on /glmm/status in ROS domain {domain}" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("words", "place"),
    [
        (["add", "a", "nan", "1"], "X"),
        (["add", "a", "1", "1", "--demand", "0"], "--demand"),
        (["add", "", "1", "1"], "NAME"),
        (["status", "--prefix", "a b"], "--prefix"),
        (["remove", "a", "--timeout", "soon"], "--timeout"),
    ],
)
def test_bad_arguments_are_named(words, place, capsys):
    assert main(words) == 2
    assert capsys.readouterr().err.startswith(f"glmm-matching: {place}: ")


def test_the_table_says_what_each_robot_and_target_is_doing():
    targets = Target("dock", (1, 2, 0)), Target("crate", (3, 4, 0), 2), Target("far", None)
    robots = {
        "r1": RobotStatus(Activity.ARRIVED, "dock"),
        "r2": RobotStatus(Activity.ARRIVED, "crate"),
        "r3": RobotStatus(Activity.UNAVAILABLE, reason="charging"),
    }
    ends = {"done": {"shelf": ("r1",)}, "failed": {"pit": "r2: no\x1bpath"}}
    ends |= {"done_count": 7, "failed_count": 1, "waiting": {"far": "no robot is free"}}
    status = Status(State.SOLVING, (), (), 1, targets, Result(), {}, {}, "r2", robots, **ends)
    assert [" ".join(line.split()) for line in status_table(status).splitlines() if line] == [
        "fleet solving",
        "matcher on r2",
        "targets 3 open, 7 done, 1 failed",
        "robot state target",
        "r1 arrived dock",
        "r2 arrived crate",
        "r3 unavailable charging",
        "target state position",
        "dock arrived 1.00, 2.00 r1",
        "crate assigned 3.00, 4.00 r2",
        "far waiting no robot is free",
        "shelf done by r1",
        "pit failed r2: no path",
    ]


def test_the_table_shows_warnings_stops_next_targets_and_batteries():
    load = Target("load", (1, 2, 0), then=(Stop((5, 6, 0)),))
    robots = {"r1": RobotStatus(Activity.DRIVING, "load", battery=0.35, next="far", stop=1)}
    targets, warnings = (load, Target("far", (9, 9, 0))), ("r2 has another metric",)
    status = Status(State.CERTIFIED, (), (), 1, targets, Result(), {}, {}, None, robots)
    text = status_table(replace(status, warnings=warnings, fleet="yard"))
    assert [" ".join(line.split()) for line in text.splitlines() if line] == [
        "fleet yard: certified",
        "matcher on the station",
        "targets 2 open, 0 done, 0 failed",
        "WARNING r2 has another metric",
        "robot state target next battery",
        "r1 driving load, stop 2 of 2 far 35%",
        "target state position",
        "load assigned 1.00, 2.00 > 5.00, 6.00 r1",
        "far next 9.00, 9.00 r1",
    ]
    assert "matcher  none acts" in status_table(replace(status, acting=False))
