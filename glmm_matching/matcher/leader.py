"""The matcher whose ballot the fleet follows. It acts while most of the fleet is with it."""

import math
from collections.abc import Collection
from dataclasses import replace

from glmm_matching.consensus import election
from glmm_matching.consensus.replica import Post
from glmm_matching.matcher import health
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.dispatcher import Dispatcher
from glmm_matching.matcher.membership import Membership, MembershipTracker
from glmm_matching.network.link import SILENCE
from glmm_matching.patches import difference
from glmm_matching.protocol.state import NO_VERSION, Electorates, StateDelta, Version
from glmm_matching.targets.edit_handler import EditHandler
from glmm_matching.targets.proposals import Proposal
from glmm_matching.timing import Periodic


class Leader:
    def __init__(self, config: MatcherConfig, ballot: int, post: Post, host: str | None) -> None:
        self.ballot = ballot
        self.office: Dispatcher | None = None
        self._config, self._post = config, post
        self._contacts = config.robots if host is None else (host,)
        self._tracker = MembershipTracker(config)
        self.membership = self._tracker.membership((), post.log.state, 0.0)
        self._proposals: list[Proposal] = []
        self._first_heard_at = math.inf
        self._numbers = election.numbers(ballot)
        self._electorates_since: Version = ballot, 0
        self._has_news = False
        self._review = Periodic(0.5)

    def hear(self, now: float) -> None:
        """Take the parcels that have come."""
        post = self._post
        parcels, post.delivered = post.delivered, []
        for parcel in parcels:
            if parcel.report and (flaw := self._tracker.record(parcel.report, parcel.stamp, now)):
                post.dropped[flaw] += 1
            elif parcel.report:
                self._first_heard_at = min(self._first_heard_at, now)
            if parcel.proposal and self.office:
                self._proposals.append(parcel.proposal)
        if parcels:
            self._has_news = True
            self._commit()

    def convene(self, now: float) -> bool:
        """Count who is there, and take or leave office. Say whether there may be work to do."""
        if not (self._review.is_due(now) or self._has_news):
            return False
        state = self._post.log.state
        next_door = [name for name in self._contacts if self._post.is_up(name, now)]
        self.membership = membership = self._tracker.membership(next_door, state, now)
        self._has_news = False
        if not self._is_quorum(membership.present):
            self.office = None
        elif self.office is None and self._is_informed(membership, now):
            self.office = Dispatcher(
                self._config, state.dispatch, self._numbers.__next__, self._first_heard_at, now
            )
            lifecycle = self.office.lifecycle
            self._edits = EditHandler(lifecycle, self._config.target_names, self._config.check)
            if state.source != self._config.source:
                for name in list(lifecycle.records):
                    lifecycle.remove(name, "the matcher has started with another scenario")
                lifecycle.put(self._config.targets)
        self._commit()
        return True

    def submit(self, proposal: Proposal) -> None:
        self._proposals.append(proposal)
        self._has_news = True

    def work(self, now: float) -> None:
        """Write the next change to the state, if there is one."""
        office, membership, log = self.office, self.membership, self._post.log
        proposals, self._proposals = self._proposals, []
        if office is None:
            return
        state = log.state
        for proposal in proposals:
            self._edits.take(proposal, now)
        published = log.agreed.dispatch.table.counts.events
        dispatch = office.step(state.dispatch, state.version, membership, published, now)
        version = self.ballot, state.version[1] + 1
        view = health.while_acting(self._config, membership, office.scheduler.has_begun)
        nothing = StateDelta(state.version, version)
        change = replace(
            nothing,
            dispatch=dispatch,
            health=None if view == state.health else view,
            robots=None if state.robots else {name: name for name in self._config.robots},
            links=difference(state.links, health.links(membership, state.links)),
            electorates=self._next_electorates(version),
            source=None if state.source == self._config.source else self._config.source,
        )
        if change != nothing or state.version[0] != self.ballot:
            log.append(change)

    @property
    def electorates(self) -> Electorates:
        robots, stated = self._config.robots, self._post.log.state.electorates
        known = (tuple(name for name in names if name in robots) for names in stated)
        return tuple(filter(None, known)) or (robots,)

    def _is_quorum(self, robots: Collection[str]) -> bool:
        if self._config.over_edges:
            return election.is_quorum(robots, self.electorates)
        # A station tells a dead robot from one that is cut off, and counts among the living.
        present = self.membership.present
        return 2 * sum(name in robots for name in present) > len(present)

    def _is_informed(self, membership: Membership, now: float) -> bool:
        """Say whether this matcher holds the newest state that it could get."""
        config, version = self._config, self._post.log.state.version
        is_whole = len(membership.present) + len(membership.deaf) == len(config.robots)
        wait = SILENCE
        if config.over_edges:
            # With no state, this may be a piece that has restarted, of a fleet that has one.
            wait = max(SILENCE, config.solver.patience) if version == NO_VERSION else 0.0
        has_waited = now - self._first_heard_at >= wait
        return (
            membership.is_complete
            and (is_whole or has_waited)
            and all(report.version <= version for report in membership.present.values())
        )

    def _commit(self) -> None:
        log = self._post.log
        if self.office is None or log.committed == log.state.version:
            return
        held = {name: report.version for name, report in self._tracker.reports.items()}
        fresh = {v for v in held.values() if v[0] == self.ballot and v > log.committed}
        for version in sorted(fresh, reverse=True):
            if self._is_quorum({name for name in held if held[name] >= version}):
                log.commit(version)
                return

    def _next_electorates(self, version: Version) -> Electorates | None:
        current, is_agreed = self.electorates, self._post.log.committed >= self._electorates_since
        if not (self._config.over_edges and self.membership.is_complete and is_agreed):
            return None
        following = election.next_electorates(current, tuple(self.membership.present))
        if following == current:
            return None
        self._electorates_since = version
        return following
