"""The follower and the simulator as nodes."""

import math

import pytest
from floors import two_rooms, write_map

from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry, Path
from rig import Rig, pose_at, position_of
from std_msgs.msg import Header, String

from glmm_matching.ros.common import qos


def start(rig, starts, executables=("follower", "simulator"), **keys):
    """Return the simulator's bodies."""
    robots = [{"name": f"r{i + 1}", "position": place} for i, place in enumerate(starts)]
    targets, drive = [{"name": "t", "position": starts[0]}], {"radius": 0.18, "speed": 1.5}
    scenario = load_scenario({"robots": robots, "targets": targets, "drive": drive, **keys})
    nodes = rig.host([s for s in fleet_nodes(scenario) if s.executable in executables], ())
    return getattr(nodes[-1], "bodies", None)


def goal_message(number, *position, **facts):
    target = Target("t", (*position, 0), **facts) if position else None
    return String(data=codec.encode(Goal(number, target)))


def record_progress(rig):
    topic = "/glmm/_follower_progress/r1"
    return rig.record(String, topic, convert=lambda m: codec.decode(m.data, Progress))


def record_speeds(rig):
    return rig.record(Twist, "/r1/cmd_vel", qos.RELIABLE, lambda t: (t.linear.x, t.angular.z))


def test_a_goal_through_a_door_past_an_idle_robot(rig, tmp_path):
    site = str(write_map(tmp_path, two_rooms(0.1, 0.6)))
    bodies = start(rig, [[1.3, 0.5], [2.4, 1.1]], map=site, network={"delay": 0.1, "loss": 0.1})
    speeds, paths = record_speeds(rig), rig.record(Path, "/glmm/paths/r1")
    answers = record_progress(rig)
    goals = rig.publish("/glmm/_follower_goals/r1", goal_message(7, 3, 0.5, heading=0), qos.LATCHED)
    rig.wait(lambda: Progress(7, Stage.ARRIVED) in answers and speeds[-1] == (0, 0))
    assert math.dist(bodies["r1"].pose[:2], (3, 0.5)) <= 0.1
    assert max(position_of(corner)[1] for corner in paths[0].poses) > 0.9
    assert paths[-1].poses == []

    poses = rig.record(Odometry, "/r1/odom", qos.RELIABLE)
    rig.wait_for_more(poses, 1)
    speeds.clear()
    rig.wait_for_more(poses, 3)
    assert speeds == []  # cmd_vel is free for teleoperation

    goals.publish(goal_message(8, 2.05, 0.2))
    rig.wait(lambda: answers[-1].stage is Stage.FAILED)
    assert answers[-1] == Progress(8, Stage.FAILED, "the goal is too close to a wall for the robot")


def test_it_stops_when_left_without_a_target(rig):
    start(rig, [[0, 0]])
    speeds = record_speeds(rig)
    goals = rig.publish("/glmm/_follower_goals/r1", goal_message(1, 900, 0), qos.LATCHED)
    rig.wait(lambda: speeds and speeds[-1][0] > 0)
    goals.publish(goal_message(2))
    rig.wait(lambda: speeds[-3:] == [(0, 0)] * 3)


def test_a_base_that_wants_the_other_twist_is_named(rig):
    start(rig, [[0, 0]], ["follower"])
    answers = record_progress(rig)
    with Rig(rig.programs) as base:  # one DDS participant cannot have a topic with two types
        base.record(TwistStamped, "/r1/cmd_vel", qos.RELIABLE)
        rig.publish("/glmm/_follower_goals/r1", goal_message(1, 5, 0), qos.LATCHED)
        rig.wait(lambda: answers and answers[-1].reason)
    assert answers[-1].reason == (
        "the node probe takes TwistStamped on /r1/cmd_vel, but the follower sends Twist: "
        "set stamped_cmd_vel to true"
    )


def test_alone_it_drives_to_a_goal_pose(rig):
    bodies = start(rig, [[0, 0]])
    goal = PoseStamped(header=Header(frame_id="map"), pose=pose_at(1, 0))
    rig.publish("/r1/goal_pose", goal, qos.LATCHED)
    rig.wait(lambda: math.dist(bodies["r1"].pose[:2], (1, 0)) < 0.1)


def test_a_simulated_robot_stops_at_a_wall(rig, tmp_path):
    site = str(write_map(tmp_path, two_rooms(0.05, 0.5)))
    body = start(rig, [[1, 0.4]], ["simulator"], map=site)["r1"]
    rig.repeat("/r1/cmd_vel", Twist(linear=Vector3(x=2.0)))
    rig.wait(lambda: body.pose.x > 1.5 and body.velocity == (0, 0))
    assert body.pose.x < 1.83


def test_simulated_robots_are_in_tf(rig):
    messages = pytest.importorskip("tf2_msgs.msg", reason="needs tf2_msgs")
    start(rig, [[1, 2]], ["simulator"])
    trees = rig.record(messages.TFMessage, "/tf", qos.RELIABLE)
    (link,) = rig.wait(lambda: trees)[0].transforms
    assert (link.header.frame_id, link.child_frame_id) == ("map", "r1/base_link")
    assert (link.transform.translation.x, link.transform.translation.y) == (1, 2)
