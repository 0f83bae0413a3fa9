"""The simulated battery, on DDS."""

import pytest
from cases import on_a_map

from glmm_matching.ros.bringup.fleet import fleet_nodes, robot_nodes
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from glmm_matching.ros.common import qos


def batteries(nodes):
    return [node for node in nodes if node.executable == "battery"]


def scenario_with(**battery):
    data = on_a_map([[0, 0], [5, 0]], [], battery={"low": 0.3, "charged": 0.8} | battery)
    data["robots"][0]["home"] = [3, 3]
    return load_scenario(data)


def test_only_a_simulated_robot_with_a_runtime_has_one():
    scenario = scenario_with(runtime=60)
    assert len(batteries(fleet_nodes(scenario))) == 2
    assert batteries(robot_nodes(scenario, scenario.robots[0])) == []
    assert batteries(fleet_nodes(scenario_with())) == []


def test_it_drains_and_then_charges_at_home_or_where_a_robot_with_no_home_is_idle(rig):
    charges = [
        rig.record(BatteryState, f"/{name}/battery_state", qos.RELIABLE, lambda m: m.percentage)
        for name in ("r1", "r2")
    ]
    rig.host(batteries(fleet_nodes(scenario_with(runtime=2, recharge=2))))
    target = rig.publish("/r2/target", String(data='{"target": "pallet"}'), qos.LATCHED)
    odometry = Odometry()
    odometry.header.frame_id = "map"
    rig.repeat("/r1/odom", odometry)
    rig.wait(lambda: all(each[-2:] == [0, 0] for each in charges))
    odometry.pose.pose.position.x = odometry.pose.pose.position.y = 3.0
    target.publish(String(data='{"target": null}'))
    rig.wait(lambda: all(each[-1] == 1 for each in charges))
    rig.wait(lambda: charges[1][-1] < 1)
    assert charges[0][-1] == 1
