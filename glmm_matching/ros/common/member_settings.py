"""The parameters that the agent and the matcher share, as the nodes that make up the fleet."""

from dataclasses import dataclass
from typing import Any

from glmm_matching.errors import InputError
from glmm_matching.model.scenario import METRICS, PRESETS, Network, RobotSpec, Scenario, Solver
from glmm_matching.ros.common.parameters import parameter, require_length
from glmm_matching.ros.common.settings import FleetSettings, Names
from glmm_matching.scenario.digests import digests_of

_OWN_DIGESTS = ("metric", "frame", "map", "preset", "lease")
"""The keys that are parameters of both nodes, so that each knows their digests for itself."""


@dataclass(frozen=True)
class MemberSettings(FleetSettings):
    """The parameters of a node that takes part in the fleet's decisions."""

    fleet: str = parameter("", "The fleet's name. Nodes with another are not part of it.")
    robots: Names = parameter((), "The names of all robots that the scenario lists.")
    namespaces: Names = parameter((), "Their namespaces, if not their names.")
    storage: str = parameter("", "A folder for the fleet's state. If empty, nothing is kept.")
    adaptive: bool = parameter(False, "The topology is `auto`, so robots may choose new links.")
    return_to_contact: bool = parameter(False, "An idle robot that is cut off drives back.")
    preset: str = parameter(Solver.preset, "The form of the matching problem.", choices=PRESETS)
    metric: str = parameter(Solver.metric, "What a distance costs.", choices=METRICS)
    lease: bool = parameter(False, "A robot stops when it hears no acting matcher.")
    map: str = parameter("", "A Nav2 map file. Costs are path lengths on it.")
    fixed_costs: bool = parameter(False, "Costs come from a matrix, so new targets are refused.")
    digests: Names = parameter((), "KEY=DIGEST for each scenario key on which nodes must agree.")


def member_values(scenario: Scenario, storage: str) -> dict[str, Any]:
    return {
        "fleet": scenario.name,
        "robots": tuple(robot.name for robot in scenario.robots),
        "namespaces": tuple(robot.namespace for robot in scenario.robots),
        "storage": storage,
        "adaptive": scenario.network.is_adaptive,
        "return_to_contact": scenario.network.return_to_contact,
        "preset": scenario.solver.preset,
        "metric": scenario.solver.metric,
        "lease": scenario.solver.lease,
        "map": scenario.map,
        "fixed_costs": scenario.has_cost_matrix,
        "digests": tuple(f"{key}={digest}" for key, digest in digests_of(scenario).items()),
    }


def shared_scenario(settings: MemberSettings) -> Scenario:
    """Return what both nodes know of the scenario. Of a robot, that is its name and namespace."""
    s = settings
    require_length("namespaces", s.namespaces, 0, len(s.robots))
    robots = tuple(
        RobotSpec(name, namespace, costs={} if s.fixed_costs else None)
        for name, namespace in zip(s.robots, s.namespaces or s.robots, strict=True)
    )
    return Scenario(
        robots,
        targets=(),
        network=Network(is_adaptive=s.adaptive, return_to_contact=s.return_to_contact),
        solver=Solver(preset=s.preset, metric=s.metric, lease=s.lease),
        prefix=s.prefix,
        frame=s.frame,
        map=s.map,
        name=s.fleet,
    )


def node_digests(settings: MemberSettings) -> dict[str, str]:
    """Return the digests of the node's file. A node that was started by hand has only some."""
    given = {}
    for entry in settings.digests:
        key, _, digest = entry.partition("=")
        if not (key and digest):
            raise InputError(f"parameter 'digests' must have entries KEY=DIGEST, got {entry!r}")
        given[key] = digest
    own = digests_of(shared_scenario(settings))
    return given | {key: own[key] for key in _OWN_DIGESTS}
