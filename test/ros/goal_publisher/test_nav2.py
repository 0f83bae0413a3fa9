"""The goal publisher against a server of Nav2's own action, whose answers the test gives."""

import signal

import pytest

from glmm_matching.model.goal import Stage

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("nav2_msgs.action", reason="needs nav2_msgs")

from geometry_msgs.msg import PoseStamped
from goal_rig import DOCK, SHELF, Robot
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rig import position_of

from glmm_matching.ros.common.frames import heading_of

ACTION = "/r1/navigate_to_pose"


class Server:
    def __init__(self, rig, is_active=True):
        self.rig, self.is_active, self.goals, self._endings = rig, is_active, [], {}
        # The rig's events executor crashes on rclpy's action servers.
        self.node = Node("bt_navigator", namespace="r1", context=rig.context)
        executor = SingleThreadedExecutor(context=rig.context)
        executor.add_node(self.node)
        self._turns = rig.probe.create_timer(0.01, lambda: executor.spin_once(0))
        self._action = ActionServer(
            self.node,
            NavigateToPose,
            ACTION,
            lambda goal: self._endings[id(goal)](),
            goal_callback=lambda _: GoalResponse.ACCEPT if self.is_active else GoalResponse.REJECT,
            handle_accepted_callback=self.goals.append,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def close(self):
        self._turns.cancel()
        self._action.destroy()
        self.node.destroy_node()

    def goal(self, index):
        self.rig.wait(lambda: len(self.goals) > index)
        return self.goals[index]

    def end(self, index, how, **result):
        goal = self.goal(index)
        self._endings[id(goal)] = lambda: (getattr(goal, how)(), NavigateToPose.Result(**result))[1]
        goal.execute()


@pytest.fixture
def robot(rig):
    return Robot(rig, goal_action="navigate_to_pose")


def test_a_goal_waits_for_the_server_outlasts_rejection_and_arrives(rig, robot):
    on_topic = rig.record(PoseStamped, "/r1/goal_pose")
    rig.start(robot.spec)
    robot.send(DOCK)
    robot.wait_for(Stage.DRIVING, f"waiting for the action server {ACTION}")
    server = Server(rig, is_active=False)
    robot.wait_for(Stage.DRIVING, "Nav2 rejects the goal: is it active?")
    inactive = GetState.Response(current_state=State(id=State.PRIMARY_STATE_INACTIVE))
    server.node.create_service(GetState, "~/get_state", lambda *_: inactive)
    robot.wait_for(Stage.DRIVING, "waiting for Nav2 to become active")
    server.is_active = True
    goal = server.goal(0).request.pose
    assert (goal.header.frame_id, position_of(goal)) == ("map", (3, 4, 0))
    assert heading_of(goal.pose.orientation) == pytest.approx(1)
    server.end(0, "succeed")
    robot.wait_for(Stage.ARRIVED)
    assert (len(server.goals), on_topic) == (1, [])


def test_a_replaced_goal_is_no_failure_and_an_aborted_one_has_its_reason(rig, robot):
    server = Server(rig)
    rig.start(robot.spec)
    robot.send(DOCK)
    server.goal(0)
    robot.send(SHELF)
    server.goal(1)
    server.end(0, "abort", error_code=105)
    server.end(1, "abort", error_code=208)
    robot.wait_for(Stage.FAILED, "Nav2 gave up: there is no path (error 208)")
    assert [answer.stage for answer in robot.answers].count(Stage.FAILED) == 1
    robot.send(SHELF)
    assert position_of(server.goal(2).request.pose) == (9, 0, 0)


def test_a_goal_goes_again_to_a_server_that_has_restarted(rig, robot):
    server = Server(rig)
    rig.start(robot.spec)
    robot.send(DOCK)
    server.goal(0)
    server.close()
    server = Server(rig)
    server.end(0, "succeed")
    robot.wait_for(Stage.ARRIVED)
    assert Stage.FAILED not in [answer.stage for answer in robot.answers]


@pytest.mark.filterwarnings("ignore:failed to send response")  # to a client that has ended
def test_only_our_goals_are_cancelled_when_idle_after_a_crash_and_on_ctrl_c(rig, robot):
    server = Server(rig)
    teleop = ActionClient(server.node, NavigateToPose, ACTION)
    rig.wait(teleop.server_is_ready)
    teleop.send_goal_async(NavigateToPose.Goal())
    foreign = server.goal(0)

    crashed = rig.programs.spec(robot.spec)
    robot.send(DOCK)
    server.goal(1)
    crashed.signal_all(signal.SIGKILL)
    robot.send(None)
    program = rig.programs.spec(robot.spec)
    rig.wait(lambda: server.goal(1).is_cancel_requested)

    robot.send(SHELF)
    server.goal(2)
    robot.send(None)
    rig.wait(lambda: server.goal(2).is_cancel_requested)

    robot.send(DOCK)
    server.goal(3)
    program.assert_ends_quietly()
    rig.wait(lambda: server.goal(3).is_cancel_requested)
    assert not foreign.is_cancel_requested
