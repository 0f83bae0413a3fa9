"""From a scenario to its list of nodes. Launch files, `run` and the tests all start these."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from glmm_matching.errors import InputError, suggestion
from glmm_matching.ros import settings
from glmm_matching.scenario.model import RobotSpec, Scenario, Wiring
from glmm_matching.sim.link import MATCHER, Link


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    namespace: str
    settings: settings.FleetSettings


def fleet_nodes(scenario: Scenario) -> list[NodeSpec]:
    """Return every node of a fleet in the built-in simulator."""
    scenario = simulated(scenario, stretch=True)
    nodes = station_nodes(scenario, relayed=True)
    for robot in scenario.robots:
        nodes += robot_nodes(scenario, robot, relayed=True)
    return nodes + simulator_nodes(scenario)


def simulated(scenario: Scenario, stretch: bool) -> Scenario:
    """Wire the robots for a simulator. To `stretch` is to fit size and speed to the map."""
    robots = tuple(
        replace(r, wiring=Wiring(cost_topic=r.wiring.cost_topic, follower=bool(r.position)))
        for r in scenario.robots
    )
    drive, (_, side) = scenario.drive, scenario.bounds()
    if stretch:
        drive = replace(drive, radius=drive.radius or side / 150, speed=drive.speed or side / 8)
    return replace(scenario, robots=robots, drive=drive)


def robot_nodes(scenario: Scenario, robot: RobotSpec, relayed: bool = False) -> list[NodeSpec]:
    """Return what runs on one robot. Only if `relayed` is the scenario's delay and loss added."""
    wiring, drive = robot.wiring, scenario.drive
    shared: dict[str, Any] = _common(scenario) | {
        "robot": robot.name,
        "pose_topic": robot.topic(wiring.pose_topic),
        "pose_type": wiring.pose_type,
        "odom_frame": wiring.odom_frame.replace("{robot}", robot.namespace),
        "start": robot.position or (),
        "heading": robot.heading,
    }
    nodes = [
        agent_node(scenario, robot, relayed, **shared),
        NodeSpec("goal_publisher", robot.namespace, settings.RobotSettings(**shared)),
    ]
    if wiring.follower:
        follower = settings.FollowerSettings(
            **shared,
            cmd_vel_topic=robot.topic(wiring.cmd_vel_topic),
            stamped_cmd_vel=wiring.stamped_cmd_vel,
            radius=drive.radius or settings.DEFAULT_RADIUS,
            speed=drive.speed or settings.DEFAULT_SPEED,
        )
        nodes.append(NodeSpec("follower", robot.namespace, follower))
    if relayed:
        senders = scenario.network.neighbours(robot.name)
        senders += [MATCHER] if _is_matcher_relayed(scenario) else []
        nodes += relay_nodes(scenario, robot.namespace, [(name, robot.name) for name in senders])
    return nodes


def problem_nodes(scenario: Scenario, path: str) -> list[NodeSpec]:
    """Return the agents of a user's own problem, on the scenario's graph and radio."""
    agents = [
        agent_node(scenario, robot, True, **_common(scenario), robot=robot.name, problem=path)
        for robot in scenario.robots
    ]
    ways = [way for a, b in scenario.network.edges for way in ((a, b), (b, a))]
    return agents + relay_nodes(scenario, scenario.prefix.strip("/"), ways)


def agent_node(scenario: Scenario, own: RobotSpec, relayed: bool, /, **shared: Any) -> NodeSpec:
    """Return the one node that is given this robot's costs."""
    neighbours, costs = scenario.network.neighbours(own.name), own.costs or {}
    agent = settings.AgentSettings(
        **shared,
        neighbours=tuple(neighbours),
        neighbour_namespaces=_namespaces(scenario, neighbours),
        relayed=relayed and not scenario.network.is_perfect,
        matcher_relayed=relayed and _is_matcher_relayed(scenario),
        preset=scenario.solver.preset,
        range=own.range,
        forbidden=tuple(sorted(own.forbidden)),
        fixed_costs=own.costs is not None,
        cost_targets=tuple(costs),
        costs=tuple(costs.values()),
        cost_topic=own.wiring.cost_topic and own.topic(own.wiring.cost_topic),
    )
    return NodeSpec("agent", own.namespace, agent)


