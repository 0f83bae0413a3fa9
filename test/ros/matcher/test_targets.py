"""A target's life, on real DDS."""

import json
import math

import pytest
from cases import on_a_map

from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import PoseArray, PoseStamped
from rig import pose_array
from std_msgs.msg import Float64MultiArray, MultiArrayDimension, String
from std_srvs.srv import SetBool

from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import heading_of, quaternion

PAIR = [[0, 0], [3, 0]]


def record_events(rig):
    return rig.record(String, "/glmm/events", qos.EVERY, lambda message: json.loads(message.data))


@pytest.mark.parametrize("link", ["direct", "edges"])
def test_an_edit_is_served_and_each_change_is_told_once(rig, link):
    data = on_a_map(PAIR, [], network={"matcher_link": link}, drive={"speed": 2, "radius": 0.1})
    events = record_events(rig)
    nodes = rig.host(fleet_nodes(load_scenario(data)), without=["monitor"])
    matchers = sum(node.get_name() == "matcher" for node in nodes)
    results = rig.record_json("/glmm/assignment")
    editor = rig.probe.create_publisher(String, "/glmm/edit", qos.RELIABLE)
    rig.wait(lambda: results and editor.get_subscription_count() == matchers)
    for text in ("add: [{name: x, positon: 1}]", "add: [{name: b, position: [3, 1], dwell: 0.2}]"):
        editor.publish(String(data=text))
    rig.wait(lambda: len(results) == 3)
    told = [(event["event"], event["robot"], event["target"]) for event in events]
    assert told == [("rejected", None, "x")] + [
        (kind, "r2", "b") for kind in ("assigned", "arrived", "done")
    ]
    assert "did you mean 'position'" in events[0]["reason"]
    assert all(event["stamp"] > 0 and event["reason"] for event in events)
    assert (results[1]["frame"], results[1]["stamp"] > 0) == ("map", True)
    assert rig.probe.count_publishers("/glmm/assignment") == 1


def test_a_robot_is_taken_out_and_brought_back(rig):
    rig.host(
        fleet_nodes(load_scenario(on_a_map(PAIR, [[0, 1]], network={"matcher_link": "edges"})))
    )
    statuses = rig.record_json("/glmm/status")
    client = rig.probe.create_client(SetBool, "/r1/set_available")
    rig.wait(lambda: client.service_is_ready() and statuses and statuses[-1]["best"]["certified"])
    for is_available, server, state in ((False, "r2", "unavailable"), (True, "r1", "driving")):
        reply = client.call_async(SetBool.Request(data=is_available))
        rig.wait(lambda s=server: statuses[-1]["robots"][s]["target"] == "t1")
        assert reply.result().success
        assert (statuses[-1]["robots"]["r1"]["state"], statuses[-1]["matcher"]) == (state, "r1")


def test_a_lists_orientations_reach_the_goals(rig):
    rig.host(fleet_nodes(load_scenario(on_a_map(PAIR[:1], []))))
    headings = rig.record(
        PoseStamped, "/r1/goal_pose", convert=lambda goal: heading_of(goal.pose.orientation)
    )
    targets = pose_array([(1, 1)])
    targets.poses[0].orientation = quaternion(2.0)
    rig.publish("/glmm/targets", targets)
    rig.wait(lambda: headings[-1:] == [pytest.approx(2.0)])


def test_on_a_map_costs_are_path_lengths_and_a_target_in_a_wall_is_rejected(rig):
    scenario, events = load_scenario(share_path("config/office.yaml")), record_events(rig)
    rig.host(fleet_nodes(scenario))
    results = rig.record_json("/glmm/assignment")
    (result,) = rig.wait(lambda: results)
    straight = (math.dist(r.position, result["goals"][r.name]) for r in scenario.robots)
    assert result["cost"] > 1.05 * sum(straight)
    assert result["assignment"]["r1"] != "printer"  # which is just across a wall
    rig.publish("/glmm/edit", String(data="add: [{name: out, position: [-5, 0]}]"))
    rig.wait(lambda: events[-1]["event"] == "rejected")
    assert (events[-1]["target"], "off the map" in events[-1]["reason"]) == ("out", True)


def test_a_planners_row_counts_only_for_the_request_that_it_echoes(rig):
    data = on_a_map(PAIR[:1], [[0, 4]], ros={"cost_topic": "costs"})
    rig.host(fleet_nodes(load_scenario(data)))
    requests, results = (
        rig.record(PoseArray, "/r1/cost_targets"),
        rig.record_json("/glmm/assignment"),
    )
    rig.wait(lambda: requests)
    rig.publish("/glmm/targets", pose_array([(0, 20)]))
    rig.wait(lambda: len(requests) == 2)
    planner = rig.probe.create_publisher(Float64MultiArray, "/r1/costs", qos.RELIABLE)
    rig.wait(planner.get_subscription_count)
    for request in (requests[0], requests[1], requests[0]):
        row, stamp = Float64MultiArray(data=[request.poses[0].position.y]), request.header.stamp
        row.layout.dim = [MultiArrayDimension(label=f"{stamp.sec}.{stamp.nanosec:09d}")]
        planner.publish(row)
    assert rig.wait(lambda: results)[0]["cost"] == 20
