"""The agent's parameters, from a scenario and back."""

import math
from dataclasses import dataclass, replace

from glmm_matching.model import limits
from glmm_matching.model.scenario import Battery, Drive, RobotSpec, Scenario, Wiring
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.link import HEARTBEAT
from glmm_matching.ros.common.member_settings import MemberSettings, member_values, shared_scenario
from glmm_matching.ros.common.parameters import keys_in, parameter, require_length
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    DEFAULT_SPEED,
    POSITIVE,
    Names,
    Numbers,
    RobotSettings,
    namespaces_of,
    robot_values,
)
from glmm_matching.scenario.writing import as_text, given_keys

_OWN_PARAMETERS = ("heading", "range")
"""The keys of a robot that are parameters. All others travel in `robot_keys`."""


@dataclass(frozen=True)
class AgentSettings(RobotSettings, MemberSettings):
    """The parameters of a robot's agent, which are the only ones that hold its costs."""

    neighbours: Names = parameter((), "The robots that this one exchanges waves with.")
    neighbour_namespaces: Names = parameter((), "Their namespaces, if not their names.")
    relayed: bool = parameter(False, "Take the neighbours' messages from a relay.")
    matcher_relayed: bool = parameter(False, "Take the station's messages from a relay.")
    period: float = parameter(PERIOD, "Seconds between steps.", (0.001, HEARTBEAT))
    radius: float = parameter(DEFAULT_RADIUS, "The robot's radius on the map, in metres.", POSITIVE)
    speed: float = parameter(DEFAULT_SPEED, "Its speed, in metres a second.", POSITIVE)
    goal_tolerance: float = parameter(
        Drive.tolerance, "Metres from a goal that count as arrived.", POSITIVE
    )
    follower: bool = parameter(False, "It has the follower, so takes no target too near a wall.")
    range: float = parameter(math.inf, "The highest cost that the robot takes.", (0, math.inf))
    robot_keys: str = parameter("", "Its other keys, as YAML: `{capabilities: [lift]}`.")
    forbidden: Names = parameter((), "Targets that it must not take.")
    cost_targets: Names = parameter((), "The targets that it has fixed costs for.")
    costs: Numbers = parameter((), "Those costs. .inf forbids one.", (-limits.MAX_COST, math.inf))
    cost_topic: str = parameter("", "Where a planner sends the costs, in place of distances.")
    battery_topic: str = parameter("", "Where its BatteryState comes from. If empty, nowhere.")
    battery_low: float = parameter(Battery.low, "The charge below which it goes home.", (0, 1))
    battery_charged: float = parameter(Battery.charged, "The charge at which it returns.", (0, 1))
    work_timeout: float = parameter(
        Wiring.work_timeout, "Seconds that a stop's work may take.", POSITIVE
    )
    simulate_work: bool = parameter(False, "Work that no service offers succeeds by itself.")
    problem: str = parameter("", "A Python file with a problem to solve, in place of matching.")


def agent_settings(
    scenario: Scenario, own: RobotSpec, relayed: bool, storage: str = ""
) -> AgentSettings:
    network, costs, wiring = scenario.network, own.costs or {}, own.wiring
    neighbours = network.neighbours(own.name)
    relayed = relayed and not network.is_perfect
    other_keys = given_keys(own, _OWN_PARAMETERS)
    return AgentSettings(
        **robot_values(scenario, own),
        **member_values(scenario, storage),
        neighbours=tuple(neighbours),
        neighbour_namespaces=namespaces_of(scenario, neighbours),
        relayed=relayed,
        matcher_relayed=relayed and network.matcher_link == "delayed",
        radius=scenario.drive.radius or DEFAULT_RADIUS,
        speed=scenario.drive.speed or DEFAULT_SPEED,
        goal_tolerance=scenario.drive.tolerance,
        follower=wiring.follower,
        range=own.range,
        robot_keys=as_text(other_keys) if other_keys else "",
        forbidden=tuple(sorted(own.forbidden)),
        cost_targets=tuple(costs),
        costs=tuple(costs.values()),
        cost_topic=wiring.cost_topic and own.topic(wiring.cost_topic),
        battery_topic=wiring.battery_topic and own.topic(wiring.battery_topic),
        battery_low=scenario.battery.low,
        battery_charged=scenario.battery.charged,
        work_timeout=wiring.work_timeout,
    )


def robot_of(settings: AgentSettings, identity: RobotSpec) -> RobotSpec:
    """Return the agent's robot. `identity` has the name and the namespace that the node found."""
    s = settings
    require_length("costs", s.costs, len(s.cost_targets))
    require_length("start", s.start, 0, 2, 3)
    costs = dict(zip(s.cost_targets, s.costs, strict=True))
    return RobotSpec(
        identity.name,
        identity.namespace,
        (s.start[0], s.start[1], (*s.start, 0.0)[2]) if s.start else None,
        heading=s.heading,
        range=s.range,
        forbidden=frozenset(s.forbidden),
        costs=costs if s.fixed_costs or costs else None,
        wiring=Wiring(
            cost_topic=s.cost_topic,
            battery_topic=s.battery_topic,
            follower=s.follower,
            work_timeout=s.work_timeout,
        ),
        **keys_in("robot_keys", s.robot_keys, RobotSpec, _OWN_PARAMETERS),
    )


def agent_scenario(settings: AgentSettings, own: RobotSpec) -> Scenario:
    """Return the scenario as far as this robot's agent knows it: its own edges, and no targets."""
    s, shared = settings, shared_scenario(settings)
    require_length("neighbour_namespaces", s.neighbour_namespaces, 0, len(s.neighbours))
    robots = {robot.name: robot for robot in shared.robots} | {own.name: own}
    for name, namespace in zip(s.neighbours, s.neighbour_namespaces or s.neighbours, strict=True):
        robots.setdefault(name, RobotSpec(name, namespace))
    return replace(
        shared,
        robots=tuple(robots.values()),
        network=replace(shared.network, edges=tuple((own.name, name) for name in s.neighbours)),
        drive=Drive(s.radius, s.speed, s.goal_tolerance),
        battery=Battery(s.battery_low, s.battery_charged),
    )
