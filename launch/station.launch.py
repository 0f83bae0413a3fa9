"""What runs once for the fleet: the matcher, the monitor and, if asked, RViz."""

from typing import Any

from launch import LaunchDescription
from launch_ros.actions import Node

from glmm_matching.ros.bringup import launching
from glmm_matching.ros.bringup.fleet import station_nodes
from glmm_matching.ros.station.rviz import rviz_config


def build(request: launching.Request) -> list[Any]:
    nodes = station_nodes(request.scenario, request.is_on("relay"))
    actions = launching.processes(nodes, request.is_on("use_sim_time"))
    if request.is_on("rviz") and not request.is_on("headless"):
        actions += viewer(request)
    return actions


def viewer(request: launching.Request) -> list[Node]:
    scenario, config = request.scenario, launching.scratch_file("fleet.rviz")
    config.write_text(rviz_config(scenario), encoding="utf-8")
    time = [{"use_sim_time": request.is_on("use_sim_time")}]
    # RViz warns of a fixed frame that tf has never heard of.
    frames = ["--frame-id", scenario.frame, "--child-frame-id", f"{scenario.prefix[1:]}/origin"]
    return [
        Node(package="rviz2", executable="rviz2", arguments=["-d", str(config)], parameters=time),
        Node(package="tf2_ros", executable="static_transform_publisher", arguments=frames),
    ]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        launching.scenario_argument(),
        launching.switch("rviz"),
        launching.switch("headless"),
        launching.switch("use_sim_time"),
        launching.switch("relay"),
        launching.simulator_argument(),
    )
