"""A scenario's robots on its map."""

from collections.abc import Mapping

from glmm_matching.maps.grid import load_map
from glmm_matching.maps.planner import Planner
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Scenario

DEFAULT_RADIUS = 0.18


def robot_radius(scenario: Scenario) -> float:
    return scenario.drive.radius or DEFAULT_RADIUS


def planner_for(scenario: Scenario, has_follower: bool = False) -> Planner | None:
    if not scenario.map:
        return None
    tolerance = scenario.drive.tolerance if has_follower else None
    return Planner(load_map(scenario.map), robot_radius(scenario), tolerance)


def paths_for(scenario: Scenario, goals: Mapping[str, Point]) -> dict[str, list[list[float]]]:
    """Return each robot's way from its position in the scenario to its goal, where it has one."""
    planner, paths = planner_for(scenario), {}
    for robot in scenario.robots:
        goal = goals.get(robot.name)
        if planner and robot.position and goal and (path := planner.path(robot.position, goal)):
            paths[robot.name] = [[round(x, 6), round(y, 6)] for x, y in path]
    return paths
