"""The whole fleet in Gazebo, in a world that is made from the scenario."""

import shlex
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.substitutions import FindPackageShare

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.simulation import gazebo


def build(request: arguments.Request) -> list[Any]:
    scenario = request.scenario
    launching.require("Gazebo", "ros_gz_sim", "ros_gz_bridge", instead="use sim.launch.py")
    world, bridge = launching.scratch_file("world.sdf"), launching.scratch_file("bridge.yaml")
    world.write_text(gazebo.world(scenario), encoding="utf-8")
    bridge.write_text(gazebo.bridge_config(scenario), encoding="utf-8")

    # ros_gz_sim hands these arguments to a shell.
    options = shlex.join(["-r", *(["-s"] if request.is_on("headless") else []), str(world)])
    server = Path(FindPackageShare("ros_gz_sim").find("ros_gz_sim"), "launch", "gz_sim.launch.py")
    return [
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(server)),
            launch_arguments={"gz_args": options, "on_exit_shutdown": "true"}.items(),
        ),
        launching.program(
            "ros_gz_bridge",
            "parameter_bridge",
            namespace=scenario.prefix,
            parameters=[{"config_file": str(bridge)}],
        ),
        *launching.whole_fleet(request, "gazebo"),
    ]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument("config/room.yaml"),
        *arguments.window_arguments(),
        arguments.switch("use_sim_time", default=True),
    )
