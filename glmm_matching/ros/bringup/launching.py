"""What the launch files share."""

import atexit
import shutil
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from glmm_matching.ros import parameters
from glmm_matching.ros.bringup.fleet import NodeSpec
from glmm_matching.ros.settings.simulator import simulated
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.model import Scenario
from glmm_matching.share import share_path

_SWITCHES = {
    "use_sim_time": "Follow the time on /clock.",
    "rviz": "Open RViz, framed on the scenario.",
    "headless": "Open no window, whatever rviz says.",
    "relay": "Add the scenario's delay, jitter and loss to the real network's.",
}
_SIMULATORS = ("none", "built_in", "gazebo")

_loaded = cache(load_scenario)
"""A fleet's launch includes one launch file for each robot, and all read the same scenario."""


class Request:
    """The arguments that a launch file was given."""

    def __init__(self, context: Any) -> None:
        self.arguments: dict[str, str] = dict(context.launch_configurations)
        self.scenario: Scenario = _loaded(self.arguments["scenario"])
        simulator = self.arguments.get("simulator", "none")
        if simulator != "none":
            self.scenario = simulated(self.scenario, stretch=simulator == "built_in")

    def is_on(self, switch: str) -> bool:
        return self.arguments[switch].lower() == "true"


def description(build: Callable[[Request], list[Any]], *arguments: Any) -> LaunchDescription:
    """Return a launch that builds its actions once its arguments are known."""
    start = OpaqueFunction(function=lambda context: build(Request(context)))
    return LaunchDescription([*arguments, start])


def scenario_argument(default: str | None = None) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "scenario",
        default_value=default and str(share_path(default)),
        description="The fleet's YAML file.",
    )


def simulator_argument() -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "simulator",
        default_value="none",
        choices=_SIMULATORS,
        description="Take poses and velocities on this simulator's topics, and run the follower.",
    )


def switch(name: str, default: bool = False) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name,
        default_value=str(default).lower(),
        choices=["true", "false", "True", "False"],
        description=_SWITCHES[name],
    )


def scratch_file(name: str) -> Path:
    """Return a path for a generated file, which lasts as long as the launch."""
    folder = tempfile.mkdtemp(prefix="glmm_matching_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder) / name


def processes(specs: Iterable[NodeSpec], use_sim_time: bool) -> list[Node]:
    # Parameters go by file, where neither launch nor a shell reads users' text as code.
    return [
        Node(
            package="glmm_matching",
            executable=spec.executable,
            namespace=f"/{spec.namespace}",
            parameters=[
                parameters.write_file(spec.settings, scratch_file("parameters.yaml")),
                {"use_sim_time": use_sim_time},
            ],
            output="screen",
        )
        for spec in specs
    ]


def include(path: Path, **arguments: str) -> GroupAction:
    """Include a launch file. It sees this one's arguments, and its own do not leak back."""
    source = PythonLaunchDescriptionSource(str(path))
    return GroupAction([IncludeLaunchDescription(source, launch_arguments=arguments.items())])


def whole_fleet(scenario: Scenario, simulator: str) -> list[GroupAction]:
    """Return the station and every robot, on the scenario's radio."""
    station, robot = (share_path(f"launch/{name}.launch.py") for name in ("station", "robot"))
    shared = {"scenario": scenario.source, "simulator": simulator, "relay": "true"}
    robots = [include(robot, robot=each.name, **shared) for each in scenario.robots]
    return [include(station, **shared), *robots]
