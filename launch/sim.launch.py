"""The whole fleet in the built-in simulator."""

from typing import Any

from launch import LaunchDescription

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.bringup.processes import simulator_process


def build(given: arguments.LaunchArguments) -> list[Any]:
    simulator = simulator_process(given.scenario, publish_clock=given.is_on("use_sim_time"))
    return [
        *launching.started(given, [simulator]),
        *launching.whole_fleet(given, "built_in"),
    ]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument("config/paper.yaml"),
        arguments.storage_argument(),
        *arguments.window_arguments(),
        arguments.switch("use_sim_time"),
    )
