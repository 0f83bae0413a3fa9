"""The matcher's parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from glmm_matching.errors import InputError
from glmm_matching.maps.grid import load_map
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.model import limits
from glmm_matching.model.scenario import METRICS, PRESETS, Scenario, Solver
from glmm_matching.model.target import Target
from glmm_matching.ros.common.parameters import parameter, require_length
from glmm_matching.ros.common.settings import (
    PLACE,
    Names,
    Numbers,
    StationSettings,
    fleet_values,
    namespaces_of,
)


@dataclass(frozen=True)
class MatcherSettings(StationSettings):
    namespaces: Names = parameter((), "The robots' namespaces, if not their names.")
    robot: str = parameter("", "The robot that it runs on. If empty, it is a station's.")
    over_edges: bool = parameter(False, "The fleet needs no station, so a station's only watches.")
    relayed: bool = parameter(False, "Take the robots' messages from a relay.")
    delay: float = parameter(0.0, "The most seconds that an edge is known to take.", (0, 1e3))
    target_names: Names = parameter((), "The first targets.")
    target_positions: Numbers = parameter((), "x, y and z of each, in one list.", PLACE)
    placeless_targets: Names = parameter((), "Those that have no position, and are left out of it.")
    target_demands: tuple[int, ...] = parameter(
        (), "How many robots each wants, if not one.", (1, limits.MAX_DEMAND)
    )
    target_headings: Numbers = parameter((), "The heading of each, or .inf.", (-6.3, math.inf))
    target_dwells: Numbers = parameter((), "The dwell of each, or .inf.", (0, math.inf))
    map: str = parameter("", "A Nav2 map file. Targets in its walls are refused.")
    fixed_costs: bool = parameter(False, "Refuse new targets, since robots have no cost for them.")
    preset: str = parameter(Solver.preset, "The same as the agents'.", choices=PRESETS)
    metric: str = parameter(Solver.metric, "The same as the agents'.", choices=METRICS)
    lease: bool = parameter(False, "The same as the agents'.")
    tolerance: float = parameter(Solver.tolerance, "The accepted gap, as a share of cost.", (0, 1))
    timeout: float = parameter(Solver.timeout, "Seconds until a problem is overdue.", (0, 1e9))
    patience: float = parameter(
        Solver.patience, "Seconds to wait for the whole fleet at the start.", (0, math.inf)
    )


def matcher_settings(scenario: Scenario, relayed: bool, host: str = "") -> MatcherSettings:
    robots, targets = tuple(robot.name for robot in scenario.robots), scenario.targets
    solver, config = scenario.solver, MatcherConfig.of(scenario)
    return MatcherSettings(
        **fleet_values(scenario),
        robots=robots,
        namespaces=namespaces_of(scenario, robots),
        robot=host,
        over_edges=config.over_edges,
        relayed=relayed,
        delay=config.delay,
        target_names=tuple(target.name for target in targets),
        target_positions=tuple(axis for target in targets for axis in target.position or ()),
        placeless_targets=tuple(target.name for target in targets if not target.position),
        target_demands=tuple(target.demand for target in targets),
        target_headings=_numbers([target.heading for target in targets]),
        target_dwells=_numbers([target.dwell for target in targets]),
        map=scenario.map,
        fixed_costs=scenario.has_cost_matrix,
        preset=solver.preset,
        metric=solver.metric,
        lease=solver.lease,
        tolerance=solver.tolerance,
        timeout=solver.timeout,
        patience=solver.patience,
    )


def config_of(settings: MatcherSettings) -> MatcherConfig:
    s = settings
    if s.map:
        load_map(s.map)  # a bad one is refused now, and not at the first edit
    solver = Solver(s.preset, s.tolerance, s.timeout, s.patience, s.metric, s.lease)
    over_edges = s.over_edges or bool(s.robot)
    return MatcherConfig(s.robots, _targets(s), solver, over_edges, s.fixed_costs, s.map, s.delay)


def _numbers(values: Sequence[float | None]) -> Numbers:
    if all(value is None for value in values):
        return ()
    return tuple(math.inf if value is None else value for value in values)


def _targets(settings: MatcherSettings) -> tuple[Target, ...]:
    names, numbers = settings.target_names, settings.target_positions
    placed = [name for name in names if name not in settings.placeless_targets]
    if len(set(names)) < len(names):
        raise InputError("parameter 'target_names' has a name twice")
    require_length("target_positions", numbers, 3 * len(placed))
    for name in ("target_demands", "target_headings", "target_dwells"):
        require_length(name, getattr(settings, name), 0, len(names))
    points = zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True)
    positions = dict(zip(placed, points, strict=True))
    demands = settings.target_demands or (1,) * len(names)
    headings, dwells = (
        [None if value == math.inf else value for value in values or (math.inf,) * len(names)]
        for values in (settings.target_headings, settings.target_dwells)
    )
    return tuple(map(Target, names, map(positions.get, names), demands, headings, dwells))
