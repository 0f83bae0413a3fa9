"""The matcher whose ballot the fleet follows. It acts while most of the fleet is with it."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

from glmm_matching.errands.clerk import Clerk
from glmm_matching.errands.ledger import Ledger
from glmm_matching.errands.requests import Petition
from glmm_matching.matching.matcher import election, outlook
from glmm_matching.matching.matcher.agenda import Agenda
from glmm_matching.matching.matcher.charter import Charter
from glmm_matching.matching.matcher.roster import Census, Roster
from glmm_matching.matching.plan import NO_VERSION, Change, Electorates, Plan, Version
from glmm_matching.matching.post import Post
from glmm_matching.patches import difference
from glmm_matching.radio.edge import Pulse
from glmm_matching.radio.peer import SILENCE


class Office:
    """What a leader has while it acts."""

    def __init__(
        self,
        charter: Charter,
        plan: Plan,
        new_number: Callable[[], int],
        begun_at: float,
        now: float,
    ) -> None:
        self.ledger = ledger = Ledger(plan.book, new_number)
        self.clerk = Clerk(ledger, charter.target_names, charter.check)
        self.agenda = Agenda(charter, ledger, new_number, begun_at, now)
        if plan.source != charter.source:
            for name in list(ledger.jobs):
                ledger.remove(name, "the matcher has started with another scenario")
            ledger.put(charter.targets)


class Leader:
    def __init__(self, charter: Charter, ballot: int, post: Post, host: str | None) -> None:
        self.ballot = ballot
        self.office: Office | None = None
        self._charter, self._post = charter, post
        self._contacts = charter.robots if host is None else (host,)
        self._roster = Roster(charter)
        self.census = self._roster.census((), post.log.plan, 0.0)
        self._petitions: list[Petition] = []
        self._first_heard_at = math.inf
        self._numbers = election.numbers(ballot)
        self._electorates_since: Version = ballot, 0
        self._has_news = False
        self._review = Pulse(0.5)

    def hear(self, now: float) -> None:
        """Take the parcels that have come."""
        post = self._post
        parcels, post.delivered = post.delivered, []
        for parcel in parcels:
            if parcel.report and (flaw := self._roster.record(parcel.report, parcel.stamp, now)):
                post.dropped[flaw] += 1
            elif parcel.report:
                self._first_heard_at = min(self._first_heard_at, now)
            if parcel.petition and self.office:
                self._petitions.append(parcel.petition)
        if parcels:
            self._has_news = True
            self._commit()

    def convene(self, now: float) -> bool:
        """Count who is there, and take or leave office. Say whether there may be work to do."""
        if not (self._review.is_due(now) or self._has_news):
            return False
        plan = self._post.log.plan
        next_door = [name for name in self._contacts if self._post.is_up(name, now)]
        self.census = census = self._roster.census(next_door, plan, now)
        self._has_news = False
        if not self._is_quorum(census.present):
            self.office = None
        elif self.office is None and self._is_informed(census, now):
            self.office = Office(
                self._charter, plan, self._numbers.__next__, self._first_heard_at, now
            )
        self._commit()
        return True

    def submit(self, petition: Petition) -> None:
        self._petitions.append(petition)
        self._has_news = True

    def work(self, now: float) -> None:
        """Write the next change to the plan, if there is one."""
        office, census, log = self.office, self.census, self._post.log
        petitions, self._petitions = self._petitions, []
        if office is None:
            return
        plan, ledger, agenda = log.plan, office.ledger, office.agenda
        for petition in petitions:
            office.clerk.take(petition, now)
        ledger.hear({name: report.claim for name, report in census.present.items()}, now)
        for name, reason in census.unavailable.items():
            # One that only waits for its costs drives on, until the others decide without it.
            if name in census.resting or census.present[name].unavailable:
                ledger.release(name, reason)
        ledger.review(lambda target: agenda.able(target, census), now)
        step = agenda.step(plan, census, now)

        version = self.ballot, plan.version[1] + 1
        view = outlook.while_acting(self._charter, census, agenda, ledger, plan.outlook)
        nothing = Change(plan.version, version)
        change = replace(
            nothing,
            posting=ledger.post(log.agreed.book.counts.events),
            outlook=None if view == plan.outlook else view,
            robots=difference(plan.robots, outlook.robots(self._charter, census, ledger.book)),
            verdict=step.verdict,
            closes=step.closes,
            terms=step.terms,
            asks={} if step.terms or step.closes else difference(plan.asks, step.asks),
            links=difference(plan.links, outlook.links(census, plan.links)),
            electorates=self._next_electorates(version),
            source=None if plan.source == self._charter.source else self._charter.source,
        )
        if change != nothing or plan.version[0] != self.ballot:
            log.append(change)

    @property
    def electorates(self) -> Electorates:
        robots, stated = self._charter.robots, self._post.log.plan.electorates
        known = (tuple(name for name in names if name in robots) for names in stated)
        return tuple(filter(None, known)) or (robots,)

    def _is_quorum(self, robots: Collection[str]) -> bool:
        if self._charter.over_edges:
            return election.is_quorum(robots, self.electorates)
        # A station tells a dead robot from one that is cut off, and counts among the living.
        present = self.census.present
        return 2 * sum(name in robots for name in present) > len(present)

    def _is_informed(self, census: Census, now: float) -> bool:
        """Say whether this matcher holds the newest plan that it could get."""
        charter, version = self._charter, self._post.log.plan.version
        is_whole = len(census.present) + len(census.deaf) == len(charter.robots)
        wait = SILENCE
        if charter.over_edges:
            # With no plan, this may be a piece that has restarted, of a fleet that has one.
            wait = max(SILENCE, charter.solver.patience) if version == NO_VERSION else 0.0
        has_waited = now - self._first_heard_at >= wait
        return (
            census.is_complete
            and (is_whole or has_waited)
            and all(report.version <= version for report in census.present.values())
        )

    def _commit(self) -> None:
        log = self._post.log
        if self.office is None or log.committed == log.plan.version:
            return
        held = {name: report.version for name, report in self._roster.reports.items()}
        fresh = {v for v in held.values() if v[0] == self.ballot and v > log.committed}
        for version in sorted(fresh, reverse=True):
            if self._is_quorum({name for name in held if held[name] >= version}):
                log.commit(version)
                return

    def _next_electorates(self, version: Version) -> Electorates | None:
        current, is_agreed = self.electorates, self._post.log.committed >= self._electorates_since
        if not (self._charter.over_edges and self.census.is_complete and is_agreed):
            return None
        following = election.next_electorates(current, tuple(self.census.present))
        if following == current:
            return None
        self._electorates_since = version
        return following
