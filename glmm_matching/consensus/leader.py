"""A server that has been elected."""

from collections.abc import Collection, Mapping
from typing import Generic

from glmm_matching.consensus.log import Log, State
from glmm_matching.consensus.messages import NO_VERSION, Entry, Version, Vote, Voters
from glmm_matching.consensus.voters import Attendance, Rules, is_durable, is_quorum, next_voters


class Leader(Generic[State]):
    """Appends entries, commits those that a majority holds, and keeps the voters up to date."""

    def __init__(
        self,
        term: int,
        log: Log[State],
        rules: Rules,
        history: int,
        voters: Voters,
        is_intact: bool,
    ) -> None:
        self.term, self.history = term, history
        self.is_intact = is_intact
        """False if its voters may have committed entries that all of them have since forgotten."""
        self._log, self._rules, self._voters = log, rules, voters
        self._voters_since: Version = term, log.last.version[1] + 1
        self._history_since = NO_VERSION if history == log.last.history else self._voters_since
        """An old history may have other entries committed, so a new one commits with its own."""

    @property
    def owes_an_entry(self) -> bool:
        """Earlier entries are committed, and new voters count, only with one of its own."""
        last = self._log.last
        return (last.version[0], last.history, last.voters) != (
            self.term,
            self.history,
            self._voters,
        )

    def append(self, command: str) -> None:
        last = self._log.last
        voters = None if self._voters == last.voters else self._voters
        version = self.term, last.version[1] + 1
        self._log.append(Entry(last.version, version, self.history, command, voters))

    def has_quorum(self, votes: Mapping[str, Vote], attendance: Attendance) -> bool:
        """Say whether those that are present could commit an entry."""
        durable = is_durable(votes, attendance.members)
        able = [name for name, vote in votes.items() if vote.stored or not durable]
        return self._is_quorum(able, votes, attendance)

    def commit(self, votes: Mapping[str, Vote], attendance: Attendance, most: Version) -> None:
        """Commit the newest entry of this term, up to `most`, that a majority holds."""
        durable = is_durable(votes, attendance.members)
        held = {
            name: min((vote.stored or NO_VERSION) if durable else vote.version, most)
            for name, vote in votes.items()
        }
        fresh = {v for v in held.values() if v[0] == self.term and v > self._log.commit_version}
        for version in sorted((v for v in fresh if v >= self._history_since), reverse=True):
            holders = {name for name in held if held[name] >= version}
            if self._is_quorum(holders, votes, attendance):
                self._log.commit(version)
                return

    def review_voters(self, votes: Mapping[str, Vote], attendance: Attendance) -> None:
        """Take the next step towards the right voters, once the last step is committed."""
        if not attendance.is_complete or self._log.commit_version < self._voters_since:
            return
        wanted = members = attendance.members
        if not (self._rules.sees_all or is_durable(votes, members)):
            kept = () if attendance.absent_are_off else self._voters[-1]
            wanted = tuple(name for name in members if name in votes or name in kept)
        voters = next_voters(self._voters, wanted)
        if wanted and voters != self._voters and (self._rules.sees_all or is_quorum(votes, voters)):
            self._voters, self._voters_since = voters, (self.term, self._log.last.version[1] + 1)

    def _is_quorum(
        self, names: Collection[str], votes: Mapping[str, Vote], attendance: Attendance
    ) -> bool:
        if self._rules.sees_all and not is_durable(votes, attendance.members):
            return 2 * len(names) > len(votes)
        return is_quorum(names, self._voters)
