"""The next few metres of a robot's way: on to its goal, or aside for another robot."""

import math
from typing import NamedTuple

import numpy as np

from glmm_matching.follower.costmap import BERTH, MARGIN, Costmap
from glmm_matching.follower.lattice import Lattice
from glmm_matching.follower.lines import STEP, Lines, sampled
from glmm_matching.maps.grid import Points

REACH = 12.0
"""How far a search looks."""
ASIDE = 2.25
"""How far a refuge is from a lane, at least."""

_COARSE, _FINE = 0.5, 0.2
"""Pitches. The fine one finds each gap that is a fifth wider than the robot."""
_NEARLY_FREE = 1.15


class Onward(NamedTuple):
    """A stretch of way along the global path, around other robots."""

    corners: list[complex]
    obstacle: complex | None = None
    """The point of the global path at which the way is blocked."""


def onward(costmap: Costmap, start: complex, global_path: Points, reach: float) -> Onward | None:
    """Return a way to as late a point of the global path as can be had, if there is any."""
    nearest = int(abs(global_path - start).argmin())
    end = complex(global_path[min(nearest + int(max(reach, REACH) / STEP), len(global_path) - 1)])
    costs = costmap.costs(start, sampled([start, end]))
    if not costs.size or (costs.mean() < _NEARLY_FREE + 1 / costs.size and costs.max() < 2.5):
        return Onward([start, end])
    found = None
    for pitch in (_COARSE, _FINE):
        found = _along(Lattice(costmap, start, pitch, REACH), global_path) or found
        if found and found.obstacle is None:
            break
    return found


def _along(lattice: Lattice, global_path: Points) -> Onward | None:
    (inside,) = np.nonzero(lattice.depth(global_path) > 0)
    reached = inside[lattice.reaches(global_path[inside])]
    if not reached.size:
        return None
    last = int(reached[-1])
    end, is_goal = complex(global_path[last]), last == len(global_path) - 1
    misses = abs(lattice.points - end)
    end_costs = 30 * misses if is_goal else misses + lattice.costs
    corners = lattice.way(np.where(misses < 1.5, end_costs, math.inf))
    if corners is None:
        return None
    if not is_goal:
        return Onward(corners, complex(global_path[last + 1]) if last + 1 in inside else None)
    for kept in (corners[:-1], corners):
        if kept and lattice.leg_cost(kept[-1], end) < math.inf:
            return Onward([*kept, end])
    return Onward(corners, end)


class Door(NamedTuple):
    """A robot will park at `place`. One that makes room for it must not end up shut in."""

    place: complex
    outside: complex


def aside(
    costmap: Costmap, start: complex, lanes: Lines, home: complex, door: Door | None
) -> list[complex] | None:
    """Return a way to a refuge off the lanes, or None if the robot is cornered."""
    for reach in (5.0, REACH):
        lattice = Lattice(costmap, start, _FINE, reach)
        points = lattice.points
        distances = lanes.distance(points)
        costs = 2 * lattice.costs + 0.3 * abs(points - home)
        costs += 4 * np.maximum(2 + BERTH - distances, 0)
        # In a long corridor the lane fills the lattice, and its far edge has to do for now.
        is_far = (lattice.depth(points) < _FINE) & (reach == REACH)
        costs += np.where(distances >= ASIDE, 0, np.where(is_far, 100, math.inf))
        if door:
            is_open = (costmap.walls.room(points) >= MARGIN) & (abs(points - door.place) > 2)
            costs[~lattice.joined(is_open, door.outside)] = math.inf
        if corners := lattice.way(costs):
            return corners
    return None
