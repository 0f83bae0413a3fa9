"""What the fleet publishes and logs, on real DDS."""

import pytest
from cases import on_a_map

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Activity, RobotStatus
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from std_msgs.msg import String

from glmm_matching.ros.common import qos
from glmm_matching.ros.matcher.fleet_log import FleetLog


def test_a_late_listener_never_gets_an_old_status_and_only_public_topics_show(rig):
    data = on_a_map([[0, 0], [3, 0]], [[0, 1]], network={"delay": 0.02, "range": 50})
    rig.host(fleet_nodes(load_scenario(data)), without=["monitor", "actions"])
    results, early = rig.record_json("/glmm/assignment"), []
    listener = rig.probe.create_subscription(String, "/glmm/status", early.append, qos.LATCHED)
    rig.wait(lambda: results and early)
    rig.probe.destroy_subscription(listener)
    rig.publish("/glmm/edit", String(data="remove: [t1]"))
    rig.wait(lambda: not results[-1]["goals"])
    late = rig.record_json("/glmm/status")
    assert rig.wait(lambda: late)[0]["targets"] == []

    topics = [name for name, _ in rig.probe.get_topic_names_and_types() if "/_" not in name]
    kinds = {name.split("/")[2] for name in topics if name.startswith("/glmm/")}
    inputs = {"edit", "targets", "add_target"}
    assert kinds == inputs | {"assignment", "events", "status", "waves", "paths"}


def test_losses_are_warnings_and_arrivals_are_logged(rig, capfd):
    log = FleetLog(rig.probe)
    log.robots({"r1": RobotStatus(Activity.DRIVING, "dock")}, is_logging=False)
    log.robots({"r1": RobotStatus(Activity.ABSENT, None, "it is out of reach")}, is_logging=True)
    log.event(Event(EventKind.FAILED, None, "dock", "no way there"))
    log.event(Event(EventKind.DROPPED, None, "bay", "nobody knows"))
    log.event(Event(EventKind.ARRIVED, "r2", "gate"))
    lines = [(line[1:5], line.partition("]: ")[2]) for line in capfd.readouterr().err.splitlines()]
    assert lines == [
        ("WARN", "r1 has fallen silent: it is out of reach. Its target was dock"),
        ("WARN", "dock is given up: no way there"),
        ("WARN", "bay is dropped: nobody knows"),
        ("INFO", "r2 has arrived at gate"),
    ]
