"""What a matcher node publishes, and whether it is the one to.

Each node has the committed state, so any of them can tell it to the programs within its reach.
Those that publish claim so now and then, and one that hears a better claim keeps quiet.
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

_CLAIM_PERIOD = 2.0
_DEFERENCE = 2 * SILENCE
"""Seconds to keep quiet after a claim: long enough for another matcher to take over."""
_LISTENING = 1.5 * _CLAIM_PERIOD


@dataclass(frozen=True)
class PublisherClaim:
    """A matcher's word that it publishes its fleet's topics."""

    standing: tuple[int, int, int]
    """Its role, its rank and its boot number. The least is the best placed."""
    fleet: str = ""
    robot: str = ""


@dataclass(frozen=True)
class News:
    """What is to be published now."""

    result: Result | None
    events: list[tuple[int, Event]]
    """With their numbers."""


class PublisherElection:
    """Chooses one publisher among the matchers that reach each other, and gives it the news."""

    def __init__(self, matcher: Matcher, boot: int, now: float) -> None:
        self.is_speaking = False
        self._matcher, self._boot = matcher, boot
        is_alone = matcher.host is None and not matcher.is_watcher
        self._quiet_until = -math.inf if is_alone else now + _LISTENING
        self._claims: dict[tuple[int, int, int], float] = {}
        self._claiming = Periodic(_CLAIM_PERIOD)
        self._claimed: PublisherClaim | None = None
        self._seen: tuple[int, int] | None = None
        """The term, and the number of the last event."""
        self._decision: int | None = None
        """The epoch of the last one that was published, or passed over."""

    def due_claim(self, now: float) -> PublisherClaim | None:
        if not self.is_speaking:
            return None
        matcher = self._matcher
        claim = PublisherClaim(self._standing(now), matcher.config.fleet, matcher.host or "")
        # A new standing cannot wait: followers would outrank the candidate that now leads them.
        is_new, self._claimed = claim != self._claimed, claim
        return claim if self._claiming.is_due(now) or is_new else None

    def hear(self, claim: PublisherClaim, now: float) -> None:
        config = self._matcher.config
        is_known = config.fleet or not claim.robot or claim.robot in config.robots
        if claim.standing[2] != self._boot and claim.fleet == config.fleet and is_known:
            self._claims[claim.standing] = now

    def news(self, now: float) -> News:
        matcher = self._matcher
        self._claims = {them: at for them, at in self._claims.items() if now - at < _DEFERENCE}
        is_outranked = bool(self._claims) and min(self._claims) < self._standing(now)
        self.is_speaking = matcher.is_acting or (now >= self._quiet_until and not is_outranked)
        states = matcher.take_committed()
        if states and self._seen is None and not matcher.is_acting:
            states = states[-1:]  # what came before this node started has been published
        events = [event for state in states for event in self._new_events(state)]
        if not self.is_speaking:
            self._decision = None
            return News(None, [])
        return News(self._new_result(now), events)

    def _standing(self, now: float) -> tuple[int, int, int]:
        matcher = self._matcher
        is_acting, term = matcher.claim
        roles = is_acting, matcher.has_leader(now), term >= 0, True
        return roles.index(True), matcher.rank, self._boot

    def _new_events(self, state: FleetState) -> list[tuple[int, Event]]:
        table = state.dispatch.table
        term, last = table.counts.term, table.counts.events
        seen, self._seen = self._seen, (term, last)
        if seen and (
            seen[0] == term or (seen[0] == state.lineage.parent and seen[1] <= state.lineage.events)
        ):
            first = seen[1]
        else:
            # A leader cannot know which of the kept events its predecessor got to publish.
            first = 0 if self._matcher.is_acting else last
        numbered = enumerate(table.events, last - len(table.events) + 1)
        return [(number, event) for number, event in numbered if number > first]

    def _new_result(self, now: float) -> Result | None:
        fleet = self._matcher.committed
        state, decision = fleet.dispatch, fleet.dispatch.decision
        if not self._matcher.is_current(now):
            return None
        is_first = self._decision is None
        epoch = decision.problem.formulation.epoch if decision else 0
        is_new, self._decision = epoch != self._decision, epoch
        # One that was made before this node spoke is told only if it still fits the fleet.
        is_waiting = (fleet.health.state or state.health.state) is State.WAITING
        if decision is None or not is_new or (is_first and (state.is_open or is_waiting)):
            return None
        return status.decided(decision, tuple(fleet.robots))
