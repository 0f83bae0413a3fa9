"""Where exactly a robot is to stand."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.follower.costmap import MARGIN, Walls
from glmm_matching.follower.lines import Lines, sampled
from glmm_matching.follower.other_robot import OtherRobot
from glmm_matching.maps.grid import Points
from glmm_matching.maps.standing import NEARBY, STANDING_ROOM
from glmm_matching.model.target import Target
from glmm_matching.model.team import place_around

_ELBOW_ROOM = 2.6


def places_at(target: Target, radius: float, walls: Walls) -> list[complex]:
    """Return the robots' places in a ring around a target, or beside it if walls cut the ring."""
    assert target.position is not None
    centre, count = complex(*target.position[:2]) / radius, target.demand
    if count <= 1:
        return [centre]
    ring = [place_around((centre.real, centre.imag, 0), i, count, 1.0) for i in range(count)]
    places = [complex(x, y) for x, y, _ in ring]
    if not all(_is_open(walls, centre, point) for point in places):
        chosen: list[complex] = []
        for point in (centre + _ELBOW_ROOM * count * NEARBY / abs(NEARBY[-1])).tolist():
            is_free = all(abs(point - taken) >= _ELBOW_ROOM for taken in chosen)
            if len(chosen) < count and is_free and _is_open(walls, centre, point):
                chosen.append(point)
        places[: len(chosen)] = chosen
    return places


def _is_open(walls: Walls, centre: complex, point: complex) -> bool:
    room = walls.room(np.append(sampled([centre, point], 0.1), point))
    return bool(room[-1] > 2 * MARGIN and room.min() > -1)


def free_spot(
    goal: complex, tolerance: float, walls: Walls, others: Sequence[OtherRobot] = ()
) -> complex | None:
    """Return the point nearest to the goal, within the tolerance, where a robot can stay."""
    parked = Lines(
        [other.position if other.is_fixed or other.goal is None else other.goal]
        for other in others
        if not other.is_gone and (other.is_fixed or other.is_in_place)
    )

    def fitting(points: Points) -> Points:
        return points[(walls.room(points) >= STANDING_ROOM) & (parked.distance(points) >= 2.13)]

    if fitting(np.array([goal])).size:
        return goal
    spots = fitting(goal + tolerance * NEARBY)
    return complex(spots[0]) if spots.size else None


def height_misfit(target: Target | None, z: float, radius: float, tolerance: float) -> str:
    """Say why a robot at this height cannot reach the target's, if so. Lengths are in metres."""
    height = target.position[2] if target and target.position else z
    # For a goal on the floor, the pose may be that of a marker on top of the robot.
    if abs(height - z) <= (tolerance if height else max(tolerance, 2 * radius)):
        return ""
    side = "above" if height > z else "below"
    return (
        f"the goal is {abs(height - z):.3g} m {side} the robot, "
        "and the follower drives on the floor alone"
    )
