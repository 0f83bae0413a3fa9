"""The goal publisher's parameters."""

from dataclasses import dataclass

from glmm_matching.model.scenario import Drive, RobotSpec, Scenario
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import DEFAULT_RADIUS, POSITIVE, RobotSettings, robot_values


@dataclass(frozen=True)
class GoalPublisherSettings(RobotSettings):
    """The parameters of the goal publisher node."""

    goal_action: str = parameter("", "Nav2's NavigateToPose action, in place of goal_pose.")
    tolerance: float = parameter(Drive.tolerance, "Metres that count as arrived.", POSITIVE)
    radius: float = parameter(
        DEFAULT_RADIUS, "Every robot's radius, which spaces those that share a target.", POSITIVE
    )
    follower: bool = parameter(False, "Pass goals to the follower, and let it say how they go.")
    follow_assignment: bool = parameter(True, "Without an agent, go by the matcher's assignment.")
    lease: bool = parameter(False, "Stop the robot when its agent falls silent.")


def goal_publisher_settings(scenario: Scenario, robot: RobotSpec) -> GoalPublisherSettings:
    wiring = robot.wiring
    return GoalPublisherSettings(
        **robot_values(scenario, robot),
        goal_action=wiring.goal_action and robot.topic(wiring.goal_action),
        tolerance=scenario.drive.tolerance,
        radius=scenario.drive.radius or DEFAULT_RADIUS,
        follower=wiring.follower,
        follow_assignment=scenario.network.matcher_link != "edges",
        lease=scenario.solver.lease,
    )
