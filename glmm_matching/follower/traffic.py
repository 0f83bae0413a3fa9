"""What followers tell each other, and what one of them knows of the rest."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from glmm_matching.model.limits import MAX_DELAY, MAX_ROBOTS

Place = tuple[float, float]

_SILENT_AFTER = 5.0
"""Seconds without an answer, after which a robot is taken to stand still."""
GONE_AFTER = 30.0
"""Seconds without a word, after which it no longer blocks its place."""
_BRAKING = 1.5
"""Seconds at top speed that two robots may close in before both stand."""
_FORESIGHT = 2.0
"""Seconds for which a robot with no follower is expected to go on as it does."""


@dataclass(frozen=True)
class Notice:
    """What a follower tells the others of its robot."""

    robot: str
    stamp: float
    """By the sender's own clock."""
    heard: dict[str, float]
    """The stamp of each other robot's newest notice. It confirms that robot's claim."""
    claim: tuple[Place, ...]
    """From where it is, the line that it may drive, and that all others must keep off."""
    route: tuple[Place, ...] = ()
    """From the claim's end, the line that it asks those of lower rank to clear."""
    ticket: int | None = None
    chain: tuple[str, ...] = ()
    goal: Place | None = None
    """Where it means to stay."""
    is_in_place: bool = False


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
    """What a follower knows of another robot."""

    name: str
    claim: list[complex]
    route: list[complex]
    """The claim, and the line beyond it."""
    rank: Rank
    heard_at: float
    goal: complex | None = None
    is_in_place: bool = False
    stamp: float | None = None
    """None for a robot that has no follower."""
    echo: float = -math.inf
    """Our newest stamp that it had heard. So what it said is no older, whatever its clock."""
    answered_at: float = -math.inf
    round_trip: float = MAX_DELAY
    is_fixed: bool = True
    """It neither confirms claims nor makes room."""
    is_gone: bool = False

    @property
    def position(self) -> complex:
        return self.claim[0]


class Traffic:
    """The other robots, as one follower knows them."""

    def __init__(self, name: str, radius: float, speed: float, fleet: Iterable[str]) -> None:
        self._name, self._radius, self._speed = name, radius, speed
        self._fleet = set(fleet) - {name}
        self._started_at = math.inf
        self._woke_at = self._quiet_from = -math.inf
        self.is_quiet = False
        """No robot has been under way of late, so there is nothing to confirm."""
        self.others: dict[str, OtherRobot] = {}

    @property
    def heard(self) -> dict[str, float]:
        others = () if self.is_quiet else self.others.values()
        return {other.name: other.stamp for other in others if other.stamp is not None}

    def hear(self, notice: Notice, now: float) -> None:
        name, last = notice.robot, self.others.get(notice.robot)
        if not (notice.claim and self._has_room_for(name)):
            return
        if last and last.stamp is None:
            last = None
        # After a silence, an earlier stamp is that of a new start.
        if last and notice.stamp <= (last.stamp or 0) and now - last.heard_at < _SILENT_AFTER:
            return
        claim = [self._point(place) for place in notice.claim]
        ticket = math.inf if notice.ticket is None else notice.ticket
        route = claim + [self._point(place) for place in notice.route]
        other = OtherRobot(name, claim, route, Rank(ticket, len(notice.chain), notice.chain), now)
        other.goal = self._point(notice.goal) if notice.goal else None
        other.is_in_place, other.stamp = notice.is_in_place, notice.stamp
        if last:
            other.echo, other.answered_at = last.echo, last.answered_at
            other.round_trip, other.is_fixed = last.round_trip, last.is_fixed
        else:
            other.answered_at, other.is_fixed = now + other.round_trip, False
            self._wake(now)
        echo = notice.heard.get(self._name, -math.inf)
        if self._started_at <= echo <= now and echo > other.echo:
            other.echo, other.answered_at, other.round_trip = echo, now, now - echo
        if notice.ticket is not None:
            self._wake(now)
        self.others[name] = other

    def see(self, name: str, place: Place, age: float, now: float) -> None:
        """Take the bare position of a robot that sends no notices."""
        last = self.others.get(name)
        has_follower = last and last.stamp is not None and not last.is_fixed
        if has_follower or not self._has_room_for(name):
            return
        claim = [self._point(place)]
        if last and (way := claim[0] - last.position):
            speed = min(abs(way) / max(now - last.heard_at, 0.1), self._speed)
            claim.append(claim[0] + way / abs(way) * speed * (_FORESIGHT + age))
        self.others[name] = OtherRobot(name, claim, claim, Rank(math.inf, 0, ()), now)

    def review(self, now: float, is_active: bool) -> None:
        self._started_at = min(self._started_at, now)
        if is_active:
            self._wake(now)
        self.is_quiet = now > self._quiet_from
        others, asked_at = self.others.values(), now if self.is_quiet else self._woke_at
        silences = [now - max(o.answered_at, asked_at + o.round_trip) for o in others]
        # A robot that hears nobody may be the one that is cut off, while the others drive on.
        is_alone = min(silences, default=0) > _SILENT_AFTER / 2
        for other, silence in zip(others, silences, strict=True):
            patience = GONE_AFTER if is_alone and other.rank.ticket < math.inf else _SILENT_AFTER
            other.is_gone = now - other.heard_at > GONE_AFTER
            other.is_fixed = silence > patience or other.is_gone or other.stamp is None

    def within(self, point: complex, reach: float) -> list[OtherRobot]:
        return [
            other
            for other in self.others.values()
            if abs(other.position - point) < reach + abs(other.route[-1] - other.position)
        ]

    def confirmed(self, here: complex, now: float) -> float:
        """Return the newest stamp that all have heard who could be near by now."""
        if now - self._started_at < 2 * _SILENT_AFTER and self._fleet - self.others.keys():
            return -math.inf
        echoes = [
            other.echo
            for other in self.others.values()
            if not other.is_fixed
            and abs(other.position - here) < 3 + self._speed * (now - other.echo + _BRAKING)
        ]
        return min(echoes, default=now)

    def next_ticket(self) -> int:
        tickets = [o.rank.ticket for o in self.others.values() if o.rank.ticket < math.inf]
        return int(max(tickets, default=0)) + 1

    def _wake(self, now: float) -> None:
        if now > self._quiet_from:
            self._woke_at = now
        self._quiet_from = now + _SILENT_AFTER

    def _has_room_for(self, name: str) -> bool:
        return name != self._name and (name in self.others or len(self.others) < MAX_ROBOTS)

    def _point(self, place: Place) -> complex:
        return complex(*place) / self._radius
