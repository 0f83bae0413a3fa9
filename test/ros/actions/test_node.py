"""Nav2's own action clients against a real fleet."""

import pytest
from cases import on_a_map

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("nav2_msgs.action", reason="needs nav2_msgs")

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import FollowWaypoints, NavigateToPose
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rig import pose_at
from std_msgs.msg import Header

from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.scenario.load import load_scenario


def at(x, y, frame="map"):
    return PoseStamped(header=Header(frame_id=frame), pose=pose_at(x, y))


class Caller:
    """Action clients, on an executor that can hold them."""

    def __init__(self, rig):
        self.rig, self.node = rig, Node("caller", namespace="glmm", context=rig.context)
        executor = SingleThreadedExecutor(context=rig.context)
        executor.add_node(self.node)
        rig.probe.create_timer(0.01, lambda: executor.spin_once(0))
        self._clients = {
            NavigateToPose.Goal: ActionClient(self.node, NavigateToPose, "navigate_to_pose"),
            FollowWaypoints.Goal: ActionClient(self.node, FollowWaypoints, "follow_waypoints"),
        }

    def send(self, goal):
        client, feedback = self._clients[type(goal)], []
        self.rig.wait(client.server_is_ready)
        sent = client.send_goal_async(goal, lambda message: feedback.append(message.feedback))
        return self.rig.wait(sent.result), feedback

    def end(self, handle):
        ended = self.rig.wait(handle.get_result_async().result)
        return ended.status, getattr(ended.result, "error_code", None)


@pytest.fixture
def caller(rig):
    data = on_a_map([[0, 0], [0, 5]], [], drive={"speed": 2, "radius": 0.2})
    rig.host(fleet_nodes(load_scenario(data)), without=("monitor",))
    return Caller(rig)


def test_two_goals_are_served_at_once_with_feedback(caller):
    near, closing = caller.send(NavigateToPose.Goal(pose=at(3, 0)))
    tour, passing = caller.send(FollowWaypoints.Goal(poses=[at(1, 5), at(3, 5), at(3, 7)]))
    assert caller.end(near)[0] == caller.end(tour)[0] == GoalStatus.STATUS_SUCCEEDED
    assert closing[0].distance_remaining > 2 > 0.3 > closing[-1].distance_remaining
    assert closing[-1].current_pose.pose.position.x == pytest.approx(3, abs=0.3)
    assert list(dict.fromkeys(each.current_waypoint for each in passing)) == [0, 1, 2]


def test_cancelling_removes_the_target_and_bad_goals_end_with_their_codes(rig, caller):
    statuses = rig.record_json("/glmm/status")
    far, feedback = caller.send(NavigateToPose.Goal(pose=at(500, 0)))
    lost, _ = caller.send(NavigateToPose.Goal(pose=at(1, 0, "nowhere")))
    empty, _ = caller.send(FollowWaypoints.Goal())
    rig.wait(lambda: feedback)
    far.cancel_goal_async()
    assert caller.end(far)[0] == GoalStatus.STATUS_CANCELED
    rig.wait(lambda: not statuses[-1]["targets"])
    assert caller.end(lost) in [(GoalStatus.STATUS_ABORTED, code) for code in (9002, None)]
    assert caller.end(empty) in [(GoalStatus.STATUS_ABORTED, code) for code in (602, None)]
