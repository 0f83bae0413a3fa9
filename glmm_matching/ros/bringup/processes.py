"""Which nodes share a process."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.bringup.fleet import (
    gazebo_nodes,
    robot_nodes,
    simulator_nodes,
    station_nodes,
)
from glmm_matching.ros.bringup.spec import NodeSpec
from glmm_matching.ros.common import parameters

MOST_PROCESSES = 16
"""For the robots of one launch. The cost of discovery grows with the square of this number."""
_FEWEST_SHARING = 5
"""Five robots keep half a core busy. In more processes they take too long to leave DDS."""


@dataclass(frozen=True)
class Process:
    """One run of the program `nodes`."""

    label: str
    nodes: Sequence[NodeSpec]
    keeps_real_time: bool = False
    has_parameter_services: bool = True
    ends_the_launch: bool = False
    """The launch cannot go on without it."""

    @property
    def arguments(self) -> list[str]:
        flags = [] if self.has_parameter_services else ["--no-parameter-services"]
        return [*flags, *(node.name for node in self.nodes)]

    def write_file(self, path: Path, use_sim_time: bool) -> str:
        """Write the nodes' parameters, and return the file's path."""
        time = {"use_sim_time": use_sim_time and not self.keeps_real_time}
        return parameters.write_file({n.name: n.parameters | time for n in self.nodes}, path)


def robot_processes(nodes: Iterable[NodeSpec]) -> list[Process]:
    """Return a process for each namespace or, if those are too many, for each few."""
    by_robot: dict[str, list[NodeSpec]] = {}
    for node in nodes:
        by_robot.setdefault(node.namespace, []).append(node)
    namespaces = list(by_robot)
    sharing = math.ceil(len(namespaces) / MOST_PROCESSES)
    if sharing > 1:
        sharing = max(sharing, _FEWEST_SHARING)
    groups = (namespaces[start : start + sharing] for start in range(0, len(namespaces), sharing))
    return [
        Process(
            "+".join(group).replace("/", "."),
            [node for namespace in group for node in by_robot[namespace]],
            # Each endpoint that comes or goes makes a process list all of its own to every other.
            has_parameter_services=sharing == 1,
        )
        for group in groups
    ]


def station_process(scenario: Scenario, relayed: bool, storage: str = "") -> Process:
    return Process("station", station_nodes(scenario, relayed, storage))


def simulator_process(scenario: Scenario, publish_clock: bool) -> Process:
    nodes = simulator_nodes(scenario, publish_clock)
    return Process("simulator", nodes, keeps_real_time=True, ends_the_launch=True)


def gazebo_process(scenario: Scenario) -> Process:
    """Return what serves Gazebo. It is apart, so that it outlives any robot or station."""
    return Process("watchdog", gazebo_nodes(scenario), ends_the_launch=True)


def fleet_processes(scenario: Scenario, storage: str = "") -> list[Process]:
    """Return the station and every robot, simulated, on the scenario's radio."""
    nodes = [
        node
        for robot in scenario.robots
        for node in robot_nodes(scenario, robot, True, storage, is_simulated=True)
    ]
    return [station_process(scenario, True, storage), *robot_processes(nodes)]
