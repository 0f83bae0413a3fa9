"""What a matcher is told of its fleet."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from glmm_matching.errors import InputError
from glmm_matching.maps.check import check_place
from glmm_matching.maps.grid import load_map
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.scenario import Scenario, Solver
from glmm_matching.model.target import Target


@dataclass(frozen=True)
class MatcherConfig:
    robots: tuple[str, ...]
    targets: tuple[Target, ...]
    solver: Solver
    over_edges: bool = False
    has_cost_matrix: bool = False
    map: str = ""
    delay: float = 0.0
    """The longest that a message is known to take over one edge."""

    @staticmethod
    def of(scenario: Scenario) -> "MatcherConfig":
        network = scenario.network
        return MatcherConfig(
            tuple(robot.name for robot in scenario.robots),
            scenario.targets,
            scenario.solver,
            network.matcher_link == "edges",
            scenario.has_cost_matrix,
            scenario.map,
            network.delay[1] + network.jitter,
        )

    @cached_property
    def source(self) -> str:
        return hashlib.sha256(repr(self.targets).encode()).hexdigest()[:12]

    @cached_property
    def target_names(self) -> frozenset[str]:
        return frozenset(target.name for target in self.targets)

    def check(self, target: Target) -> None:
        """Raise `InputError` if the fleet cannot take this target while it runs."""
        what = f"target '{target.name}'"
        if self.has_cost_matrix and target.name not in self.target_names:
            raise InputError(f"the scenario's cost matrix has no column for the new {what}")
        if self.solver.preset == "paper" and (target.demand > 1 or target.dwell is not None):
            raise InputError(f"the paper preset cannot take the demand or the dwell of {what}")
        if target.position and not all(abs(axis) <= MAX_COORDINATE for axis in target.position):
            raise InputError(f"{what} is at {target.position}, which is no position")
        if target.position and self.map:
            check_place(load_map(self.map), target.position, what)
