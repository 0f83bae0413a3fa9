"""Which robots a follower has to wait for, and the words for that."""

from collections.abc import Iterable, Sequence

from glmm_matching.follower.local_planner import REACH
from glmm_matching.follower.other_robot import OtherRobot
from glmm_matching.maps.grid import Points

_TOUCHING = 2.2


def occupants(goal: complex, has_spot: bool, neighbours: Sequence[OtherRobot]) -> list[OtherRobot]:
    """Return the robots that leave no room at a goal, and will not be asked to make any."""
    parked = [o for o in neighbours if not o.is_gone and (o.is_in_place or o.is_fixed)]
    owners = [o for o in parked if not o.is_fixed and o.goal is not None and abs(o.goal - goal) < 2]
    return owners or ([] if has_spot else parked)


def dwelling_ahead(here: complex, path: Points, others: Iterable[OtherRobot]) -> list[OtherRobot]:
    """Return the dwelling robots that stand on what is left of a path."""
    dwelling = [other for other in others if other.is_dwelling and not other.is_fixed]
    if not (dwelling and path.size):
        return []
    rest = path[int(abs(path - here).argmin()) :]
    return [other for other in dwelling if abs(rest - other.position).min() < _TOUCHING]


def is_dwelling_near(here: complex, others: Iterable[OtherRobot]) -> bool:
    """Such a robot may stand where another has to go, to make room for us."""
    return any(o.is_dwelling and not o.is_fixed and abs(o.position - here) < REACH for o in others)


def is_team_whole(places: Sequence[complex], others: Iterable[OtherRobot]) -> bool:
    """Say whether a robot stands at each of the teammates' places."""
    arrived = [other for other in others if other.is_in_place]
    return all(any(is_bound_for(other, [place]) for other in arrived) for place in places)


def is_bound_for(other: OtherRobot, places: Iterable[complex]) -> bool:
    return other.goal is not None and any(abs(other.goal - place) < 1 for place in places)


def names(others: Iterable[OtherRobot]) -> str:
    return ", ".join(sorted(other.name for other in others if not other.is_gone)[:5])
