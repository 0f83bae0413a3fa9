"""When one follower asks one other, and how fresh their knowledge of each other is.

A robot under way needs each other robot's confirmation before the two could meet. So it asks a
near one for each new stretch of its claim, and a far one seldom. A robot at rest only answers.
"""

import math
from typing import NamedTuple

from glmm_matching.model.limits import MAX_DELAY

SILENT_AFTER = 5.0
"""Seconds without an answer, after which a robot at rest is taken to stand still."""

# Seconds between questions. Each is just under a multiple of the time between two plans.
_SHORTEST, _STEADY, _SLOW, _TO_THE_SILENT = 0.39, 0.79, 1.99, 2.99
_PER_CROSSING = 0.2
"""A robot whose way crosses many others asks each of them less often."""
_RENEWAL = 0.55
"""The share of a confirmation's life after which the next one is asked for."""
_TRIES_IN_TIME = 4
_FIRST_ROUND_TRIP = 3.0
"""Seconds that an answer is expected to take, before any has come."""
_SEARCH_AFTER, _SEARCH_PAUSES = 2.0, (0.75, 60.0)
_LONGEST_SEARCH = 16


class Need(NamedTuple):
    """What a robot wants of one other robot just now."""

    is_resting: bool
    """It wants to go nowhere, and waits for nothing."""
    claimed_at: float
    """When it claimed the stretch that has to be confirmed next, or -inf with no claim."""
    life: float
    """Seconds after a confirmation in which the other cannot have come near."""
    crossings: int
    """If their routes cross, with how many robots its own does. Otherwise 0."""
    is_watching: bool
    """It stands, and the other may be what it waits for."""
    has_route: bool


class Exchange:
    """The questions and answers between a follower and one other."""

    def __init__(self, now: float) -> None:
        self.known_at = now
        self.sequence: int | None = None
        """Of the other's newest notice."""
        self.echo = -math.inf
        """The time of our newest notice that it had heard. So what it said is no older."""
        self.heard_at = -math.inf
        self.is_owed = False
        """It has asked, and has had no answer yet."""
        self.is_silent = False
        self.hops = 1
        """Over how many links its newest notice came."""
        self.tries = 0
        """Questions since the last answer."""
        self._open_since = math.inf
        """When the oldest question that has no answer was sent."""
        self.asked_at = self._searched_at = -math.inf
        self._measured: float | None = None

    @property
    def answer_due_at(self) -> float:
        """Before the first answer, the radio may be as slow as any."""
        return self._open_since + (MAX_DELAY if self._measured is None else self._measured)

    def lag(self, now: float) -> float:
        """Return how long an answer takes, or has taken so far."""
        return max(self._measured or 0.0, now - self._open_since)

    def on_echo(self, sent_at: float, now: float) -> None:
        self.echo, self.is_silent, self.tries = sent_at, False, 0
        if self._open_since <= sent_at or self._measured is None:
            self._measured = now - sent_at
        if self.asked_at <= sent_at:
            self._open_since = math.inf
        elif self._open_since <= sent_at:
            self._open_since = sent_at

    def is_question_due(self, need: Need, now: float) -> bool:
        pause = self._pause(need, now)
        if need.crossings:
            pause = min(pause, max(_STEADY, _PER_CROSSING * need.crossings, self._round_trip / 4))
        return pause < math.inf and now - self.asked_at >= pause

    def on_question(self, may_search: bool, now: float) -> int:
        """Note a question that is sent now, and return how far it should search for a route."""
        self._open_since, self.asked_at = min(self._open_since, now), now
        self.tries += 1
        unheard = now - max(self.heard_at, self._open_since + self._round_trip)
        least, most = _SEARCH_PAUSES
        pause = min(max((unheard - SILENT_AFTER) / 2, least), most)
        if not may_search or unheard < _SEARCH_AFTER or now - self._searched_at < pause:
            return 0
        self._searched_at = now
        return min(int(unheard**2 / 2), _LONGEST_SEARCH)

    @property
    def _round_trip(self) -> float:
        return _FIRST_ROUND_TRIP if self._measured is None else self._measured

    def _pause(self, need: Need, now: float) -> float:
        """Return the seconds between questions. With nothing to ask, that is inf."""
        if self.is_silent:
            return _TO_THE_SILENT if self.is_owed or not need.is_resting else math.inf
        if self._measured is None:  # every robot is asked once, to learn its route and its lag
            return _STEADY if need.has_route and not need.is_resting else _SLOW
        is_open, retry = self._open_since < math.inf, self._round_trip + 0.19
        # While the last confirmation lasts, there is no hurry to repeat a question.
        unhurried = min((self.echo + need.life - now) / _TRIES_IN_TIME, _SLOW)
        # An answer that is owed anyway takes an early question along for nothing.
        renewal = _RENEWAL / 2 if self.is_owed else _RENEWAL
        is_expiring = now - self.echo + self._round_trip > renewal * need.life
        if is_expiring and need.claimed_at > self.echo:
            if not is_open:
                return _STEADY if self.is_owed else _SHORTEST
            overdue = now - self._open_since - retry
            if overdue < 0.2:
                return min(max(retry, _SHORTEST, unhurried), _SLOW)
            # A few losses in a row are chance. More may be a full channel, and call for less.
            return max(_SHORTEST if overdue < 2 else _STEADY, self._round_trip / 4, unhurried)
        if is_open:
            return max(retry, _STEADY, unhurried)
        return max(retry, _SLOW) if need.is_watching else math.inf
