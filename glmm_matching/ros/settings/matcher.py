"""The matcher's parameters."""

import math
from dataclasses import dataclass

from glmm_matching.ros.parameters import parameter
from glmm_matching.ros.settings.common import (
    PLACE,
    Names,
    Numbers,
    StationSettings,
    fleet_values,
    namespaces_of,
)
from glmm_matching.scenario import limits
from glmm_matching.scenario.model import (
    PRESETS,
    Scenario,
    Solver,
)


@dataclass(frozen=True)
class MatcherSettings(StationSettings):
    namespaces: Names = parameter((), "The robots' namespaces, if not their names.")
    relayed: bool = parameter(False, "Take the robots' reports from a relay.")
    target_names: Names = parameter((), "The first targets.")
    target_positions: Numbers = parameter((), "x, y and z of each, in one list.", PLACE)
    placeless_targets: Names = parameter((), "Those that have no position, and are left out of it.")
    target_demands: tuple[int, ...] = parameter(
        (), "How many robots each wants, if not one.", (1, limits.MAX_DEMAND)
    )
    fixed_costs: bool = parameter(False, "Refuse new targets, since robots have no cost for them.")
    preset: str = parameter(Solver.preset, "The same as the agents'.", choices=PRESETS)
    tolerance: float = parameter(Solver.tolerance, "The accepted gap, as a share of cost.", (0, 1))
    timeout: float = parameter(Solver.timeout, "Seconds until a problem is overdue.", (0, 1e9))
    patience: float = parameter(
        Solver.patience, "Seconds to wait for the whole fleet at the start.", (0, math.inf)
    )


def matcher_settings(scenario: Scenario, relayed: bool) -> MatcherSettings:
    robots, targets = tuple(robot.name for robot in scenario.robots), scenario.targets
    solver = scenario.solver
    return MatcherSettings(
        **fleet_values(scenario),
        robots=robots,
        namespaces=namespaces_of(scenario, robots),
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
