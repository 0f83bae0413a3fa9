"""What runs on one robot: its agent, its goal publisher and, if the scenario asks, a follower."""

from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument

from glmm_matching.ros.bringup import launching
from glmm_matching.ros.bringup.fleet import find_robot, robot_nodes


def build(request: launching.Request) -> list[Any]:
    robot = find_robot(request.scenario, request.arguments["robot"])
    nodes = robot_nodes(request.scenario, robot, request.is_on("relay"))
    return launching.processes(nodes, request.is_on("use_sim_time"))


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        launching.scenario_argument(),
        DeclareLaunchArgument("robot", description="This robot's name in the scenario."),
        launching.switch("use_sim_time"),
        launching.switch("relay"),
        launching.simulator_argument(),
    )
