"""Which robots a robot links to: those that its scenario lists, and others that it hears.

Robots find each other by hellos on one shared topic. One that lacks links says so, those that
hear it invite it, and it links to a few of them. Links that become spare are closed again.
"""

import random
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from glmm_matching import __version__
from glmm_matching.network.link import SILENCE, Links

MOST_ADDED = 6
"""Links that a robot has besides the listed ones, at most."""

ANOTHER_FLEET = "another fleet"
"""How the warning of one on the same prefix begins."""

_ENOUGH = 3
"""With fewer links than this, and than are listed, a robot seeks more."""
_FADING = SILENCE / 2
_SEEKING = 2.0, 8.0
"""Seconds between the hellos of a robot that seeks: at first, and at most."""
_MOST_ANSWERS = 16
"""About how many robots answer one hello, however large the fleet."""
_MOST_STRANGERS = 8


@dataclass(frozen=True)
class Hello:
    """A robot's word to all in range. Its first five fields stay the same in every release."""

    release: str
    fleet: str
    robot: str
    namespace: str
    boot: int
    term: int = 0
    """Of the leader that it hears, or 0. Robots with the same term are joined by some route."""
    is_seeking: bool = False
    invited: tuple[str, ...] = ()


@dataclass(frozen=True)
class Identity:
    """A robot, and its fleet as its own scenario has it."""

    robot: str
    namespaces: Mapping[str, str]
    """Of all the robots that are listed, with this one."""
    neighbours: tuple[str, ...]
    fleet: str = ""
    is_adaptive: bool = False
    """Links may be made between any of the listed robots."""