def relay_nodes(scenario: Scenario, namespace: str, ways: list[tuple[str, str]]) -> list[NodeSpec]:
    """Return a relay for these directed edges, unless there is nothing to inject."""
    network = scenario.network
    if network.is_perfect or not ways:
        return []
    relay = settings.RelaySettings(
        **_common(scenario),
        senders=_namespaces(scenario, (sender for sender, _ in ways)),
        receivers=_namespaces(scenario, (receiver for _, receiver in ways)),
        delays=tuple(Link.of(network, *way).delay for way in ways),
        jitter=network.jitter,
        loss=network.loss,
        seed=network.seed,
    )
    return [NodeSpec("relay", namespace, relay)]


def station_nodes(scenario: Scenario, relayed: bool = False) -> list[NodeSpec]:
    """Return the matcher and the monitor."""
    robots, targets = tuple(robot.name for robot in scenario.robots), scenario.targets
    solver, namespace = scenario.solver, scenario.prefix.strip("/")
    relayed = relayed and _is_matcher_relayed(scenario)
    matcher = settings.MatcherSettings(
        **_common(scenario),
        robots=robots,
        namespaces=_namespaces(scenario, robots),
        relayed=relayed,
        target_names=tuple(target.name for target in targets),
        target_positions=tuple(axis for target in targets for axis in target.position or ()),
        placeless_targets=tuple(target.name for target in targets if not target.position),
        target_demands=tuple(target.demand for target in targets),
        fixed_costs=scenario.has_cost_matrix,
        preset=solver.preset,
        tolerance=solver.tolerance,
        timeout=solver.timeout,
        patience=solver.patience,
    )
    centre, side = scenario.bounds()
    monitor = settings.MonitorSettings(
        **_common(scenario),
        robots=robots,
        edges=tuple(name for edge in scenario.network.edges for name in edge),
        field=(*centre, side),
        radius=scenario.drive.radius or min(settings.DEFAULT_RADIUS, side / 25),
    )
    reports = [(name, MATCHER) for name in robots] if relayed else []
    nodes = [NodeSpec("matcher", namespace, matcher), NodeSpec("monitor", namespace, monitor)]
    return nodes + relay_nodes(scenario, namespace, reports)


def simulator_nodes(scenario: Scenario, publish_clock: bool = False) -> list[NodeSpec]:
    placed = [robot for robot in scenario.robots if robot.position]
    simulator = settings.SimulatorSettings(
        **_common(scenario),
        namespaces=tuple(robot.namespace for robot in placed),
        starts=tuple(n for robot in placed for n in (*(robot.position or ()), robot.heading)),
        publish_clock=publish_clock,
    )
    return [NodeSpec("simulator", scenario.prefix.strip("/"), simulator)]


def find_robot(scenario: Scenario, name: str) -> RobotSpec:
    """Return the robot with this name, or else with this namespace."""
    known = {r.namespace: r for r in scenario.robots} | {r.name: r for r in scenario.robots}
    if name not in known:
        raise InputError(f"{scenario.source}: has no robot '{name}'; {suggestion(name, known)}")
    return known[name]


def _common(scenario: Scenario) -> dict[str, Any]:
    return {"prefix": scenario.prefix, "frame": scenario.frame}


def _namespaces(scenario: Scenario, names: Iterable[str]) -> tuple[str, ...]:
    namespaces = {robot.name: robot.namespace for robot in scenario.robots} | {MATCHER: MATCHER}
    return tuple(namespaces[name] for name in names)


def _is_matcher_relayed(scenario: Scenario) -> bool:
    return scenario.network.matcher_link == "delayed" and not scenario.network.is_perfect
