"""What the launch files share: from nodes and programs to launch's actions."""

import atexit
import os
import shutil
import signal
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ament_index_python import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node

from glmm_matching.errors import InputError
from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.bringup import discovery
from glmm_matching.ros.bringup.arguments import LaunchArguments
from glmm_matching.ros.bringup.catalogue import SEVERAL
from glmm_matching.ros.bringup.processes import Process, fleet_processes
from glmm_matching.ros.monitor.rviz import kept_config

PROMPT_END = {"sigterm_timeout": "3.5", "sigkill_timeout": "1"}
"""For a process's action, so that it is gone within 5 s of Ctrl-C whatever it does."""


def description(
    build: Callable[[LaunchArguments], list[Any]], *arguments: Any
) -> LaunchDescription:
    """Return a launch that builds its actions once its arguments are known."""

    def start(context: Any) -> list[Any]:
        actions = build(LaunchArguments(context))
        starting = sum(isinstance(action, Node) for action in actions)
        notice, is_passed = discovery.cap_notice(os.environ, starting)
        if notice:
            logger = get_logger("glmm_matching")
            (logger.warning if is_passed else logger.info)(notice)
        return actions

    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def require(purpose: str, *packages: str, instead: str) -> None:
    """Stop the launch, before anything starts, if one of these ROS packages is missing."""
    if missing := [name for name in packages if name not in get_packages_with_prefixes()]:
        distro = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
        debs = " ".join(f"ros-{distro}-{name.replace('_', '-')}" for name in missing)
        raise InputError(
            f"{purpose} needs {' and '.join(missing)}, which ROS 2 does not find here: "
            f"run `sudo apt install {debs}`, or {instead}"
        )


def scratch_file(name: str) -> Path:
    """Return a path for a generated file, which lasts as long as the launch."""
    folder = tempfile.mkdtemp(prefix="glmm_matching_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder) / name


def end_of_launch(name: str) -> Callable[[Any, Any], list[Any]]:
    """Return the `on_exit` of a process that the launch cannot go on without."""

    def on_exit(event: Any, context: Any) -> list[Any]:
        if context.is_shutdown:
            return []
        if event.returncode in (0, -signal.SIGINT):
            return [Shutdown(reason=f"{name} has ended")]
        # Only an exception gives the launch an exit status other than 0.
        raise RuntimeError(f"{name} has died, so the launch ends")

    return on_exit


def program(package: str, executable: str, **options: Any) -> Node:
    """Return a ROS program that logs to the screen, and ends promptly."""
    return Node(
        package=package, executable=executable, **{"output": "screen"} | PROMPT_END | options
    )


def started(given: LaunchArguments, processes: Iterable[Process]) -> list[Node]:
    """Return the actions that start these processes."""
    return [
        program(
            "glmm_matching",
            SEVERAL,
            exec_name=process.label,
            arguments=process.arguments,
            ros_arguments=given.enclave_arguments,
            on_exit=end_of_launch(f"the {process.label}") if process.ends_the_launch else None,
            # Parameters go by file, where neither launch nor a shell reads users' text as code.
            parameters=[
                process.write_file(scratch_file("parameters.yaml"), given.is_on("use_sim_time"))
            ],
        )
        for process in processes
    ]


def whole_fleet(given: LaunchArguments, simulator: str) -> list[Node]:
    """Return the station, every robot and the windows, on a simulator's topics."""
    scenario = given.wired_for(simulator)
    return [*started(given, fleet_processes(scenario, given.storage)), *windows(given, scenario)]


def windows(given: LaunchArguments, scenario: Scenario) -> list[Node]:
    """Return RViz, if it is asked for."""
    if not given.is_on("rviz") or given.is_on("headless"):
        return []
    if own := given.arguments["rviz_config"]:
        config = Path(own).expanduser().resolve()
        if not config.is_file():
            raise InputError(f"rviz_config: there is no file {config}")
    else:
        config = kept_config(scenario)
    require("rviz:=true", "rviz2", instead="leave it out and open RViz on another machine")
    time = {"use_sim_time": given.is_on("use_sim_time")}
    options = {"arguments": ["-d", str(config)], "ros_arguments": given.enclave_arguments}
    return [program("rviz2", "rviz2", parameters=[time], **options)]
