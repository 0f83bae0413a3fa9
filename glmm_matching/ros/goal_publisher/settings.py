"""The goal publisher's parameters."""

import math
from dataclasses import dataclass

from glmm_matching.goals.pose_throttle import PERIOD, POSE_PERIOD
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
    pose_period: float = parameter(
        POSE_PERIOD, "Seconds between the poses that a moving robot shares.", (PERIOD, 2.5)
    )


def goal_publisher_settings(
    scenario: Scenario, robot: RobotSpec, relayed: bool = False
) -> GoalPublisherSettings:
    wiring, pose_period = robot.wiring, POSE_PERIOD
    if relayed and scenario.network.bandwidth == math.inf:
        pose_period = PERIOD  # a simulation with no limit on its radio may as well look smooth
    elif not wiring.follower and any(other.wiring.follower for other in scenario.robots):
        pose_period = POSE_PERIOD / 2  # followers keep clear of this robot by its poses alone
    return GoalPublisherSettings(
        **robot_values(scenario, robot),
        goal_action=wiring.goal_action and robot.topic(wiring.goal_action),
        tolerance=scenario.drive.tolerance,
        radius=scenario.drive.radius or DEFAULT_RADIUS,
        follower=wiring.follower,
        follow_assignment=scenario.network.matcher_link != "edges",
        pose_period=pose_period,
        lease=scenario.solver.lease,
    )
