"""The launch files' arguments: how they are declared, and what they were given."""

import os
import re
from functools import cache
from typing import Any

from launch.actions import DeclareLaunchArgument

from glmm_matching.errors import InputError
from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.refusals import is_secured
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import DEMOS, scenario_path, share_path

_SWITCHES = {
    "use_sim_time": "Follow the time on /clock.",
    "rviz": "Open RViz, framed on the scenario.",
    "headless": "Open no window, whatever rviz says.",
    "relay": "Add the faults of the scenario's simulated radio to the real network's.",
}
_SIMULATORS = ("none", "built_in", "gazebo")

_loaded = cache(load_scenario)
"""A user's launch may include one launch file for each robot, and all read the same scenario."""


class LaunchArguments:
    """The arguments that a launch file was given."""

    def __init__(self, context: Any) -> None:
        self.arguments: dict[str, str] = dict(context.launch_configurations)
        self.scenario: Scenario = _loaded(scenario_path(self.arguments["scenario"]))

    def is_on(self, switch: str) -> bool:
        return self.arguments[switch].lower() == "true"

    @property
    def storage(self) -> str:
        """The folder's absolute path, since a shell leaves the `~` after `:=` as it is."""
        folder = self.arguments["storage"]
        return folder and os.path.abspath(os.path.expanduser(folder))

    @property
    def enclave_arguments(self) -> list[str] | None:
        enclave = self.arguments.get("enclave", "")
        if enclave and not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", enclave, re.ASCII):
            raise InputError(f"enclave: expected a name such as /glmm/robots/r1, got '{enclave}'")
        if enclave and not is_secured():
            raise InputError("enclave: SROS 2 is off, since ROS_SECURITY_ENABLE is not 'true'")
        return ["--enclave", enclave] if enclave else None

    def wired_for(self, simulator: str) -> Scenario:
        """Return the scenario, with the robots' topics those of the simulator."""
        if simulator == "none":
            return self.scenario
        return simulated(self.scenario, stretch=simulator == "built_in")


def scenario_argument(default: str | None = None) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "scenario",
        default_value=default and str(share_path(default)),
        description=f"The fleet's YAML file, or one that is shipped: {', '.join(DEMOS)}.",
    )


def simulator_argument() -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "simulator",
        default_value="none",
        choices=_SIMULATORS,
        description="Take poses and velocities on this simulator's topics, and run the follower.",
    )


def storage_argument() -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "storage",
        default_value="",
        description="A folder that keeps the fleet's state over a restart. If empty, none is kept.",
    )


def enclave_argument() -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        "enclave",
        default_value="",
        description="The SROS 2 enclave whose keys to use, such as /glmm/robots/r1.",
    )


def window_arguments() -> list[DeclareLaunchArgument]:
    config = DeclareLaunchArgument(
        "rviz_config",
        default_value="",
        description="An RViz configuration of your own, in place of the scenario's.",
    )
    return [switch("rviz"), config, switch("headless")]


def switch(name: str, default: bool = False) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(
        name,
        default_value=str(default).lower(),
        choices=["true", "false", "True", "False"],
        description=_SWITCHES[name],
    )
