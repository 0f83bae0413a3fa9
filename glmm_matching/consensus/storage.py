"""When a replica writes its term and its log to disk."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Generic, Protocol

from glmm_matching.consensus.log import Log, State
from glmm_matching.consensus.messages import NO_VERSION, Entry, Position, Snapshot, Version
from glmm_matching.errors import BadMessageError, StoreError

WRITE_PERIOD = 3.0
"""Seconds between writes of entries, on average. Flash memory wears with each write."""
_BURST = 3
_LEAST_LOG = 100_000
"""Characters of entries, beyond the size of the snapshot, after which a new one replaces them."""


@dataclass(frozen=True)
class Saved:
    """What a store holds, or one write to it."""

    term: int = 0
    remembers: bool = False
    snapshot: Snapshot | None = None
    """In a write, it replaces all that was there."""
    entries: tuple[Entry, ...] = ()
    """In a write, they replace those of the same and of higher indices."""


class Store(Protocol):
    """A disk. Each write is there whole or not at all, and failures raise `StoreError`."""

    def load(self) -> Saved: ...

    def write(self, make: Callable[[], Saved]) -> "Future[int]":
        """Write what `make` returns, beside the caller. The result is its snapshot's length."""


class Storage(Generic[State]):
    """Keeps a store up to date with a log, in few writes, and knows what is safely on it."""

    def __init__(self, store: Store | None, log: Log[State]) -> None:
        self.error = ""
        """Why the store is no longer used."""
        self.term, self.remembers = 0, False
        self._store, self._log = store, log
        self._position = Position()
        self._writing: tuple[Future[int], int, bool, Position] | None = None
        self._room = _LEAST_LOG
        self._credit, self._credited_at = float(_BURST), 0.0
        try:
            self._load(store.load() if store else Saved())
        except StoreError as error:
            self._store, self.error = None, str(error)

    @property
    def version(self) -> Version | None:
        """Of the last entry on disk, or None if there is no store that works."""
        return self._position.version if self._store else None

    def holds(self, term: int) -> bool:
        """Say whether a vote in this term would outlive a restart, as far as a store can tell."""
        return self._store is None or self.term >= term

    def tick(self, term: int, remembers: bool, may_write_log: bool, now: float) -> None:
        if self._writing and self._writing[0].done():
            self._finish(*self._writing)
        if self._store is None or self._writing:
            return
        self._credit = min(self._credit + max(now - self._credited_at, 0) / WRITE_PERIOD, _BURST)
        self._credited_at = now
        log, last = self._log, self._log.last
        is_behind = (last.version, remembers) != (self._position.version, self.remembers)
        if not (term > self.term or (is_behind and may_write_log and self._credit >= 1)):
            return
        self._credit = max(self._credit - 1, 0.0)
        if not may_write_log:
            saved = Saved(term, self.remembers)
            self._writing = self._store.write(lambda: saved), term, self.remembers, self._position
            return
        entries = log.entries_after(self._position)
        self._room -= sum(len(entry.command) for entry in entries or ())
        if self._room < 0:
            entries = None

        def make() -> Saved:
            snapshot = log.snapshot(last) if entries is None else None
            return Saved(term, remembers, snapshot, entries or ())

        # On disk, entries can be replaced back to the snapshot.
        oldest = last.version[1] if entries is None else self._position.oldest_index
        position = Position(last.version, last.history, oldest)
        self._writing = self._store.write(make), term, remembers, position

    def _finish(self, write: "Future[int]", term: int, remembers: bool, at: Position) -> None:
        self._writing = None
        try:
            if length := write.result():
                self._room = _LEAST_LOG + length
        except StoreError as error:
            self._store, self.error = None, str(error)
        else:
            self.term, self.remembers, self._position = term, remembers, at

    def _load(self, saved: Saved) -> None:
        log = self._log
        try:
            if saved.snapshot:
                log.install(saved.snapshot)
            for entry in saved.entries:
                if not log.takes(entry):
                    raise BadMessageError("order")
                log.append(entry)
        except BadMessageError as error:
            log.clear()
            raise StoreError(f"{self._store} is corrupt: its log cannot be read") from error
        self.term, self.remembers = saved.term, saved.remembers
        oldest = saved.snapshot.version if saved.snapshot else NO_VERSION
        self._position = Position(log.last.version, log.last.history, oldest[1])
        self._room += len(saved.snapshot.state) if saved.snapshot else 0
        self._room -= sum(len(entry.command) for entry in saved.entries)
