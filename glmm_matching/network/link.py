"""Whether a link works, and how well. Waves and packets feed the same tracker."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

HEARTBEAT = 0.6
"""Seconds between messages on a link when there is nothing to say."""
SILENCE = 5.0
"""Seconds after which a link counts as down."""

_LOSS_MEMORY = 0.97
_LONGEST_GAP = 30
_MOST_COPIES = 4
_MOST_BOOTS = 4
_LONGEST_ROUND_TRIP = 60.0
_TRANSITS_KEPT = 4
_JITTER_MEMORY = 32
_DOUBT = 8
"""Widens the margin for jitter, while that is known from few messages."""
_LONG_QUEUE = 0.1
_BASE_DRIFT = 1e-3
"""Seconds a second by which the shortest transit may grow: clocks drift, and routes change."""


class Link:
    """The link to one start of one node, measured on this node's clock alone."""

    def __init__(self, name: str, boot: int, now: float) -> None:
        self.name, self.boot = name, boot
        self.heard_at, self.their_stamp = now, 0.0
        self.answered_at = -math.inf
        """When a message last showed that the other end hears this one."""
        self.delay: float | None = None
        """Half the round trip."""
        self.loss_there = self.queue_there = 0.0
        """What the other end measures, on the way to it."""
        self._their_sequence = 0
        self._lost, self._sent = 0.0, 2.0
        self._transits: deque[float] = deque(maxlen=_TRANSITS_KEPT)
        self._base = math.inf
        self._jitter, self._samples = 0.0, 0

    def is_heard(self, now: float) -> bool:
        return now - self.heard_at < SILENCE

    def is_up(self, now: float) -> bool:
        """Say whether both directions work."""
        return now - self.answered_at < SILENCE

    @property
    def loss_here(self) -> float:
        """The share of packets that are lost at random, and not to a full queue."""
        return self._lost / self._sent

    @property
    def queue_here(self) -> float:
        """Seconds for which messages from the other end now wait in a queue.

        A queue makes every message late by about the same. Jitter lets some through on time.
        """
        if self._samples < 2 * _TRANSITS_KEPT:
            return 0.0
        least = min(self._transits) - self._base
        return max(least - (2 + _DOUBT / self._samples) * self._jitter, 0.0)

    def hear(self, stamp: float, is_answer: bool, now: float) -> None:
        """Note a message that was sent at `stamp` on the other end's clock."""
        self._base += _BASE_DRIFT * (now - self.heard_at)
        self.heard_at, self.their_stamp = now, stamp
        if is_answer:
            self.answered_at = now
        # The clocks' offset is in every transit, and drops out of their differences.
        if self._transits:
            self._samples = min(self._samples + 1, _JITTER_MEMORY)
            # Only falls count: a queue that fills makes each transit longer than the last.
            fall = max(self._transits[-1] - (now - stamp), 0.0)
            self._jitter += (2 * fall - self._jitter) / self._samples
        self._transits.append(now - stamp)
        self._base = min(self._base, now - stamp)

    def note_round_trip(self, seconds: float) -> None:
        if -1e-3 < seconds < _LONGEST_ROUND_TRIP:
            sample = max(seconds, 0.0) / 2
            self.delay = sample if self.delay is None else 0.8 * self.delay + 0.2 * sample

    def note_sequence(self, sequence: int, stamp: float, is_congested: bool, now: float) -> bool:
        """Count the packets that are missing before this one, and say whether it is the newest."""
        gap = sequence - self._their_sequence
        if self.is_up(now):
            if gap <= 0:
                self._lost = max(self._lost - (gap < 0), 0.0)  # it was only overtaken
                return False
            # Those before a packet that has queued for long were probably dropped by that queue.
            late = now - stamp - self._base
            has_queued = late > _LONG_QUEUE + (0.0 if is_congested else 2 * self._jitter)
            gap = 1 if has_queued or gap >= _LONGEST_GAP else gap
            self._lost = _LOSS_MEMORY * self._lost + gap - 1
            self._sent = _LOSS_MEMORY * self._sent + gap
        self._their_sequence = sequence
        return True

    def copies(self, risk: float) -> int:
        """Return how often to send something, for it to be lost with about this chance."""
        if self.loss_there <= risk:
            return 1
        return min(math.ceil(math.log(risk) / math.log(min(self.loss_there, 0.9))), _MOST_COPIES)


class Links:
    """All of a node's links. A name has several while two starts under it are heard."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_name: dict[str, dict[int, Link]] = {name: {} for name in names}

    def __iter__(self) -> Iterator[Link]:
        return (link for boots in self._by_name.values() for link in boots.values())

    def allow(self, name: str) -> None:
        self._by_name.setdefault(name, {})

    def forbid(self, name: str) -> None:
        del self._by_name[name]

    def find(self, name: str, boot: int) -> Link | None:
        return self._by_name.get(name, {}).get(boot)

    def open(self, name: str, boot: int, now: float) -> Link | None:
        """Return the link to this sender, or None if it may have none."""
        boots = self._by_name.get(name)
        if boots is not None and boot not in boots:
            self.expire(now)
            if len(boots) < _MOST_BOOTS:
                boots[boot] = Link(name, boot, now)
        return boots.get(boot) if boots else None

    def expire(self, now: float) -> None:
        for link in [link for link in self if not link.is_heard(now)]:
            del self._by_name[link.name][link.boot]

    def newest(self, name: str) -> Link | None:
        """Return the link of this name that was heard last."""
        newest = None
        for link in self._by_name.get(name, {}).values():
            if newest is None or link.heard_at > newest.heard_at:
                newest = link
        return newest

    def is_up(self, name: str, now: float) -> bool:
        return any(link.is_up(now) for link in self._by_name.get(name, {}).values())

    def is_heard(self, name: str, now: float) -> bool:
        return any(link.is_heard(now) for link in self._by_name.get(name, {}).values())
