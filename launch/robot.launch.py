"""What runs on one robot, in one process."""

from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.bringup.fleet import find_robot, robot_nodes
from glmm_matching.ros.bringup.processes import robot_processes


def build(given: arguments.LaunchArguments) -> list[Any]:
    scenario = given.wired_for(given.arguments["simulator"])
    robot = find_robot(scenario, given.arguments["robot"])
    is_simulated = given.arguments["simulator"] != "none"
    nodes = robot_nodes(scenario, robot, given.is_on("relay"), given.storage, is_simulated)
    return launching.started(given, robot_processes(nodes))


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument(),
        DeclareLaunchArgument("robot", description="This robot's name in the scenario."),
        arguments.storage_argument(),
        arguments.switch("use_sim_time"),
        arguments.switch("relay"),
        arguments.simulator_argument(),
        arguments.enclave_argument(),
    )
