"""Brings the neighbours' logs up to this one's. Any replica does so, not only the leader."""

import math
from dataclasses import dataclass, field, replace
from typing import Generic

from glmm_matching.consensus.log import Log, State
from glmm_matching.consensus.messages import (
    NO_VERSION,
    Entry,
    Heartbeat,
    Position,
    Snapshot,
    Version,
)
from glmm_matching.network.link import SILENCE, Link
from glmm_matching.network.pieces import PIECE, Piece, PieceExchange

_RESEND_AFTER = 1.5
"""Seconds after which a neighbour that still lacks entries gets them again."""
_MOST_AT_ONCE = 4 * PIECE
_MOST_EARLY = 128


@dataclass
class NeighbourLog:
    """What one neighbour holds, and what has been sent to it."""

    position: Position = field(default_factory=Position)
    sent: Version = NO_VERSION
    sent_at: float = -math.inf
    copies_left: int = 0
    is_cut_short: bool = False


@dataclass(frozen=True)
class LogUpdate:
    """What to send to a neighbour that is behind."""

    entries: tuple[Entry, ...] = ()
    snapshot: Snapshot | None = None
    pieces: tuple[Piece, ...] = ()


class Replication(Generic[State]):
    """Chooses the entries or the snapshot for each neighbour, and takes in those that come."""

    def __init__(self, log: Log[State], exchange: PieceExchange, is_voter: bool) -> None:
        self._log, self._exchange, self._is_voter = log, exchange, is_voter
        self._early: dict[Version, tuple[Entry, Link]] = {}
        """By their base: entries that wait for an earlier one, or for their own pieces."""
        self._incoming: tuple[Snapshot, Link] | None = None
        self._offered: tuple[Snapshot, float] | None = None

    @property
    def is_fetching(self) -> bool:
        early = self._early.get(self._log.last.version)
        texts = self._incoming and self._incoming[0].state, early and early[0].command
        return any(text and self._exchange.is_fetching(text) for text in texts)

    def take(
        self, entries: tuple[Entry, ...], snapshot: Snapshot | None, link: Link, now: float
    ) -> None:
        # One long snapshot at a time, or each neighbour's would be fetched.
        if snapshot and not (
            self._incoming
            and self._incoming[1].is_up(now)
            and self._incoming[1] is not link
            and self._exchange.is_fetching(self._incoming[0].state)
        ):
            self._incoming = snapshot, link
        for entry in entries:
            known = self._early.get(entry.base)
            is_better = known is None or entry.version >= known[0].version
            if is_better and entry.version > self._log.last.version:
                self._early[entry.base] = entry, link
        while len(self._early) > _MOST_EARLY:
            del self._early[max(self._early)]

    def advance(self, heartbeat: Heartbeat, now: float) -> None:
        """Put into the log what has come whole, and fits."""
        log = self._log
        if self._incoming:
            (snapshot, link), self._incoming = self._incoming, None
            if _wants(log.position(self._is_voter), snapshot.history, snapshot.version, heartbeat):
                if (text := self._exchange.resolve(snapshot.state, link, now)) is None:
                    self._incoming = snapshot, link
                else:
                    log.install(replace(snapshot, state=text))
        for base in sorted(self._early):
            entry, link = self._early.pop(base)
            text = self._exchange.resolve(entry.command, link, now) if log.takes(entry) else None
            if text is not None:
                log.append(entry if text is entry.command else replace(entry, command=text))
            elif entry.version > log.last.version and link.is_heard(now):
                self._early[base] = entry, link

    def update_for(
        self,
        theirs: NeighbourLog,
        heartbeat: Heartbeat,
        copies: int,
        is_lazy: bool,
        is_tick: bool,
        now: float,
    ) -> LogUpdate | None:
        """Return what is due. If `is_lazy`, wait to see whether another neighbour sends it."""
        last, position = self._log.last, theirs.position
        if position.version == last.version:
            theirs.sent, theirs.sent_at = last.version, now
            return None
        is_overdue = is_tick and now - theirs.sent_at > _RESEND_AFTER
        has_room = not theirs.is_cut_short or position.version >= theirs.sent
        is_news = theirs.sent != last.version and has_room and not is_lazy
        if not (is_overdue or is_news or (is_tick and theirs.copies_left)):
            return None
        entries = self._log.entries_after(position)
        if not (entries or _wants(position, last.history, last.version, heartbeat)):
            return None
        theirs.copies_left = (copies if is_overdue or is_news else theirs.copies_left) - 1
        already, theirs.sent_at = NO_VERSION if is_overdue else theirs.sent, now
        # A replica that has just started must not live through old events again.
        if copies == 1 and position.version < already < last.version:
            entries = entries and (tuple(e for e in entries if e.version > already) or entries)
        if entries and (position.version != NO_VERSION or len(entries) == 1):
            return self._entries(entries, theirs, already)
        theirs.sent, theirs.is_cut_short = last.version, False
        snapshot = self._snapshot(position, heartbeat, now)
        short = self._exchange.shorten(snapshot.state)
        pieces = self._exchange.unasked(short) if already != last.version else ()
        theirs.is_cut_short = short is not snapshot.state
        return LogUpdate((), replace(snapshot, state=short), tuple(pieces))

    def _entries(
        self, entries: tuple[Entry, ...], theirs: NeighbourLog, already: Version
    ) -> LogUpdate:
        chosen, pieces, size = [], [], 0
        for entry in entries:
            short = self._exchange.shorten(entry.command)
            if short is not entry.command and entry.version > already:
                pieces += self._exchange.unasked(short)
            chosen.append(entry if short is entry.command else replace(entry, command=short))
            if (size := size + len(short)) > _MOST_AT_ONCE:
                break
        theirs.sent, theirs.is_cut_short = chosen[-1].version, len(chosen) < len(entries)
        return LogUpdate(tuple(chosen), None, tuple(pieces))

    def _snapshot(self, theirs: Position, heartbeat: Heartbeat, now: float) -> Snapshot:
        """A long snapshot is offered for as long as it is in use, so that fetching it can end."""
        log = self._log
        if self._offered:
            snapshot, offered_at = self._offered
            is_in_use = len(snapshot.state) > PIECE and now - offered_at < SILENCE
            is_of_use = _wants(theirs, snapshot.history, snapshot.version, heartbeat)
            position = Position(snapshot.version, snapshot.history, snapshot.version[1])
            if snapshot.version == log.last.version or (
                is_in_use and is_of_use and log.entries_after(position)
            ):
                self._offered = snapshot, now
                return snapshot
        self._offered = log.snapshot(log.last), now
        return self._offered[0]


def _wants(position: Position, history: int, version: Version, heartbeat: Heartbeat) -> bool:
    """Say whether a replica there should take a snapshot of this history and version."""
    if history == position.history:
        return version > position.version
    if not position.history:
        return bool(history) and heartbeat.history in (0, history)
    # A voter keeps its history until that has been counted.
    has_lost = position.history in heartbeat.superseded or not position.is_voter
    return history == heartbeat.history and has_lost