class Neighbours:
    """Chooses a robot's neighbours, and notes the robots on its prefix that are not its fleet's."""

    def __init__(self, identity: Identity, boot: int, links: Links) -> None:
        self.namespaces = {name: identity.namespaces[name] for name in identity.neighbours}
        """Of the present neighbours. It is replaced, never changed."""
        self._identity, self._boot, self._links = identity, boot, links
        self._wanted = min(_ENOUGH, len(identity.neighbours))
        self._added: dict[str, float] = {}
        """When each link that is not listed is given up, unless it works."""
        self._invited: list[str] = []
        self._strangers: dict[str, tuple[float, bool]] = {}
        self._random = random.Random(boot)
        self._scale = max(len(identity.namespaces) / 20, 1.0)
        self._term, self._delay = 0, 0.0
        self._is_seeking = False
        self._lacking_since: float | None = None
        self._said_at: float | None = None
        self._interval, self._seeking_interval = self._random.uniform(0.5, 1.0), _SEEKING[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._strangers)

    @property
    def hears_another_fleet(self) -> bool:
        return any(is_other_fleet for _, is_other_fleet in self._strangers.values())

    def note_other_release(self, robot: str, now: float) -> None:
        self._note_stranger(f"{robot} runs another release, and takes no part", False, now)

    def hear(self, hello: Hello, now: float) -> None:
        own, name = self._identity, hello.robot
        is_listed = name in own.namespaces
        if hello.fleet != own.fleet or not (is_listed or own.fleet):
            which = f"'{hello.fleet}'" if hello.fleet else "with no name"
            advice = "give each fleet a prefix of its own"
            self._note_stranger(f"{ANOTHER_FLEET}, {which}, uses this prefix; {advice}", True, now)
        elif hello.release != __version__:
            self.note_other_release(name, now)
        elif name != own.robot and name not in self.namespaces and len(self._added) < MOST_ADDED:
            is_apart = not self._term or hello.term != self._term
            if own.robot in hello.invited:
                coming = sum(not self._links.is_up(other, now) for other in self._added)
                if coming < 2 and (is_apart or len(self._fresh(now)) + coming < self._wanted):
                    self._add(hello, now)
            elif (own.is_adaptive or not is_listed) and self._should_invite(hello, is_apart):
                self._add(hello, now)
                self._invited.append(name)

    def tick(self, term: int, has_leader: bool, delay: float, now: float) -> Hello | None:
        """Give up the links that do not work, and return a hello if one is due."""
        self._term, self._delay = term, delay
        for name, until in list(self._added.items()):
            if self._links.is_up(name, now):
                self._added[name] = now
            elif now > until:
                self.remove(name)
        self._strangers = {text: s for text, s in self._strangers.items() if s[0] > now}
        if has_leader and len(self._fresh(now)) >= self._wanted:
            self._lacking_since, self._seeking_interval = None, _SEEKING[0]
        elif self._lacking_since is None:
            self._lacking_since = now
        self._is_seeking = self._lacking_since is not None and self._may_seek(
            now - self._lacking_since, has_leader, now
        )
        return self._hello(has_leader, now)

    def spare(self, closable: Collection[str], now: float) -> str | None:
        """Return one of these neighbours, if the link to it is added and no longer needed."""
        if self._added and len(self._fresh(now)) > max(len(self._identity.neighbours), _ENOUGH):
            return next((name for name in self._added if name in closable), None)
        return None

    def has_plenty(self, now: float) -> bool:
        """Say whether this robot would still have enough links, if it lost one."""
        return len(self._fresh(now)) > self._wanted

    def is_answered(self, now: float) -> bool:
        """Say whether any neighbour has answered lately, or this robot has none."""
        return bool(self._fresh(now)) or not self.namespaces

    def remove(self, name: str) -> None:
        """Close the link to this neighbour, unless it is listed."""
        if self._added.pop(name, None) is not None:
            self.namespaces = {n: space for n, space in self.namespaces.items() if n != name}
            self._links.forbid(name)

    def _should_invite(self, hello: Hello, is_apart: bool) -> bool:
        # Two pieces that each have a leader do not seek, but must still find each other.
        is_needed = hello.is_seeking or bool(is_apart and hello.term and self._term)
        is_chosen = self._random.random() * len(self._identity.namespaces) < _MOST_ANSWERS
        return is_needed and is_chosen and (is_apart or not hello.term or not hello.invited)

    def _may_seek(self, lacking_for: float, has_leader: bool, now: float) -> bool:
        own = self._identity
        if not own.is_adaptive:
            # It may be a robot that joins, and that no other scenario lists.
            return bool(own.fleet) and lacking_for > _FADING and not self._fresh(now)
        # Links come up, and leaders are elected, in some seconds without any help.
        return has_leader or lacking_for > _FADING + 4 * self._delay

    def _hello(self, has_leader: bool, now: float) -> Hello | None:
        self._said_at = now if self._said_at is None else self._said_at
        interval = min(self._interval, _SEEKING[1] / 2) if self._strangers else self._interval
        if self._is_seeking:
            interval = min(interval, self._seeking_interval if has_leader else _SEEKING[0])
        if now - self._said_at < (0.5 if self._invited else interval * self._scale):
            return None
        own, invited = self._identity, tuple(self._invited)
        self._said_at, self._invited = now, []
        self._interval = min(3 * self._interval, max(30.0, 1.5 * len(own.namespaces)))
        if self._is_seeking:
            self._seeking_interval = min(1.5 * self._seeking_interval, _SEEKING[1])
        names = __version__, own.fleet, own.robot, own.namespaces[own.robot]
        return Hello(*names, self._boot, self._term, self._is_seeking, invited)

    def _fresh(self, now: float) -> list[str]:
        links = (self._links.newest(name) for name in self.namespaces)
        return [link.name for link in links if link and now - link.answered_at < _FADING]

    def _add(self, hello: Hello, now: float) -> None:
        self.namespaces = {**self.namespaces, hello.robot: hello.namespace}
        self._added[hello.robot] = now + SILENCE + 4 * self._delay
        self._links.allow(hello.robot)

    def _note_stranger(self, warning: str, is_other_fleet: bool, now: float) -> None:
        if warning in self._strangers or len(self._strangers) < _MOST_STRANGERS:
            lasting = 2 * _SEEKING[1] * self._scale
            self._strangers[warning] = now + lasting, is_other_fleet
