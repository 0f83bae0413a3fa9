"""What can be told of a scenario's driving before it starts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from glmm_matching.follower.costmap import Walls
from glmm_matching.follower.destination import free_spot, places_at
from glmm_matching.maps.grid import load_map
from glmm_matching.maps.paths import robot_radius
from glmm_matching.model.scenario import Drive, RobotSpec, Scenario
from glmm_matching.model.target import Target
from glmm_matching.model.team import ring_radius

_SMALLEST = 0.02
"""Metres. Robots are not shrunk further for places that all but coincide."""
_MOST_WARNINGS = 5
"""Of each kind."""


def fitted(scenario: Scenario) -> Drive:
    """Fill in a radius and a speed that suit the layout, and keep a demo short."""
    drive, (_, side) = scenario.drive, scenario.bounds()
    if scenario.map:  # the costs hold for this radius
        radius = robot_radius(scenario)
        return replace(drive, radius=radius, speed=drive.speed or min(side / 8, 8 * radius))
    largest = min(_largest_radius(scenario.robots), _largest_radius(scenario.targets))
    radius = drive.radius or min(side / 150, max(largest, _SMALLEST))
    return replace(drive, radius=radius, speed=drive.speed or min(side / 8, 60 * radius))


def warnings(scenario: Scenario) -> list[str]:
    """Return what will keep the built-in simulator's robots from arriving."""
    radius = fitted(scenario).radius or 0.0
    walls = Walls(load_map(scenario.map) if scenario.map else None, radius)
    robots = [(r.name, complex(*r.position[:2]) / radius) for r in scenario.robots if r.position]
    goals = [
        (target.name, place)
        for target in scenario.targets
        if target.position
        for place in places_at(target, radius, walls)[: len(robots)]
    ]
    size, tolerance = f"robots of radius {radius:g} m", scenario.drive.tolerance / radius
    staying = {target.name for target in scenario.targets if target.dwell is None}
    kinds = [
        (f"{a} and {b} overlap at the start, as {size}" for a, b in _overlaps(robots)),
        (
            f"the goals {a} and {b} are too close together for {size}"
            for a, b in _overlaps([goal for goal in goals if goal[0] in staying])
        ),
        (
            f"the goal {name} is too close to a wall for {size}"
            for name, point in goals
            if scenario.map and free_spot(point, tolerance, walls) is None
        ),
        _heights(scenario),
    ]
    return [text for kind in kinds for text in dict.fromkeys(islice(kind, _MOST_WARNINGS))]


def _largest_radius(things: Sequence[RobotSpec | Target]) -> float:
    """Return the radius that leaves a radius between robots at any two of these places."""
    placed = [(complex(*t.position[:2]), getattr(t, "demand", 1)) for t in things if t.position]
    points = np.array([point for point, _ in placed])
    reaches = np.array([1.5 + ring_radius(count, 1.0) for _, count in placed])
    largest = math.inf
    for index in range(1, len(points)):
        radii = abs(points[:index] - points[index]) / (reaches[:index] + reaches[index])
        largest = float(radii.min(initial=largest, where=radii > 0))
    return largest


def _overlaps(places: Sequence[tuple[str, complex]]) -> Iterator[tuple[str, str]]:
    points = np.array([point for _, point in places])
    for index, (name, point) in enumerate(places):
        for other in np.flatnonzero(abs(points[:index] - point) < 2).tolist():
            yield places[other][0], name


def _heights(scenario: Scenario) -> Iterator[str]:
    floors = {robot.position[2] for robot in scenario.robots if robot.position}
    for target in scenario.targets:
        if target.position and floors:
            rise = min(abs(target.position[2] - floor) for floor in floors)
            if rise > scenario.drive.tolerance:
                yield (
                    f"the goal {target.name} is {rise:.3g} m from any robot's height, "
                    "and the follower drives on the floor alone"
                )
