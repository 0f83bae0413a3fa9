"""Robots that join, leave, double or lose their power, on real DDS."""

import json
import signal
from collections import Counter
from dataclasses import replace

import pytest
from cases import on_a_map

from glmm_matching.ros.bringup.fleet import fleet_nodes, robot_nodes, simulator_nodes
from glmm_matching.ros.bringup.processes import Process
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from std_msgs.msg import String

from glmm_matching.ros.common import qos

ROW = [[0, 0], [2, 0], [4, 0], [6, 0]]
SITE = {"name": "site", "network": {"matcher_link": "edges", "delay": 0.02}}


def record_events(rig):
    return rig.record(String, "/glmm/events", qos.EVERY, lambda message: json.loads(message.data))


def named(events, kind):
    """An event may be published twice, with one number."""
    return list({e["number"]: e["target"] for e in events if e["event"] == kind}.values())


def test_a_robot_that_no_file_lists_joins_and_is_retired(rig, capfd):
    targets = [[x, 1] for x, _ in ROW[:3]]
    rig.host(fleet_nodes(load_scenario(on_a_map(ROW[:2], targets, **SITE))))
    statuses = rig.record_json("/glmm/status")
    rig.wait(lambda: statuses and statuses[-1]["state"] == "certified")

    own = load_scenario(on_a_map(ROW[:3], targets, **SITE))
    new = own.robots[2]
    rig.host(robot_nodes(own, new, relayed=True) + simulator_nodes(replace(own, robots=(new,))))
    rig.wait(lambda: statuses[-1]["robots"].get("r3", {}).get("target") == "t3")
    assert statuses[-1]["robots"]["r3"]["namespace"] == "r3"
    rig.publish("/glmm/edit", String(data="retire: [r3]"))
    rig.wait(lambda: list(statuses[-1]["robots"]) == ["r1", "r2"])
    log = capfd.readouterr().err
    assert (log.count("r3 has joined the fleet"), log.count("r3 has left the fleet")) == (1, 1)


def test_a_second_machine_and_an_old_release_are_named_once_and_get_no_goal(rig, capfd):
    scenario = load_scenario(on_a_map(ROW[:2], [[0, 1], [2, 1]], **SITE))
    rig.host(fleet_nodes(scenario))
    statuses, stops = rig.record_json("/glmm/status"), rig.record_goals(scenario)["r2"]
    goals = rig.record(String, "/glmm/_goals/r2", qos.LATCHED_BY_SEVERAL)
    rig.wait(lambda: stops)

    twin = robot_nodes(scenario, scenario.robots[1], relayed=True)
    rig.host(twin)
    rig.probe.create_publisher(String, "/glmm/mail/r9/_station", qos.REPEATED)
    claims = rig.record(String, "/glmm/heralds", qos.REPEATED, lambda claim: json.loads(claim.data))
    rig.wait(lambda: len(statuses[-1]["warnings"]) == 2 and "true" in goals[-1].data)
    rig.wait_for_more(statuses, 2)
    sent = [json.loads(goal.data) for goal in goals]
    own = [goal for goal in sent if goal["machine"] == twin[0].settings.machine]
    assert [(goal["target"], goal["is_barred"]) for goal in own] == [(None, True)]
    assert rig.wait(lambda: claims)[0][1][0][0] == 0  # an acting matcher's, which silences the old
    assert set(stops) == {(2, 1, 0)}
    log = capfd.readouterr().err
    assert log.count("a second machine runs as r2") == log.count("r9 runs another release") == 1


def test_a_shift_is_finished_after_every_process_is_killed(rig, tmp_path, monkeypatch):
    # A process that is killed leaves its shared memory behind.
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    scenario = load_scenario(on_a_map(ROW[:3], [], drive={"speed": 2, "radius": 0.1}, **SITE))
    specs, events = fleet_nodes(scenario, str(tmp_path / "state")), record_events(rig)
    statuses = rig.record_json("/glmm/status")
    rig.host(spec for spec in specs if spec.executable == "simulator")

    def switch_on():
        nodes = fleet_nodes(scenario, str(tmp_path / "state"))
        by_robot = ([n for n in nodes if n.namespace == robot.name] for robot in scenario.robots)
        return [rig.programs.process(Process("robot", own, True, False)) for own in by_robot]

    robots = switch_on()
    jobs = [{"name": f"job{k}", "position": [k / 2, 1 + k % 2], "dwell": 1} for k in range(9)]
    rig.wait(lambda: statuses and statuses[-1]["state"] == "certified")
    rig.publish("/glmm/edit", String(data=json.dumps({"id": "shift", "add": jobs})))
    rig.wait(lambda: named(events, "done"))
    for robot in robots:
        robot.signal_all(signal.SIGKILL)
        robot.wait()
    assert len(named(events, "done")) < len(named(events, "accepted")) == len(jobs)

    switch_on()
    rig.wait(lambda: len(named(events, "done")) >= len(jobs) and not statuses[-1]["targets"])
    assert Counter(named(events, "done")) == Counter(job["name"] for job in jobs)
    assert (statuses[-1]["done_count"], statuses[-1]["failed_count"]) == (len(jobs), 0)


def test_a_store_that_is_corrupt_is_named_once_and_left_alone(rig, tmp_path, capfd):
    (store := tmp_path / "r1.sqlite3").write_bytes(b"not a database" * 100)
    rig.host(fleet_nodes(load_scenario(on_a_map(ROW[:2], [[0, 1]])), str(tmp_path)))
    statuses = rig.record_json("/glmm/status")
    rig.wait(lambda: statuses and statuses[-1]["state"] == "certified")
    rig.wait_for_more(statuses, 3)
    assert capfd.readouterr().err.count(f"{store} is corrupt. r1 goes on without it") == 1
    assert "is corrupt" in statuses[-1]["warnings"][0]
    assert store.read_bytes() == b"not a database" * 100
    assert (tmp_path / "@station.sqlite3").exists()
