"""What a matcher node publishes, and whether it is the one to.

Each node has the agreed state, so any of them can tell it to the programs within its reach. Those
that speak say so now and then, and one that hears a better placed one keeps quiet.
"""

import math
from dataclasses import dataclass

from glmm_matching.matcher import status
from glmm_matching.matcher.matcher import Matcher
from glmm_matching.model.event import Event
from glmm_matching.model.status import Result, State
from glmm_matching.network.link import SILENCE
from glmm_matching.protocol.state import FleetState
from glmm_matching.timing import Periodic

_HERALD_PERIOD = 2.0
_DEFERENCE = 2 * SILENCE
"""Seconds to keep quiet after a claim: long enough for another matcher to take over."""
_LISTENING = 1.5 * _HERALD_PERIOD


@dataclass(frozen=True)
class PublisherClaim:
    standing: tuple[int, int, int]
    """The least is the best placed."""


@dataclass(frozen=True)
class News:
    result: Result | None
    events: list[tuple[int, Event]]
    """With their numbers."""


class PublisherElection:
    def __init__(self, matcher: Matcher, boot: int, now: float) -> None:
        self.is_speaking = False
        self._matcher, self._boot = matcher, boot
        is_alone = matcher.host is None and not matcher.is_watcher
        self._quiet_until = -math.inf if is_alone else now + _LISTENING
        self._heralds: dict[tuple[int, int, int], float] = {}
        self._heralding = Periodic(_HERALD_PERIOD)
        self._heralded: PublisherClaim | None = None
        self._events: int | None = None
        self._decision: int | None = None
        """The epoch of the last one that was announced, or passed over."""

    def due_claim(self, now: float) -> PublisherClaim | None:
        if not self.is_speaking:
            return None
        claim = PublisherClaim(self._standing(now))
        # A new standing cannot wait: followers would outrank the candidate that now leads them.
        is_new, self._heralded = claim != self._heralded, claim
        return claim if self._heralding.is_due(now) or is_new else None

    def hear(self, claim: PublisherClaim, now: float) -> None:
        if claim.standing[2] != self._boot:
            self._heralds[claim.standing] = now

    def news(self, now: float) -> News:
        matcher, log = self._matcher, self._matcher.post.log
        self._heralds = {them: at for them, at in self._heralds.items() if now - at < _DEFERENCE}
        own = self._standing(now) if self._heralds else None
        is_outranked = own is not None and min(self._heralds) < own
        self.is_speaking = matcher.is_acting or (now >= self._quiet_until and not is_outranked)
        events = []
        while log.newly_agreed:
            events += self._new_events(log.newly_agreed.popleft())
        if not self.is_speaking:
            self._decision = None
            return News(None, [])
        return News(self._new_result(log.agreed, now), events)

    def _standing(self, now: float) -> tuple[int, int, int]:
        matcher = self._matcher
        roles = matcher.is_acting, matcher.follows_one_that_acts(now), matcher.leader, True
        robots = matcher.config.robots
        rank = len(robots) if matcher.host is None else robots.index(matcher.host)
        return next(n for n, holds in enumerate(roles) if holds), rank, self._boot

    def _new_events(self, state: FleetState) -> list[tuple[int, Event]]:
        leader, table = self._matcher.leader, state.dispatch.table
        last = table.counts.events
        if self._events is None:
            is_own = leader is not None and state.version[0] == leader.ballot
            self._events = 0 if is_own else last
        seen, self._events = self._events, last
        return [
            (n, e) for n, e in enumerate(table.events, last - len(table.events) + 1) if n > seen
        ]

    def _new_result(self, state: FleetState, now: float) -> Result | None:
        matcher, decision = self._matcher, state.dispatch.decision
        if state.version[0] != matcher.post.beacon.ballot or not matcher.follows_one_that_acts(now):
            return None
        is_first, epoch = (
            self._decision is None,
            decision.problem.formulation.epoch if decision else 0,
        )
        is_new, self._decision = epoch != self._decision, epoch
        # One that was made before this node spoke is told only if it still fits the fleet.
        is_outdated = is_first and (
            state.dispatch.is_open
            or (state.health.state or state.dispatch.health.state) is State.WAITING
        )
        if decision is None or not is_new or is_outdated:
            return None
        return status.decided(decision, matcher.config.robots)
