"""What is wrong, or suspect, only in a scenario as a whole."""

import math
from collections.abc import Mapping

from glmm_matching.errors import InputError, suggestion
from glmm_matching.maps.check import check_scenario
from glmm_matching.model import limits
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import RobotSpec, Scenario
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.rules import beyond_paper_preset


def check(scenario: Scenario, solver: Mapping[str, Value]) -> None:
    """`solver` holds that section's entries, for the places of errors."""
    if scenario.solver.preset == "paper":
        _check_paper_preset(scenario, solver["preset"])
    if scenario.solver.metric == "squared":
        _check_squares(scenario, solver["metric"])
    _check_topics(scenario)
    if _has_degrees(scenario):
        Value(None, scenario.source).warn(
            "the positions look like degrees of latitude and longitude, but are read as metres; "
            "convert them to UTM or to the map's frame"
        )
    _question_conditions(scenario)
    check_scenario(scenario)


def _question_conditions(scenario: Scenario) -> None:
    """Warn once of each name that no robot has. A robot that has it may yet join."""
    known = {
        "robot": [robot.name for robot in scenario.robots],
        "capability": [name for robot in scenario.robots for name in robot.capabilities],
    }
    seen = {(kind, name) for kind, names in known.items() for name in names}
    for target in scenario.targets:
        for kind, names in (("robot", target.robots), ("capability", target.requires)):
            for name in names:
                if (kind, name) not in seen:
                    seen.add((kind, name))
                    advice = suggestion(name, known[kind]) if known[kind] else "no robot has any"
                    Value(None, scenario.source).warn(
                        f"target '{target.name}' asks for the {kind} '{name}', "
                        f"which is not in this fleet unless it joins later; {advice}"
                    )


def _check_paper_preset(scenario: Scenario, entry: Value) -> None:
    if len(scenario.robots) != len(scenario.targets):
        cause = f"{len(scenario.robots)} robots for {len(scenario.targets)} targets"
    elif found := next(filter(None, map(beyond_paper_preset, scenario.targets)), ""):
        cause = found
    elif any(robot.is_restricted for robot in scenario.robots):
        cause = "forbidden pairs or ranges"
    elif len(scenario.robots) > limits.MAX_PAPER_ROBOTS:
        cause = f"more than {limits.MAX_PAPER_ROBOTS} robots"
    else:
        return
    raise entry.error(f"the paper preset cannot take {cause}; use 'preset: fast'")


def _check_squares(scenario: Scenario, entry: Value) -> None:
    if scenario.has_cost_matrix:
        raise entry.error("'squared' is for distances; square the 'costs' themselves")
    if (span := _span(_points(*scenario.robots, *scenario.targets))) ** 2 > limits.MAX_COST:
        raise entry.error(
            f"the positions span {span:.3g} m, whose square is past the limit of "
            f"{limits.MAX_COST:g} on a cost"
        )


def _check_topics(scenario: Scenario) -> None:
    """An edge's topics join two namespaces, so those of several levels can spell one twice."""
    namespaces = {robot.name: robot.namespace for robot in scenario.robots}
    longest = "/".join(sorted(namespaces.values(), key=len)[-2:])
    if len(f"{scenario.prefix}/waves/{longest}/delayed") > limits.MAX_FULL_TOPIC_LENGTH:
        raise InputError(
            f"{scenario.source}: an edge's topic would be past the limit of "
            f"{limits.MAX_FULL_TOPIC_LENGTH} characters; shorten the prefix or the namespaces"
        )
    if not any("/" in namespace for namespace in namespaces.values()):
        return
    uses = [(f"mail/_station/{own}", f"'{name}'") for name, own in namespaces.items()]
    uses += [
        (f"waves/{namespaces[a]}/{namespaces[b]}", f"the edge from '{a}' to '{b}'")
        for edge in scenario.network.edges
        for a, b in (edge, edge[::-1])
    ]
    users: dict[str, str] = {}
    for name, user in uses:
        for topic in (name, f"{name}/delayed"):
            if users.setdefault(topic, user) != user:
                raise InputError(
                    f"{scenario.source}: {users[topic]} and {user} would share the topic "
                    f"{scenario.prefix}/{topic}; change one of their namespaces"
                )


def _points(*places: RobotSpec | Target) -> list[Point]:
    return [place.position for place in places if place.position]


def _span(points: list[Point], axes: int = 3) -> float:
    columns = list(zip(*points, strict=True))[:axes]
    return math.hypot(*(max(column) - min(column) for column in columns))


def _has_degrees(scenario: Scenario) -> bool:
    """A site in degrees is a speck far from the origin, written with many decimals."""
    robots, targets = _points(*scenario.robots), _points(*scenario.targets)
    # Robots alone, or targets alone, may be close together in metres too.
    return _is_speck(robots + targets, 3, 3) or any(
        _is_speck(points, 0.1, 2) for points in (robots, targets, robots + targets)
    )


def _is_speck(points: list[Point], size: float, decimals: int) -> bool:
    """Say whether they fit on the globe within `size`, and mostly have more decimals than this."""
    if not (span := _span(points, axes=2)):
        return False
    low, high = sorted(max(abs(point[axis]) for point in points) for axis in (0, 1))
    figures = [figure for point in points for figure in point[:2]]
    is_fine = sum(round(figure, decimals) != figure for figure in figures) > len(figures) / 2
    return is_fine and low <= 90 and 2 < high <= 180 and span < min(high / 20, size)
