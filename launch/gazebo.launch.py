"""The whole fleet in Gazebo, in a world that is made from the scenario."""

import shlex
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from glmm_matching.ros.bringup import launching
from glmm_matching.ros.simulation import gazebo


def build(request: launching.Request) -> list[Any]:
    scenario = request.scenario
    world, bridge = launching.scratch_file("world.sdf"), launching.scratch_file("bridge.yaml")
    world.write_text(gazebo.world(scenario), encoding="utf-8")
    bridge.write_text(gazebo.bridge_config(scenario), encoding="utf-8")

    # ros_gz_sim hands these arguments to a shell.
    options = shlex.join(["-r", *(["-s"] if request.is_on("headless") else []), str(world)])
    server = Path(FindPackageShare("ros_gz_sim").find("ros_gz_sim"), "launch", "gz_sim.launch.py")
    return [
        launching.include(server, gz_args=options, on_exit_shutdown="true"),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=scenario.prefix,
            parameters=[{"config_file": str(bridge)}],
            output="screen",
        ),
        *launching.whole_fleet(scenario, "gazebo"),
    ]


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        launching.scenario_argument("config/room.yaml"),
        launching.switch("rviz"),
        launching.switch("headless"),
        launching.switch("use_sim_time", default=True),
    )
