"""How the nodes meet a real robot's software: poses in, goals and velocities out."""

import json
import math

import pytest
from cases import on_a_map

from glmm_matching.ros.bringup.fleet import fleet_nodes, robot_nodes, station_nodes
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rig import pose_array, pose_at, position_of
from std_msgs.msg import Float64MultiArray, Header, String

from glmm_matching.ros.common import qos


def one_robot(rig, heading=0, **ros):
    """The robot starts at (10, 0). Its nearest target tells where it believes that it is."""
    data = on_a_map([[10, 0]], [[10, 0], [10, 5], [5, 0]], ros=ros)
    data["robots"][0]["heading"] = heading
    scenario = load_scenario(data)
    specs = robot_nodes(scenario, scenario.robots[0]) + station_nodes(scenario)
    return rig.host(specs, without=["monitor"]), rig.record(PoseStamped, "/r1/goal_pose")


def located(kind, frame, x, y):
    # A robot's clock may be anywhere.
    message = kind(header=Header(frame_id=frame))
    message.header.stamp.sec = 2_000_000_000
    (message if kind is PoseStamped else message.pose).pose = pose_at(x, y)
    return message


@pytest.mark.parametrize("profile", [qos.NEWEST, qos.RELIABLE], ids=["best effort", "reliable"])
@pytest.mark.parametrize("kind", [Odometry, PoseWithCovarianceStamped, PoseStamped])
def test_poses_of_each_type_and_reliability(rig, kind, profile):
    _, goals = one_robot(rig, pose_type=kind.__name__, pose_topic="/mocap/{robot}")
    rig.repeat("/mocap/r1", located(kind, "map", 4, 1), profile)
    assert position_of(rig.wait(lambda: goals)[0]) == (5, 0, 0)


def test_amcls_one_latched_pose_is_found(rig):
    amcl = rig.probe.create_publisher(PoseWithCovarianceStamped, "/r1/amcl_pose", qos.LATCHED)
    amcl.publish(located(PoseWithCovarianceStamped, "map", 4, 1))
    _, goals = one_robot(rig, pose_type="PoseWithCovarianceStamped", pose_topic="amcl_pose")
    assert position_of(rig.wait(lambda: goals)[0]) == (5, 0, 0)


def test_odometry_from_zero_is_placed_by_the_start_pose(rig):
    _, goals = one_robot(rig, heading=math.pi / 2)
    rig.repeat("/r1/odom", located(Odometry, "r1/odom", 4, 0))
    assert position_of(rig.wait(lambda: goals)[0]) == (10, 5, 0)


def test_a_pose_in_another_frame_is_an_error_that_names_both(rig):
    _, goals = one_robot(rig)
    statuses = rig.record_json("/glmm/status")
    rig.wait(lambda: statuses and statuses[-1]["awaited"] == ["no pose from r1 on /r1/odom"])
    rig.repeat("/r1/odom", located(Odometry, "world", 4, 0))
    error = "the pose from r1 on /r1/odom is in frame 'world', but the fleet's is 'map'"
    rig.wait(lambda: statuses[-1]["awaited"] == [error])
    assert goals == []


def test_a_target_in_another_frame_is_an_error_that_names_both(rig, capfd):
    one_robot(rig)
    statuses = rig.record_json("/glmm/status")
    rig.publish("/glmm/targets", pose_array([(1, 1)], frame="odom"))
    rig.wait(lambda: "in frame 'odom', but the fleet's is 'map'" in capfd.readouterr().err)
    rig.wait_for_more(statuses, 2)
    assert len(statuses[-1]["targets"]) == 3


def test_goals_suit_nav2_are_sent_once_and_are_withdrawn(rig):
    _, goals = one_robot(rig, frame="site")
    results = rig.record_json("/glmm/assignment")
    rig.repeat("/r1/odom", located(Odometry, "site", 4, 1))
    (goal,) = rig.wait(lambda: goals)
    turn = goal.pose.orientation
    assert goal.header.frame_id == "site"
    assert math.hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)

    # Another publisher's QoS is no obstacle here either.
    targets = rig.publish("/glmm/targets", pose_array([(5, 0), (70, 0)], "site"), qos.NEWEST)
    rig.wait(lambda: len(results) == 2)
    targets.publish(pose_array([], "site"))
    rig.wait(lambda: len(goals) > 1)
    assert list(map(position_of, goals)) == [(5, 0, 0), (4, 1, 0)]


def test_a_goal_waits_for_a_listener_that_asks_for_no_history(rig):
    scenario = load_scenario(on_a_map([[0, 0]], [[3, 4]]))
    rig.host(fleet_nodes(scenario))
    statuses = rig.record_json("/glmm/status")
    rig.wait(lambda: [status["state"] for status in statuses[-3:]] == ["certified"] * 3)
    goals = rig.record(PoseStamped, "/r1/goal_pose", qos.RELIABLE, position_of)
    assert rig.wait(lambda: goals) == [(3, 4, 0)]


def test_a_forged_or_uncertified_assignment_moves_nothing(rig, capfd):
    _, goals = one_robot(rig)
    draft = {"assignment": {"r1": "t1"}, "unserved": [], "cost": 1, "gap": 1, "time": 1}
    draft |= {"certified": False, "goals": {"r1": [1, 2, 3]}, "absent": []}
    publisher = rig.publish("/glmm/assignment", String(data=json.dumps(draft)), qos.LATCHED)
    publisher.publish(String(data="[1, 2"))
    rig.wait(lambda: "not an assignment" in capfd.readouterr().err)
    assert goals == []


def test_costs_from_a_planner(rig):
    _, goals = one_robot(rig, cost_topic="path_lengths")
    asked = rig.record(type(pose_array([])), "/r1/cost_targets")
    assert len(rig.wait(lambda: asked)[0].poses) == 3
    rig.publish("/r1/path_lengths", Float64MultiArray(data=[math.inf, 7.0, 9.0]))
    assert position_of(rig.wait(lambda: goals)[0]) == (10, 5, 0)


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_the_follower_stops_when_the_pose_goes_stale(rig, kind):
    one_robot(rig, follower=True, stamped_cmd_vel=kind is TwistStamped)
    speeds = rig.record(
        kind, "/r1/cmd_vel", qos.RELIABLE, lambda m: getattr(m, "twist", m).linear.x
    )
    poses = rig.repeat("/r1/odom", located(Odometry, "map", 0, 0))
    rig.wait(lambda: speeds and speeds[-1] > 0)
    poses.cancel()
    rig.wait(lambda: speeds[-1] == 0)


def test_the_follower_stops_the_robot_on_ctrl_c(rig):
    follower = rig.programs.node("follower", "-p", "robot:=r1", "-p", "pose_timeout:=1000")
    speeds = rig.record(Twist, "/r1/cmd_vel", qos.RELIABLE, lambda twist: twist.linear.x)
    rig.repeat("/r1/odom", located(Odometry, "map", 0, 0))
    rig.publish("/r1/goal_pose", located(PoseStamped, "map", 5, 0), qos.LATCHED)
    rig.wait(lambda: speeds and speeds[-1] > 0)
    follower.assert_ends_quietly()
    rig.wait(lambda: speeds[-1] == 0)
