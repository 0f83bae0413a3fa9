"""Where the built-in follower can stand. Costs use its rule, so no robot is sent in vain."""

import math

import numpy as np

from glmm_matching.maps.clearance import clearance_of
from glmm_matching.maps.grid import Grid
from glmm_matching.model.target import Target

STANDING_ROOM = 0.1
"""The least gap between a standing robot and a wall, in radii."""
NEARBY = 0.9 * np.append(
    0, np.outer(np.arange(1, 25) / 24, np.exp(1j * math.tau * np.arange(24) / 24))
)
"""Where a robot may stand in place of its goal, in tolerances from it, nearest first."""


def too_near_a_wall(grid: Grid, radius: float, tolerance: float, target: Target) -> str:
    """Say why a robot with the follower could not arrive at one of the target's stops, if so."""
    if target.demand > 1:
        return ""  # a team's places move aside to open ground
    clearance, needed = clearance_of(grid, radius), (1 + STANDING_ROOM) * radius
    for number, stop in enumerate(target.stops):
        if not stop.position:
            continue
        goal = np.array([complex(*stop.position[:2])])
        (own,) = clearance.at(goal, 2 * needed)
        if own < needed and clearance.at(goal + tolerance * NEARBY, 2 * needed).max() < needed:
            return (
                f"{f'its stop {number}' if number else 'it'} is {max(own, 0):.2f} m from a wall, "
                f"so a robot of radius {radius:g} m cannot stand within {tolerance:g} m of it"
            )
    return ""
