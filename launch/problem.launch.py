"""Agents that solve a convex problem of your own, on the scenario's graph and radio."""

from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.bringup.fleet import problem_nodes
from glmm_matching.ros.bringup.processes import robot_processes
from glmm_matching.share import share_path


def build(given: arguments.LaunchArguments) -> list[Any]:
    path = Path(given.arguments["problem"]).expanduser().resolve()
    return launching.started(given, robot_processes(problem_nodes(given.scenario, str(path))))


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument("examples/meeting_point.yaml"),
        DeclareLaunchArgument(
            "problem",
            default_value=str(share_path("examples/meeting_point.py")),
            description="A Python file that defines problem(robot).",
        ),
        arguments.switch("use_sim_time"),
    )
