"""A scenario's namespaces, as real nodes use them."""

import pytest
from cases import RIVALS, on_a_map

from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from rig import optimal_for


def test_namespaces_of_several_levels_reach_the_nodes_and_their_topics(rig):
    data = on_a_map(*RIVALS, network={"delay": "20ms"})
    for robot, namespace in zip(data["robots"], ["/r1", "site1/r2", "/site1/r2/arm"], strict=True):
        robot["namespace"] = namespace
    scenario = load_scenario(data)
    rig.host(fleet_nodes(scenario))
    rig.wait_for_goals(rig.record_goals(scenario), optimal_for(scenario))
    for topic in ("/r1/goal_pose", "/site1/r2/goal_pose", "/glmm/waves/r1/site1/r2"):
        assert rig.probe.count_publishers(topic) == 1
