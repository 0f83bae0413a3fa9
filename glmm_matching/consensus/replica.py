"""A follower, in Raft's words."""

from typing import Generic

from glmm_matching.consensus.log import Log, State, StateMachine
from glmm_matching.consensus.messages import (
    NO_VERSION,
    Forwarded,
    Heartbeat,
    Outbox,
    Packet,
    Version,
    Vote,
)
from glmm_matching.consensus.routing import LEADER_SILENCE, Routing
from glmm_matching.consensus.storage import Storage, Store
from glmm_matching.consensus.transport import Transport
from glmm_matching.network.link import Links


class Replica(Generic[State]):
    """Holds a copy of the log, passes it on to its neighbours, and votes."""

    def __init__(
        self,
        machine: StateMachine[State],
        boot: int,
        links: Links,
        fleet: str = "",
        store: Store | None = None,
        is_voter: bool = True,
    ) -> None:
        self.may_store = True
        """False once a history is superseded, which stays on disk until the caller sets this."""
        self.is_recognised = True
        """False while the others may not take this start for the voter of its name."""
        self._boot, self._is_voter = boot, is_voter
        self._log, self._routing = Log(machine), Routing()
        self._storage = Storage(store, self._log)
        self.transport = Transport(self._log, self._routing, links, boot, fleet, is_voter)
        """For the caller to say whom to greet, and to read how the links are doing."""
        self._remembers = self._storage.remembers
        self._forwarded = 0

    @property
    def state(self) -> State:
        """The newest that this replica has. A later leader may undo it."""
        return self._log.last.state

    @property
    def version(self) -> Version:
        return self._log.last.version

    @property
    def committed(self) -> State | None:
        """The newest that a majority is known to hold."""
        return self._log.committed.state if self._log.committed.version != NO_VERSION else None

    @property
    def term(self) -> int:
        return self._routing.heartbeat.term

    @property
    def has_all_committed(self) -> bool:
        """Say whether `committed` is as new as this replica has heard of."""
        return self._log.committed.version == self._log.commit_version != NO_VERSION

    @property
    def is_current(self) -> bool:
        """Say whether `committed` is of the term that this replica follows."""
        return self._log.committed.version[0] == self.term != 0

    @property
    def is_catching_up(self) -> bool:
        history = self._routing.heartbeat.history
        return self.transport.is_fetching or history not in (0, self._log.last.history)

    @property
    def led_at(self) -> float | None:
        """When the leader sent its last heartbeat, if this replica holds all that is committed."""
        is_led = self._routing.heartbeat.is_leader and self.version >= self._log.commit_version
        return self._routing.heard_at if is_led else None

    @property
    def superseded(self) -> State | None:
        """A state that a snapshot has replaced, such as the last of a losing history."""
        return self._log.superseded

    @property
    def store_error(self) -> str:
        return self._storage.error

    @property
    def vote(self) -> Vote | None:
        """None until the term is safely on disk."""
        last, storage = self._log.last, self._storage
        if not storage.holds(self.term):
            return None
        return Vote(last.version, last.history, self._remembers, storage.version, last.parent)

    @property
    def has_newly_committed(self) -> bool:
        return bool(self._log.newly_committed)

    def forget_superseded(self) -> None:
        self._log.superseded = None

    def take_committed(self) -> list[State]:
        """Return the states that have been committed since the last call, oldest first."""
        newly = self._log.newly_committed
        return [newly.popleft().state for _ in range(len(newly))]

    def is_following(self, now: float) -> bool:
        """Say whether a leader or a candidate is heard."""
        return now - self._routing.silent_since < LEADER_SILENCE

    def has_leader(self, now: float) -> bool:
        return self._routing.heartbeat.is_leader and self.is_following(now)

    def forward(self, body: str) -> None:
        """Send this towards the leader or the candidate, with this replica's vote."""
        self._forwarded += 1
        heartbeat, vote = self._routing.heartbeat, self.vote if self._is_voter else None
        stamp = heartbeat.term, heartbeat.beat, self._forwarded
        self._routing.pass_on(Forwarded(self._boot, stamp, body, vote))

    def receive(self, sender: str, packet: Packet, now: float) -> None:
        self._resume(now)
        superseded = self._log.superseded
        self.transport.receive(sender, packet, now)
        self.may_store &= self._log.superseded is superseded or not self._is_voter
        heartbeat = self._routing.heartbeat
        if self.is_recognised and not self._remembers and self.has_leader(now):
            self._remembers = self.version >= (heartbeat.term, heartbeat.index)

    def tick(self, now: float) -> None:
        self._resume(now)
        self._storage.tick(self.term, self._remembers, self.may_store, now)

    def collect(self, now: float, is_tick: bool) -> Outbox:
        """Return the packets to send."""
        return self.transport.collect(now, is_tick)

    def _resume(self, now: float) -> None:
        """Follow the stored term at first. Its leader may be alive, so it counts as just heard."""
        if self._storage.term > self.term:
            self.transport.follow(Heartbeat(self._storage.term), None, 0.0, False, now)
