"""The agent's parameters."""

import math
from dataclasses import dataclass

from glmm_matching.model import limits
from glmm_matching.model.scenario import METRICS, PRESETS, RobotSpec, Scenario, Solver
from glmm_matching.network.edge import HEARTBEAT, PERIOD
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    POSITIVE,
    Names,
    Numbers,
    RobotSettings,
    namespaces_of,
    robot_values,
)


@dataclass(frozen=True)
class AgentSettings(RobotSettings):
    neighbours: Names = parameter((), "The robots that this one exchanges waves with.")
    neighbour_namespaces: Names = parameter((), "Their namespaces, if not their names.")
    relayed: bool = parameter(False, "Take the neighbours' messages from a relay.")
    matcher_relayed: bool = parameter(False, "Take the station's messages from a relay.")
    period: float = parameter(PERIOD, "Seconds between steps.", (0.001, HEARTBEAT))
    preset: str = parameter(Solver.preset, "The form of the matching problem.", choices=PRESETS)
    metric: str = parameter(Solver.metric, "What a distance costs.", choices=METRICS)
    map: str = parameter("", "A Nav2 map file, on which costs are path lengths.")
    radius: float = parameter(DEFAULT_RADIUS, "The robot's radius on it, in metres.", POSITIVE)
    lease: bool = parameter(False, "Stop the robot when no acting matcher is heard.")
    range: float = parameter(math.inf, "The highest cost that the robot takes.", (0, math.inf))
    forbidden: Names = parameter((), "Targets that it must not take.")
    fixed_costs: bool = parameter(False, "Take the costs below, in place of distances.")
    cost_targets: Names = parameter((), "The targets that it has costs for.")
    costs: Numbers = parameter((), "Those costs. .inf forbids one.", (-limits.MAX_COST, math.inf))
    cost_topic: str = parameter("", "Where a planner sends the costs, in place of distances.")
    problem: str = parameter("", "A Python file with a problem to solve, in place of matching.")


def agent_settings(scenario: Scenario, own: RobotSpec, relayed: bool) -> AgentSettings:
    """Return the only settings that hold this robot's costs."""
    network, costs = scenario.network, own.costs or {}
    neighbours = network.neighbours(own.name)
    relayed = relayed and not network.is_perfect
    return AgentSettings(
        **robot_values(scenario, own),
        neighbours=tuple(neighbours),
        neighbour_namespaces=namespaces_of(scenario, neighbours),
        relayed=relayed,
        matcher_relayed=relayed and network.matcher_link == "delayed",
        preset=scenario.solver.preset,
        metric=scenario.solver.metric,
        map=scenario.map,
        radius=scenario.drive.radius or DEFAULT_RADIUS,
        lease=scenario.solver.lease,
        range=own.range,
        forbidden=tuple(sorted(own.forbidden)),
        fixed_costs=own.costs is not None,
        cost_targets=tuple(costs),
        costs=tuple(costs.values()),
        cost_topic=own.wiring.cost_topic and own.topic(own.wiring.cost_topic),
    )
