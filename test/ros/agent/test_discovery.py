"""Which hellos an agent node answers."""

import pytest
from cases import on_a_map

from glmm_matching import __version__
from glmm_matching.network import codec
from glmm_matching.network.neighbours import Hello
from glmm_matching.ros.bringup.fleet import robot_nodes
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from std_msgs.msg import String

from glmm_matching.ros.common import qos


@pytest.mark.parametrize("is_overloaded", [False, True])
def test_an_overloaded_robot_tries_one_new_link_but_still_lets_a_robot_join(
    rig, monkeypatch, is_overloaded
):
    lateness = -1.0 if is_overloaded else 1e9
    monkeypatch.setattr("glmm_matching.ros.agent.discovery._LATE", lateness)
    scenario = load_scenario(on_a_map([[x, 0] for x in range(10)], []) | {"name": "hall"})
    listed = {"r1", *scenario.network.neighbours("r1")}
    others = [robot.name for robot in scenario.robots if robot.name not in listed][:3]
    rig.host(s for s in robot_nodes(scenario, scenario.robots[0]) if s.executable == "agent")
    hellos = rig.probe.create_publisher(String, "/glmm/_hello", qos.REPEATED)
    rig.wait(hellos.get_subscription_count)
    rig.wait_for_more(rig.record(String, "/glmm/_hello", qos.REPEATED), 1)

    for name in (*others, "newcomer"):
        hello = Hello(__version__, "hall", name, name, boot=1, is_seeking=True)
        hellos.publish(String(data=codec.pack(hello)))

    def is_tried(name):
        return rig.probe.count_publishers(f"/glmm/_packets/r1/{name}")

    rig.wait(lambda: is_tried("newcomer"))
    assert sum(map(is_tried, others)) == (1 if is_overloaded else 3)
