"""What a matcher is told of its fleet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from glmm_matching.errors import InputError
from glmm_matching.maps.paths import DEFAULT_RADIUS, robot_radius
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.scenario import Drive, Scenario, Solver
from glmm_matching.model.target import Target
from glmm_matching.scenario.digests import digests_of
from glmm_matching.scenario.rules import check_target


@dataclass(frozen=True)
class MatcherConfig:
    """The part of a scenario that a matcher needs. It holds no robot's costs."""

    robots: tuple[str, ...]
    namespaces: tuple[str, ...]
    targets: tuple[Target, ...]
    solver: Solver
    over_edges: bool = False
    """The fleet has no base station: each robot has a matcher."""
    has_cost_matrix: bool = False
    map: str = ""
    delay: float = 0.0
    """The longest that a message is known to take over one edge."""
    radius: float = DEFAULT_RADIUS
    tolerance: float = Drive.tolerance
    """The robots' radius, and how near a goal counts as arrived, in metres."""
    fleet: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    """The digests of the scenario's keys."""

    @staticmethod
    def of(scenario: Scenario, settings: Mapping[str, str] | None = None) -> "MatcherConfig":
        """Give the `settings` of the whole file, if the scenario is only a part of it."""
        network, own = scenario.network, digests_of(scenario)
        if settings is not None:
            of_targets = {key: digest for key, digest in own.items() if is_of_targets(key)}
            own = {
                key: digest for key, digest in settings.items() if not is_of_targets(key)
            } | of_targets
        return MatcherConfig(
            tuple(robot.name for robot in scenario.robots),
            tuple(robot.namespace for robot in scenario.robots),
            scenario.targets,
            scenario.solver,
            network.matcher_link == "edges",
            scenario.has_cost_matrix,
            scenario.map,
            network.delay[1] + network.jitter,
            robot_radius(scenario),
            scenario.drive.tolerance,
            scenario.name,
            own,
        )

    @cached_property
    def target_names(self) -> frozenset[str]:
        return frozenset(target.name for target in self.targets)

    def check(self, target: Target) -> None:
        """Raise `InputError` if the fleet cannot take this target while it runs."""
        what = f"target '{target.name}'"
        if self.has_cost_matrix and target.name not in self.target_names:
            raise InputError(f"the scenario's cost matrix has no column for the new {what}")
        if target.position and not all(abs(axis) <= MAX_COORDINATE for axis in target.position):
            raise InputError(f"{what} is at {target.position}, which is no position")
        check_target(target, self.solver.preset, self.map)


def is_of_targets(key: str) -> bool:
    return key.partition(".")[0] == "targets"
