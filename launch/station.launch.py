"""What runs once for the fleet: the matcher, the monitor and, if asked, RViz."""

from typing import Any

from launch import LaunchDescription

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.bringup.processes import station_process


def build(given: arguments.LaunchArguments) -> list[Any]:
    scenario = given.wired_for(given.arguments["simulator"])
    station = station_process(scenario, given.is_on("relay"), given.storage)
    return [*launching.started(given, [station]), *launching.windows(given, scenario)]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument(),
        arguments.storage_argument(),
        *arguments.window_arguments(),
        arguments.switch("use_sim_time"),
        arguments.switch("relay"),
        arguments.simulator_argument(),
        arguments.enclave_argument(),
    )
