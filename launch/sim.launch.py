"""The whole fleet in the built-in simulator."""

from typing import Any

from launch import LaunchDescription

from glmm_matching.ros.bringup import launching
from glmm_matching.ros.bringup.fleet import simulator_nodes


def build(request: launching.Request) -> list[Any]:
    simulator = simulator_nodes(request.scenario, publish_clock=request.is_on("use_sim_time"))
    return [
        *launching.processes(simulator, use_sim_time=False),
        *launching.whole_fleet(request.scenario, "built_in"),
    ]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        launching.scenario_argument("config/paper.yaml"),
        launching.switch("rviz"),
        launching.switch("headless"),
        launching.switch("use_sim_time"),
    )
