"""What an agent is told of its robot and its fleet."""

from collections.abc import Mapping
from dataclasses import dataclass

from glmm_matching.model.scenario import Scenario, Solver
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.neighbours import Identity


@dataclass(frozen=True)
class AgentConfig:
    """The part of a scenario that an agent needs, besides its costs."""

    identity: Identity
    solver: Solver
    settings: Mapping[str, str]
    """The digests of the scenario's keys."""
    return_to_contact: bool = False
    period: float = PERIOD

    @staticmethod
    def of(
        scenario: Scenario, robot: str, settings: Mapping[str, str], period: float = PERIOD
    ) -> "AgentConfig":
        network, namespaces = scenario.network, {r.name: r.namespace for r in scenario.robots}
        neighbours = tuple(network.neighbours(robot))
        identity = Identity(robot, namespaces, neighbours, scenario.name, network.is_adaptive)
        return AgentConfig(identity, scenario.solver, settings, network.return_to_contact, period)
