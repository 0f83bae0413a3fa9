"""Another robot, as a follower knows it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glmm_matching.follower.lines import Lines, sampled
from glmm_matching.follower.notice import Notice

_CROSSING, _PASSING = 3.0, 2.15
"""How near a route must come to a robot's route, or to one at rest, for right of way to matter."""


class Rank(NamedTuple):
    """A robot's place in the order of right of way. The least goes first."""

    ticket: float
    """Drawn on setting off, as in a queue. A robot at rest has infinity."""
    depth: int
    chain: tuple[str, ...]
    """The ticket's owner, and then each robot that makes room for the one before."""

    def lent_to(self, robot: str) -> "Rank":
        return Rank(self.ticket, self.depth + 1, (*self.chain, robot))


@dataclass
class OtherRobot:
    """What a follower knows of another robot. The flags are those of its notice."""

    name: str
    claim: list[complex]
    route: list[complex]
    """The claim, and the line beyond it."""
    rank: Rank
    heard_at: float
    goal: complex | None = None
    is_in_place: bool = False
    will_leave: bool = False
    is_dwelling: bool = False
    has_follower: bool = False
    is_fixed: bool = True
    """It neither confirms claims nor makes room."""
    is_gone: bool = False

    @property
    def position(self) -> complex:
        return self.claim[0]

    @property
    def is_under_way(self) -> bool:
        return self.rank.ticket < math.inf

    @staticmethod
    def of(notice: Notice, radius: float, now: float) -> "OtherRobot":
        route = [complex(*place) / radius for place in notice.claim + notice.route]
        ticket = math.inf if notice.ticket is None else notice.ticket
        return OtherRobot(
            notice.robot,
            route[: len(notice.claim)],
            route,
            Rank(ticket, len(notice.chain), notice.chain),
            heard_at=now,
            goal=complex(*notice.goal) / radius if notice.goal else None,
            is_in_place=notice.is_in_place,
            will_leave=notice.will_leave,
            is_dwelling=notice.is_dwelling,
            has_follower=True,
        )

    def crosses(self, route: list[complex]) -> bool:
        lengths = abs(route[-1] - route[0]) + abs(self.route[-1] - self.position)
        if abs(self.position - route[0]) > lengths + 2 * _CROSSING:
            return False
        distance = Lines([self.route]).distance(np.append(route[0], sampled(route, 1.0))).min()
        return bool(distance < (_CROSSING if self.is_under_way else _PASSING))
