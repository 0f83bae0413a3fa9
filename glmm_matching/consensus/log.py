"""One replica's log, and the states that it leads to."""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Generic, Protocol, TypeVar

from glmm_matching.consensus.messages import NO_VERSION, Entry, Position, Snapshot, Version, Voters

State = TypeVar("State")

_ENTRIES_KEPT = 256
"""A replica that is further behind gets a snapshot."""
_STATES_KEPT = 64
_position = lru_cache(maxsize=64)(Position)  # every packet asks for one


class StateMachine(Protocol[State]):
    """What the log is of. States never change, and bad text raises `BadMessageError`."""

    def initial(self) -> State: ...

    def apply(self, state: State, command: str) -> State: ...

    def dump(self, state: State) -> str: ...

    def load(self, text: str) -> State: ...


@dataclass(frozen=True)
class Checkpoint(Generic[State]):
    """The state after some entry, with what consensus itself needs to know there."""

    state: State
    version: Version = NO_VERSION
    history: int = 0
    parent: tuple[int, Version] = (0, NO_VERSION)
    voters: Voters = ()


class Log(Generic[State]):
    """The last entries, and the state after each of them that is not yet committed."""

    def __init__(self, machine: StateMachine[State]) -> None:
        self._machine = machine
        self.clear()

    def clear(self) -> None:
        self.last = self.committed = Checkpoint(self._machine.initial())
        self.commit_version = NO_VERSION
        """The newest that is known to be committed. Its entry may not have come yet."""
        self.newly_committed: deque[Checkpoint[State]] = deque(maxlen=_STATES_KEPT)
        self.superseded: State | None = None
        """A state that a snapshot has replaced, and that may hold what the snapshot lacks."""
        self._entries: deque[Entry] = deque(maxlen=_ENTRIES_KEPT)
        self._recent: deque[Checkpoint[State]] = deque([self.last], maxlen=_STATES_KEPT)
        """From the committed checkpoint, or the last snapshot, to the last."""

    def position(self, is_voter: bool) -> Position:
        return _position(self.last.version, self.last.history, self._recent[0].version[1], is_voter)

    def takes(self, entry: Entry) -> bool:
        """Say whether the entry comes next, or replaces entries of an earlier term."""
        if entry.base == self.last.version:
            return entry.version > entry.base
        return (
            entry.history == self.last.history
            and entry.version > self.last.version
            and any(checkpoint.version == entry.base for checkpoint in self._recent)
        )

    def append(self, entry: Entry) -> None:
        """Append an entry that this log `takes`."""
        base = next(c for c in reversed(self._recent) if c.version == entry.base)
        state = self._machine.apply(base.state, entry.command)
        while self._recent[-1] is not base:
            self._recent.pop()
            self._entries.pop()
        parent = base.parent if entry.history == base.history else (base.history, base.version)
        voters = base.voters if entry.voters is None else entry.voters
        self.last = Checkpoint(state, entry.version, entry.history, parent, voters)
        self._entries.append(entry)
        self._recent.append(self.last)

    def install(self, snapshot: Snapshot) -> None:
        state, old = self._machine.load(snapshot.state), self.last
        if old.history not in (0, snapshot.history):
            self.superseded, self.commit_version = self.superseded or old.state, NO_VERSION
        elif self.committed.version != NO_VERSION:
            # Two machines that vote under one name can split even one history.
            self.superseded = self.superseded or self.committed.state
        self.last = Checkpoint(
            state, snapshot.version, snapshot.history, snapshot.parent, snapshot.voters
        )
        self._entries.clear()
        self._recent = deque([self.last], maxlen=_STATES_KEPT)

    def snapshot(self, of: Checkpoint[State]) -> Snapshot:
        return Snapshot(of.version, of.history, of.parent, of.voters, self._machine.dump(of.state))

    def commit(self, version: Version) -> None:
        self.commit_version = term, _ = max(self.commit_version, version)
        if self.committed is self.last:
            return
        # Only an entry of the same term is certain to be on the way to the committed one.
        while any(
            c is not self.committed and c.version[0] == term and c.version <= self.commit_version
            for c in self._recent
        ):
            if self._recent[0] is self.committed:
                self._recent.popleft()
            self.committed = self._recent[0]
            self.newly_committed.append(self.committed)

    def entries_after(self, position: Position) -> tuple[Entry, ...] | None:
        """Return the entries that lead on from there to here, or None if they are not kept."""
        term, index = position.version
        if position.version == self.last.version:
            return ()
        for number in reversed(range(len(self._entries))):
            entry = self._entries[number]
            # Two logs that hold an entry of one term agree on all that came before it.
            replaces = (
                entry.history == position.history
                and entry.base[0] == term < entry.version[0]
                and position.oldest_index <= entry.base[1] < index
            )
            if entry.base == position.version or replaces:
                return tuple(islice(self._entries, number, None))
        return None
