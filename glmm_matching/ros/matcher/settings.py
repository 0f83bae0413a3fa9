"""The matcher's parameters, from a scenario and back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from glmm_matching.errors import InputError
from glmm_matching.maps.grid import load_map
from glmm_matching.model import limits
from glmm_matching.model.scenario import Drive, Scenario, Solver
from glmm_matching.model.target import Target
from glmm_matching.ros.common.member_settings import MemberSettings, member_values, shared_scenario
from glmm_matching.ros.common.parameters import keys_in, parameter, require_length
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    DEFAULT_SPEED,
    MACHINE,
    PLACE,
    POSITIVE,
    Names,
    Numbers,
    fleet_values,
)
from glmm_matching.scenario.rules import conflict
from glmm_matching.scenario.writing import as_text, given_keys

_OWN_PARAMETERS = ("demand", "heading", "dwell")
"""The keys of a target that are parameters. All others travel in `target_keys`."""


@dataclass(frozen=True)
class MatcherSettings(MemberSettings):
    """The parameters of a matcher, on a station or on a robot."""

    robot: str = parameter("", "The robot that it runs on. If empty, it is a station's.")
    machine: int = parameter(0, MACHINE, (0, limits.MAX_SEED))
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
    target_keys: Names = parameter((), "The other keys of each, as YAML: `{work: load}`.")
    radius: float = parameter(DEFAULT_RADIUS, "The robots' radius, in metres.", POSITIVE)
    speed: float = parameter(DEFAULT_SPEED, "Their speed, in metres a second.", POSITIVE)
    goal_tolerance: float = parameter(
        Drive.tolerance, "Metres from a goal that count as arrived.", POSITIVE
    )
    tolerance: float = parameter(Solver.tolerance, "The accepted gap, as a share of cost.", (0, 1))
    timeout: float = parameter(Solver.timeout, "Seconds until a problem is overdue.", (0, 1e9))
    patience: float = parameter(
        Solver.patience, "Seconds to wait for the whole fleet at the start.", (0, math.inf)
    )


def matcher_settings(
    scenario: Scenario, relayed: bool, host: str = "", storage: str = ""
) -> MatcherSettings:
    targets, solver, network = scenario.targets, scenario.solver, scenario.network
    other_keys = [given_keys(target, _OWN_PARAMETERS) for target in targets]
    return MatcherSettings(
        **fleet_values(scenario),
        **member_values(scenario, storage),
        robot=host,
        over_edges=network.matcher_link == "edges",
        relayed=relayed,
        delay=network.delay[1] + network.jitter,
        target_names=tuple(target.name for target in targets),
        target_positions=tuple(axis for target in targets for axis in target.position or ()),
        placeless_targets=tuple(target.name for target in targets if not target.position),
        target_demands=tuple(target.demand for target in targets),
        target_headings=_numbers([target.heading for target in targets]),
        target_dwells=_numbers([target.dwell for target in targets]),
        target_keys=tuple(map(as_text, other_keys)) if any(other_keys) else (),
        radius=scenario.drive.radius or DEFAULT_RADIUS,
        speed=scenario.drive.speed or DEFAULT_SPEED,
        goal_tolerance=scenario.drive.tolerance,
        tolerance=solver.tolerance,
        timeout=solver.timeout,
        patience=solver.patience,
    )


def matcher_scenario(settings: MatcherSettings) -> Scenario:
    """Return the scenario as far as a matcher knows it: with no edges, and no robot's own keys."""
    s, shared = settings, shared_scenario(settings)
    if not s.robots:
        raise InputError("parameter 'robots' must name at least one robot")
    if s.map:
        load_map(s.map)  # a bad one is refused now, and not at the first edit
    link = "edges" if s.over_edges or s.robot else "direct"
    return replace(
        shared,
        targets=_targets(s),
        network=replace(shared.network, delay=(s.delay, s.delay), matcher_link=link),
        solver=replace(
            shared.solver, tolerance=s.tolerance, timeout=s.timeout, patience=s.patience
        ),
        drive=Drive(s.radius, s.speed, s.goal_tolerance),
    )


def _numbers(values: Sequence[float | None]) -> Numbers:
    if all(value is None for value in values):
        return ()
    return tuple(math.inf if value is None else value for value in values)


def _targets(settings: MatcherSettings) -> tuple[Target, ...]:
    names, numbers = settings.target_names, settings.target_positions
    placeless = set(settings.placeless_targets)
    placed = [name for name in names if name not in placeless]
    if len(set(names)) < len(names):
        raise InputError("parameter 'target_names' has a name twice")
    require_length("target_positions", numbers, 3 * len(placed))
    for name in ("target_demands", "target_headings", "target_dwells", "target_keys"):
        require_length(name, getattr(settings, name), 0, len(names))
    points = zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True)
    positions = dict(zip(placed, points, strict=True))
    demands = settings.target_demands or (1,) * len(names)
    headings, dwells = (
        [None if value == math.inf else value for value in values or (math.inf,) * len(names)]
        for values in (settings.target_headings, settings.target_dwells)
    )
    targets = []
    for number, name in enumerate(names):
        text = settings.target_keys[number] if settings.target_keys else ""
        keys = keys_in("target_keys", text, Target, _OWN_PARAMETERS)
        own = demands[number], headings[number], dwells[number]
        targets.append(Target(name, positions.get(name), *own, **keys))
        if cause := conflict(targets[-1]):
            raise InputError(f"parameter 'target_keys': '{name}' {cause}")
    return tuple(targets)
