"""What it costs to drive over each spot near a robot."""

import math
from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.follower.lines import Lines
from glmm_matching.follower.other_robot import OtherRobot, Rank
from glmm_matching.maps.clearance import clearance_of
from glmm_matching.maps.grid import Grid, Points

MARGIN = 0.09
"""The least room that a plan leaves. A gap a fifth wider than the robot has 0.2 on each side."""
BERTH = 0.8
"""The room that a plan leaves where it can."""

# Costs, on top of 1 for open ground.
_CLOSE, _IN_A_LANE, _PUSHING = 2.0, 2.0, 2.0


class Walls:
    """The map's walls, as the room that they leave a robot."""

    def __init__(self, grid: Grid | None, radius: float) -> None:
        self._clearance = clearance_of(grid, radius) if grid else None
        self._radius = radius

    def room(self, points: Points) -> Array:
        """Return the room between a wall and a robot at each point, up to the berth."""
        if not self._clearance:
            return np.full(len(points), BERTH)
        radius = self._radius
        return self._clearance.at(points * radius, (1 + BERTH) * radius) / radius - 1


class Costmap:
    """The cost of driving near walls and other robots, as a robot of some rank sees it."""

    def __init__(self, walls: Walls, others: Sequence[OtherRobot], name: str, rank: Rank) -> None:
        self.walls, self.others = walls, others
        self.superiors = [
            o for o in others if o.rank < rank and not o.is_fixed and name not in o.rank.chain
        ]
        self.lanes = Lines(other.route for other in self.superiors)
        """Where those with the right of way are going."""
        unmoving = (o for o in others if (o.is_fixed or o.is_dwelling) and not o.is_gone)
        self._firm = [*self.superiors, *unmoving]
        self.firm = Lines(other.claim for other in self._firm)
        """What will not make room."""
        self._standing: Lines | None = None

    @property
    def standing(self) -> Lines:
        """Those that would make room, but are better left in peace."""
        if self._standing is None:
            firm = {other.name for other in self._firm}
            self._standing = Lines(
                other.claim[-1:]
                for other in self.others
                if other.name not in firm and (other.is_gone or len(other.claim) == 1)
            )
        return self._standing

    def costs(self, start: complex, points: Points, margin: float = MARGIN) -> Array:
        """Return the cost for each unit of length, or inf where the robot may not be."""
        points = np.append(start, points)
        costs = np.ones(len(points))
        rooms = [self.walls.room(points)] + ([self.firm.distance(points) - 2] if self.firm else [])
        for room in rooms:
            costs += _CLOSE * _nearness(room) ** 2
            least: Array | float = margin
            if room[0] < margin:  # a robot that starts too close may only move away
                least = np.minimum(margin, room[0] - 1e-6 + 0.1 * np.abs(points - start) ** 2)
            costs[room < least] = math.inf
        if self.lanes:
            costs += _IN_A_LANE * _nearness(self.lanes.distance(points) - 2.2).clip(max=1.5)
        if self.standing:
            room = self.standing.distance(points) - 2
            costs += _nearness(room).clip(max=1) ** 2
            costs += _PUSHING * np.where(room < 2 * MARGIN, 1 - 1.5 * room, 0)
        return costs[1:]


def _nearness(room: Array) -> Array:
    return np.maximum(1 - room / BERTH, 0)
