"""From a scenario to its list of nodes. Launch files, `run` and the tests all start these."""

import math
import secrets
from dataclasses import replace
from typing import Any

from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.limits import MAX_SEED
from glmm_matching.model.scenario import RobotSpec, Scenario
from glmm_matching.protocol.messages import STATION
from glmm_matching.ros.actions.settings import actions_settings
from glmm_matching.ros.agent.settings import agent_settings
from glmm_matching.ros.battery.settings import battery_settings
from glmm_matching.ros.bringup.spec import NodeSpec as NodeSpec
from glmm_matching.ros.common.settings import FleetSettings
from glmm_matching.ros.follower.settings import follower_settings
from glmm_matching.ros.goal_publisher.settings import goal_publisher_settings
from glmm_matching.ros.matcher.settings import matcher_settings
from glmm_matching.ros.monitor.settings import monitor_settings
from glmm_matching.ros.pads.settings import pads_settings
from glmm_matching.ros.relay.settings import relay_settings
from glmm_matching.ros.simulator.settings import simulated, simulator_settings
from glmm_matching.ros.watchdog.settings import watchdog_settings


def fleet_nodes(scenario: Scenario, storage: str = "") -> list[NodeSpec]:
    """Return every node of a fleet in the built-in simulator."""
    scenario = simulated(scenario, stretch=True)
    nodes = station_nodes(scenario, True, storage)
    for robot in scenario.robots:
        nodes += robot_nodes(scenario, robot, True, storage, is_simulated=True)
    return nodes + simulator_nodes(scenario)


def robot_nodes(
    scenario: Scenario,
    robot: RobotSpec,
    relayed: bool = False,
    storage: str = "",
    is_simulated: bool = False,
) -> list[NodeSpec]:
    """Return what runs on one robot. Only if `relayed` are the scenario's radio faults added.

    A simulated robot does its own `work`, and has a battery if the scenario gives its runtime.
    """
    own = robot.namespace
    nodes = [
        NodeSpec("agent", own, agent_settings(scenario, robot, relayed, storage)),
        NodeSpec("goal_publisher", own, goal_publisher_settings(scenario, robot, relayed)),
    ]
    if scenario.network.matcher_link == "edges":
        settings = matcher_settings(scenario, False, robot.name, storage)
        nodes.append(NodeSpec("matcher", own, settings))
    if robot.wiring.follower:
        nodes.append(NodeSpec("follower", own, follower_settings(scenario, robot, relayed)))
    if is_simulated and robot.wiring.battery_topic and scenario.battery.runtime < math.inf:
        nodes.append(NodeSpec("battery", own, battery_settings(scenario, robot)))
    if relayed:
        senders = scenario.network.neighbours(robot.name)
        senders += [STATION] if _is_matcher_relayed(scenario) else []
        nodes += relay_nodes(scenario, own, [(name, robot.name) for name in senders])
    return _with(nodes, machine=_new_machine(), simulate_work=is_simulated)


def problem_nodes(scenario: Scenario, path: str) -> list[NodeSpec]:
    """Return the agents of a user's own problem, on the scenario's graph and radio."""
    agents = [
        NodeSpec("agent", r.namespace, replace(agent_settings(scenario, r, True), problem=path))
        for r in scenario.robots
    ]
    ways = [way for a, b in scenario.network.edges for way in ((a, b), (b, a))]
    return agents + relay_nodes(scenario, scenario.prefix.strip("/"), ways)


def relay_nodes(scenario: Scenario, namespace: str, ways: list[tuple[str, str]]) -> list[NodeSpec]:
    """Return a relay for these directed edges and any later ones, if there is a fault to inject."""
    if scenario.network.is_perfect:
        return []
    return [NodeSpec("relay", namespace, relay_settings(scenario, ways))]


def station_nodes(scenario: Scenario, relayed: bool = False, storage: str = "") -> list[NodeSpec]:
    """Return what runs on a station. If the robots have matchers, its own only watches."""
    namespace, relayed = scenario.prefix.strip("/"), relayed and _is_matcher_relayed(scenario)
    reports = [(robot.name, STATION) for robot in scenario.robots]
    nodes = [
        NodeSpec("matcher", namespace, matcher_settings(scenario, relayed, storage=storage)),
        NodeSpec("monitor", namespace, monitor_settings(scenario)),
        NodeSpec("actions", namespace, actions_settings(scenario)),
        *(relay_nodes(scenario, namespace, reports) if relayed else []),
    ]
    return _with(nodes, machine=_new_machine())


def simulator_nodes(scenario: Scenario, publish_clock: bool = False) -> list[NodeSpec]:
    settings = simulator_settings(scenario, publish_clock)
    return [NodeSpec("simulator", scenario.prefix.strip("/"), settings)]


def gazebo_nodes(scenario: Scenario) -> list[NodeSpec]:
    namespace = scenario.prefix.strip("/")
    return [
        NodeSpec("watchdog", namespace, watchdog_settings(scenario)),
        NodeSpec("pads", namespace, pads_settings(scenario)),
    ]


def find_robot(scenario: Scenario, name: str) -> RobotSpec:
    """Return the robot with this name, or else with this namespace."""
    known = {r.namespace: r for r in scenario.robots} | {r.name: r for r in scenario.robots}
    if robot := known.get(name) or known.get(name.strip("/")):
        return robot
    raise InputError(f"{scenario.source}: has no robot '{name}'; {suggestion(name, known)}")


def _new_machine() -> int:
    """Return a number that tells a machine's nodes from another's of the same names."""
    return 1 + secrets.randbelow(MAX_SEED)


def _with(nodes: list[NodeSpec], **parameters: Any) -> list[NodeSpec]:
    """Set each parameter on the nodes that have it."""

    def changed(settings: FleetSettings) -> FleetSettings:
        return replace(settings, **{k: v for k, v in parameters.items() if hasattr(settings, k)})

    return [replace(node, settings=changed(node.settings)) for node in nodes]


def _is_matcher_relayed(scenario: Scenario) -> bool:
    return scenario.network.matcher_link == "delayed" and not scenario.network.is_perfect
