"""The whole fleet in Gazebo, in a world that is made from the scenario."""

from typing import Any

from launch import LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, SetEnvironmentVariable

from glmm_matching.ros.bringup import arguments, launching
from glmm_matching.ros.bringup.processes import gazebo_process
from glmm_matching.ros.gazebo import program
from glmm_matching.ros.gazebo import world as gazebo_world


def build(given: arguments.LaunchArguments) -> list[Any]:
    scenario = given.scenario
    launching.require("Gazebo", "ros_gz_sim", "ros_gz_bridge", instead="use sim.launch.py")
    program.require_gazebo()
    world, bridge = launching.scratch_file("world.sdf"), launching.scratch_file("bridge.yaml")
    world.write_text(gazebo_world.world(scenario), encoding="utf-8")
    bridge.write_text(gazebo_world.bridge_config(scenario), encoding="utf-8")
    partition = program.partition()
    return [
        SetEnvironmentVariable("GZ_PARTITION", partition),
        LogInfo(msg=f"For `gz` to reach this world, set GZ_PARTITION={partition}"),
        simulator("gazebo", "-s", "-r", str(world)),
        *([] if given.is_on("headless") else [simulator("gazebo_window", "-g")]),
        launching.program(
            "ros_gz_bridge",
            "parameter_bridge",
            namespace=scenario.prefix,
            parameters=[{"config_file": str(bridge)}],
            ros_arguments=["--log-level", "warn"],
            on_exit=launching.end_of_launch("the bridge to Gazebo"),
        ),
        *launching.started(given, [gazebo_process(scenario)]),
        *launching.whole_fleet(given, "gazebo"),
    ]


def simulator(name: str, *options: str) -> ExecuteProcess:
    # Each half on its own: behind a shell, or forked with its window, a server can outlive Ctrl-C.
    return ExecuteProcess(
        cmd=["gz", "sim", *options],
        name=name,
        output="screen",
        on_exit=launching.end_of_launch(name),
        **launching.PROMPT_END,
    )


def generate_launch_description() -> LaunchDescription:
    return launching.description(
        build,
        arguments.scenario_argument("config/room.yaml"),
        arguments.storage_argument(),
        *arguments.window_arguments(),
        arguments.switch("use_sim_time", default=True),
    )
