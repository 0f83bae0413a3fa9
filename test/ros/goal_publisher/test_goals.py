"""The goal publisher on DDS: the agent's goals in, goal poses and progress out."""

import json
import math
import sys

import pytest

from glmm_matching.errors import InputError
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.target import Target
from glmm_matching.network import codec

pytest.importorskip("rclpy", reason="needs ROS 2")

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from goal_rig import DOCK, SHELF, Robot
from rig import pose_at, position_of
from std_msgs.msg import String

from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import heading_of, quaternion


def test_a_goal_has_its_heading_and_arrival_is_judged_from_the_pose(rig):
    robot, goals = Robot(rig), rig.record(PoseStamped, "/r1/goal_pose")
    rig.start(robot.spec)
    robot.send(DOCK)
    (goal,) = rig.wait(lambda: goals)
    assert position_of(goal) == (3, 4, 0)
    assert heading_of(goal.pose.orientation) == pytest.approx(1)
    robot.pose.pose = pose_at(3.05, 4)
    robot.pose.pose.orientation = quaternion(1.1)
    robot.wait_for(Stage.ARRIVED)
    robot.pose.pose = pose_at(2, 4)
    robot.wait_for(Stage.DRIVING)


def test_a_goal_reaches_a_listener_that_comes_after_a_recorder_and_restarts(rig):
    robot, recorded = Robot(rig), rig.record(PoseStamped, "/r1/goal_pose", qos.RELIABLE)
    rig.start(robot.spec)
    robot.send(DOCK)
    rig.wait(lambda: recorded)
    for _ in range(2):
        heard = []
        nav2 = rig.probe.create_subscription(PoseStamped, "/r1/goal_pose", heard.append, qos.NEWEST)
        assert position_of(rig.wait(heard.copy)[0]) == (3, 4, 0)
        rig.probe.destroy_subscription(nav2)


def test_a_robot_is_stopped_after_a_restart_and_on_ctrl_c(rig):
    robot = Robot(rig)
    goals = rig.record(PoseStamped, "/r1/goal_pose", qos.RELIABLE, position_of)
    robot.send(None)
    program = rig.programs.spec(robot.spec)
    rig.wait(lambda: goals[-1:] == [(1, 1, 0)])
    robot.send(DOCK)
    rig.wait(lambda: goals[-1] == (3, 4, 0))
    program.assert_ends_quietly()
    rig.wait(lambda: goals[-1] == (1, 1, 0))


def test_on_the_topic_nav2s_status_is_the_receipt_and_a_stop_cancels(rig):
    robot, cancelled, statuses = Robot(rig), [], GoalStatusArray()
    action = "/r1/navigate_to_pose/_action"
    nav2 = rig.probe.create_publisher(GoalStatusArray, f"{action}/status", qos.LATCHED)
    rig.probe.create_service(
        CancelGoal, f"{action}/cancel_goal", lambda asked, answer: cancelled.append(asked) or answer
    )

    def report(status):
        entry = GoalStatus(status=status)
        entry.goal_info.goal_id.uuid[0] = len(statuses.status_list)
        entry.goal_info.stamp.sec = 100 - len(statuses.status_list)  # its clock steps back
        statuses.status_list.append(entry)
        nav2.publish(statuses)

    report(GoalStatus.STATUS_ABORTED)  # from before the node started
    goals = rig.record(PoseStamped, "/r1/goal_pose")
    robot.send(DOCK)
    rig.start(robot.spec)
    rig.wait_for_more(goals, 2)  # as while Nav2 is not active
    assert Stage.FAILED not in [answer.stage for answer in robot.answers]
    report(GoalStatus.STATUS_ABORTED)
    robot.wait_for(Stage.FAILED, "Nav2 gave up")
    report(GoalStatus.STATUS_EXECUTING)
    rig.wait_for_more(rig.record(PoseStamped, "/r1/pose", qos.RELIABLE), 3)
    robot.send(None)
    assert rig.wait(lambda: cancelled)[0].goal_info.goal_id.uuid[0] == 2

    robot.send(SHELF)  # which Nav2 1.5.1 does not take while that goal still runs
    rig.wait(lambda: position_of(goals[-1]) == SHELF.position)
    cancelled.clear()
    assert rig.wait(lambda: cancelled)[0].goal_info.goal_id.uuid[0] == 2


def test_without_an_agent_the_assignment_is_followed(rig):
    robot, goals = Robot(rig), rig.record(PoseStamped, "/r1/goal_pose")
    rig.probe.destroy_publisher(robot.goals)
    rig.start(robot.spec)
    result = {"assignment": {"r1": "t1"}, "certified": True, "goals": {"r1": [1, 2, 0]}}
    matcher = rig.publish("/glmm/assignment", String(data=json.dumps(result)), qos.LATCHED)
    assert heading_of(rig.wait(lambda: goals)[0].pose.orientation) == pytest.approx(math.pi / 2)
    matcher.publish(String(data=json.dumps(result | {"assignment": {"r1": None}, "goals": {}})))
    rig.wait(lambda: len(goals) == 2)
    assert list(map(position_of, goals)) == [(1, 2, 0), (1, 1, 0)]


def test_only_the_agent_of_its_own_machine_is_obeyed(rig):
    robot = Robot(rig, machine=2, follower=True)
    goals = rig.record(PoseStamped, "/r1/goal_pose", convert=position_of)
    passed_on = rig.record(
        String, "/glmm/_follower_goals/r1", convert=lambda m: codec.decode(m.data, Goal)
    )
    robot.send(DOCK, machine=1)
    rig.start(robot.spec)
    assert rig.wait(lambda: passed_on) == [Goal(0, None, machine=2, is_barred=True)]
    robot.send(SHELF, machine=2)
    assert rig.wait(lambda: goals) == [SHELF.position]


def test_a_followers_word_is_passed_on(rig):
    robot = Robot(rig, follower=True)
    rig.start(robot.spec)
    robot.send(Target("here", (1, 1, 0)))
    failure = Progress(1, Stage.FAILED, "boxed in")
    rig.publish("/glmm/_follower_progress/r1", String(data=codec.encode(failure)), qos.LATCHED)
    assert rig.wait(lambda: robot.answers) == [failure]


def test_without_nav2_msgs_the_message_says_what_to_install(rig, monkeypatch):
    monkeypatch.setitem(sys.modules, "nav2_msgs.action", None)
    with pytest.raises(InputError, match=r"install ros-\S+-nav2-msgs"):
        rig.start(Robot(rig, goal_action="navigate_to_pose").spec)
