"""A replica that stands for election when no leader is heard."""

import math
from collections.abc import Mapping

from glmm_matching.consensus.candidate import Candidate, term_after, winning_history
from glmm_matching.consensus.leader import Leader
from glmm_matching.consensus.log import State, StateMachine
from glmm_matching.consensus.messages import Forwarded, Heartbeat, Outbox, Packet, Vote
from glmm_matching.consensus.replica import Replica
from glmm_matching.consensus.routing import LEADER_SILENCE
from glmm_matching.consensus.storage import Store
from glmm_matching.consensus.voters import Attendance, Rules
from glmm_matching.network.link import HEARTBEAT, Links
from glmm_matching.timing import Periodic

_ABSTENTION = 3 * LEADER_SILENCE
"""Seconds for which a server that has withdrawn leaves the election to the others."""


class Server(Replica[State]):
    """A follower, a candidate or a leader. It has no vote of its own."""

    def __init__(
        self,
        machine: StateMachine[State],
        boot: int,
        links: Links,
        rules: Rules,
        fleet: str = "",
        store: Store | None = None,
    ) -> None:
        super().__init__(machine, boot, links, fleet, store, is_voter=False)
        self.rank = 0
        """Of those that stand in the same round, the lowest wins."""
        self._rules = rules
        self._candidate: Candidate[State] | None = None
        self._leader: Leader[State] | None = None
        self._votes: dict[int, Vote] = {}
        self._attendance = Attendance((), {})
        self._histories: tuple[int, tuple[int, ...]] = 0, ()
        self._beating = Periodic(HEARTBEAT)
        self._told: object = None
        self._withdrawn_at = -math.inf

    @property
    def is_standing(self) -> bool:
        """Say whether the term is its own, as a candidate or as the leader."""
        return self._candidate is not None

    @property
    def is_leader(self) -> bool:
        return self._leader is not None

    @property
    def history(self) -> tuple[int, bool]:
        """The history that the leader writes, and whether its voters have forgotten nothing."""
        assert self._leader is not None
        return self._leader.history, self._leader.is_intact

    @property
    def owes_an_entry(self) -> bool:
        """Say whether the leader must propose something, even if nothing has changed."""
        return self._leader is not None and self._leader.owes_an_entry

    def propose(self, command: str) -> None:
        """Append a command. Only the leader may."""
        assert self._leader is not None
        self._leader.append(command)

    def take_messages(self) -> list[Forwarded]:
        """Return what has been forwarded to this server since the last call."""
        messages, self._routing.delivered = self._routing.delivered, []
        self._votes.update((message.origin, message.vote) for message in messages if message.vote)
        if messages:
            self._commit()
        return messages

    def review(self, attendance: Attendance, now: float) -> None:
        """Count the votes of those that are present, and become the leader or stop being it."""
        self._attendance = attendance
        votes, last = self._present_votes(), self._log.last
        if self._candidate is None:
            return
        if attendance.is_complete:
            winner = winning_history(votes, last)
            losers = {vote.history for vote in votes.values()} - {0, winner}
            self._histories = winner, tuple(sorted(losers))
            if winner != last.history:
                if last.version[0] == self.term:
                    self._stand(now)  # its own entries will go, and no version may be used twice
                return
        leader = self._leader or self._candidate.elect(votes, attendance, now)
        self._leader = leader if leader and leader.has_quorum(votes, attendance) else None
        if self._leader:
            self._commit()
            self._leader.review_voters(votes, attendance)

    def withdraw(self, now: float) -> None:
        """Stop standing, so that another server is elected."""
        self._candidate, self._leader, self._withdrawn_at = None, None, now

    def forget_term(self) -> None:
        """Follow any term next. This is for a server that only watches, and never stands."""
        self.transport.follow(Heartbeat(), None, 0.0, False, -math.inf)

    def stand_if_due(self, now: float) -> None:
        is_free = self._candidate is None and now - self._withdrawn_at > _ABSTENTION
        if is_free and not self.is_following(now):
            self._stand(now)

    def receive(self, sender: str, packet: Packet, now: float) -> None:
        # Two leaders that have yet to commit anything could depose each other for ever.
        was_established = self.is_leader and self.is_current
        super().receive(sender, packet, now)
        if self._candidate and self._candidate.term != self.term:
            self._candidate, self._leader = None, None
            # One that was cut off comes back with a higher term, but with an older log.
            if was_established and not self._routing.heartbeat.is_leader:
                self._stand(now)

    def collect(self, now: float, is_tick: bool) -> Outbox:
        self._beat(is_tick and self._beating.is_due(now), now)
        return super().collect(now, is_tick)

    def _stand(self, now: float) -> None:
        term = term_after(self.term, self.rank, self._boot)
        self._candidate, self._leader = Candidate(term, self._log, self._rules), None
        self._votes, self._attendance, self._histories = {}, Attendance((), {}), (0, ())
        self._beat(True, now)

    def _beat(self, is_due: bool, now: float) -> None:
        if self._candidate is None:
            return
        history, superseded = self._histories
        history = self._leader.history if self._leader else history
        news = self.is_leader, self._log.commit_version, history, superseded
        if is_due or news != self._told:
            self._told = news
            self._beating.postpone(now)
            term, last = self._candidate.term, self._routing.heartbeat
            beat = last.beat + 1 if term == last.term else 1
            heartbeat = Heartbeat(term, beat, self.is_leader, self.version[1], history, superseded)
            self.transport.follow(heartbeat, None, 0.0, True, now)

    def _present_votes(self) -> Mapping[str, Vote]:
        present, votes = self._attendance.present, self._votes
        return {name: votes[boot] for name, boot in present.items() if boot in votes}

    def _commit(self) -> None:
        if self._leader and self._log.commit_version != self.version:
            # A store of its own must hold the entry too, since the voters may have none.
            most = self._storage.version or self.version
            self._leader.commit(self._present_votes(), self._attendance, most)
