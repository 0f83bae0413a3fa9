"""A server that stands for election."""

import math
import random
from collections.abc import Mapping
from typing import Generic

from glmm_matching.consensus.leader import Leader
from glmm_matching.consensus.log import Checkpoint, Log, State
from glmm_matching.consensus.messages import NO_VERSION, Vote
from glmm_matching.consensus.voters import Attendance, Rules, is_durable, is_quorum
from glmm_matching.network.link import SILENCE

_BOOTS = 2**20
_RANKS = 2**11
_ROUND = _RANKS * _BOOTS


def term_after(last: int, rank: int, boot: int) -> int:
    """Return a term that no other server has, so that votes never split.

    A later round wins, then the lower rank, then chance. A server that has heard of no term
    stands in the first round, and upsets no later one.
    """
    round_ = last // _ROUND + 1 if last else 0
    return round_ * _ROUND + (_RANKS - 1 - min(rank, _RANKS - 2)) * _BOOTS + boot % _BOOTS


def winning_history(votes: Mapping[str, Vote], own: Checkpoint[State]) -> int:
    """Return the history that most of these hold. One that is behind a branch counts for both."""
    parents = {vote.history: vote.parent for vote in votes.values()} | {own.history: own.parent}

    def support(history: int) -> tuple[int, bool, bool, int]:
        parent, branched_at = parents[history]
        holders = sum(
            vote.history == history or (vote.history == parent and vote.version <= branched_at)
            for vote in votes.values()
            if vote.history
        )
        is_newest = all(other != history for other, _ in parents.values())
        return holders, is_newest, history == own.history, history

    return max(filter(None, parents), key=support, default=0)


class Candidate(Generic[State]):
    """Waits for a majority, and for the newest log among it, and then makes a leader."""

    def __init__(self, term: int, log: Log[State], rules: Rules) -> None:
        self.term = term
        self._log, self._rules = log, rules
        self._first_vote_at = self._quorum_since = math.inf
        self._random = random.Random(term)

    def elect(
        self, votes: Mapping[str, Vote], attendance: Attendance, now: float
    ) -> Leader[State] | None:
        """Return a leader, if these votes make one. This log must be of the winning history."""
        last, members, rules = self._log.last, attendance.members, self._rules
        voters, durable = last.voters or (members,), is_durable(votes, members)
        # With storage the voters are all the members, but for a change that may not be committed.
        is_majority = is_quorum(votes, (members, *voters) if durable else (members,))
        counts_the_present = rules.sees_all and not durable
        if votes:
            self._first_vote_at = min(self._first_vote_at, now)
        if not (is_majority or is_quorum(votes, voters) or (votes and counts_the_present)):
            self._quorum_since = math.inf
            return None
        self._quorum_since = min(self._quorum_since, now)
        ours = {name: vote for name, vote in votes.items() if vote.history == last.history}
        if not attendance.is_complete or any(v.version > last.version for v in ours.values()):
            return None

        if last.version == NO_VERSION:
            # This may be a piece that has restarted, of a fleet that has a log.
            patience = SILENCE if rules.sees_all else max(SILENCE, rules.patience)
            if not attendance.is_whole and now - self._first_vote_at < patience:
                return None
            return Leader(self.term, self._log, rules, self._new_history(), (members,), False)
        remembering = {name for name, vote in ours.items() if vote.remembers}
        # Where any few voters can commit, only all of them together are sure to hold everything.
        if is_quorum(remembering, voters) and (remembering >= {*members} or not counts_the_present):
            return Leader(self.term, self._log, rules, last.history, voters, True)

        # Others may hold committed entries that these lack, so what follows is a new history.
        if not attendance.is_whole and now - self._quorum_since < SILENCE:
            return None
        is_intact = durable or is_quorum(remembering, (members,))
        voters = (members,) if is_majority or counts_the_present else voters
        return Leader(self.term, self._log, rules, self._new_history(), voters, is_intact)

    def _new_history(self) -> int:
        return self._random.randrange(1, 2**24)
