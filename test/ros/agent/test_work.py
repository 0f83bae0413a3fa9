"""A stop's work as a service call, and the battery as a topic, on real DDS."""

import pytest

from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from glmm_matching.ros.bringup.fleet import robot_nodes, station_nodes

HERE = {"position": [0, 0]}


def standing_robot(rig, targets, **sections):
    """Start one robot, with no simulator, which stands at the origin."""
    robot = HERE | {"home": HERE | {"work": "dock"}}
    scenario = load_scenario({"robots": {"r1": robot}, "targets": targets} | sections)
    rig.host(robot_nodes(scenario, scenario.robots[0]) + station_nodes(scenario))
    rig.repeat("/r1/odom", Odometry(header=Header(frame_id="map")))
    return rig.record_json("/glmm/status"), rig.record_json("/r1/target")


def serve(rig, work, answer):
    def respond(request, response):
        response.success, response.message = answer()
        return response

    rig.probe.create_service(Trigger, f"/r1/work/{work}", respond)


def robot_of(statuses):
    return statuses[-1]["robots"].get("r1", {}) if statuses else {}


def test_a_late_service_is_awaited_knows_its_stop_and_decides_how_the_target_ends(rig):
    box = HERE | {"work": "load", "then": [HERE | {"work": "unload"}]}
    statuses, shown = standing_robot(rig, {"box": box})
    seen = []
    rig.wait(lambda: "waits for the service /r1/work/load" in robot_of(statuses).get("reason", ""))
    serve(rig, "load", lambda: (not seen.append(shown[-1]), ""))
    serve(rig, "unload", lambda: (bool(seen.append(shown[-1])), "the shelf is full"))
    failed = rig.wait(lambda: statuses[-1]["failed"])
    assert failed == {
        "box": "r1: work 'unload' failed: the shelf is full; the load is on r1, at stop 1"
    }
    assert [(each["target"], each["stop"], each["work"]) for each in seen] == [
        ("box", 0, "load"),
        ("box", 1, "unload"),
    ]
    rig.wait(lambda: shown[-1]["target"] is None)


def test_a_low_battery_docks_the_robot_until_it_is_charged(rig):
    statuses, _ = standing_robot(rig, [], battery={"low": 0.2, "charged": 0.9})
    docked, battery = [], BatteryState(percentage=0.1)
    serve(rig, "dock", lambda: (not docked.append(True), ""))
    rig.repeat("/r1/battery_state", battery)
    rig.wait(lambda: docked and robot_of(statuses).get("state") == "charging")
    battery.percentage = 0.9
    rig.wait(lambda: robot_of(statuses)["state"] == "idle")
    assert (robot_of(statuses)["battery"], len(docked)) == (0.9, 1)
