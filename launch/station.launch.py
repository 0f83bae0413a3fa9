"""What runs once for the fleet: the matcher, the monitor and, if asked, RViz."""

from typing import Any

from launch import LaunchDescription

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.bringup.processes import station_process


def build(request: arguments.Request) -> list[Any]:
    scenario = request.wired_for(request.arguments["simulator"])
    station = station_process(scenario, request.is_on("relay"))
    return [*launching.started(request, [station]), *launching.windows(request, scenario)]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument(),
        *arguments.window_arguments(),
        arguments.switch("use_sim_time"),
        arguments.switch("relay"),
        arguments.simulator_argument(),
    )
