"""What passes between replicas, hop by hop. Any message may be lost, late or doubled."""

from dataclasses import dataclass

from glmm_matching.network.pieces import Piece, PieceRequest

Version = tuple[int, int]
"""Raft's term and index of an entry. Versions compare only within one history."""
Voters = tuple[tuple[str, ...], ...]
"""Those whose majority decides. While they change there are two sets, and both must agree."""

NO_VERSION = (0, 0)


@dataclass(frozen=True)
class Entry:
    """One command in the log."""

    base: Version
    """Of the entry before it."""
    version: Version
    history: int
    """Names the line of entries. It changes where a leader may have missed committed entries."""
    command: str
    voters: Voters | None = None


@dataclass(frozen=True)
class Snapshot:
    """The state after some entry, for a replica that cannot be sent the entries."""

    version: Version
    history: int
    parent: tuple[int, Version]
    """The history that this one has branched from, and where."""
    voters: Voters
    state: str


@dataclass(frozen=True)
class Heartbeat:
    """Spreads from the candidate or leader with the highest term, and marks the way back to it."""

    term: int = 0
    beat: int = 0
    is_leader: bool = False
    index: int = 0
    """Of the leader's last entry."""
    history: int = 0
    """The one that most of the present voters hold."""
    superseded: tuple[int, ...] = ()
    """The histories that have been counted against it, and have lost."""


@dataclass(frozen=True)
class Vote:
    """What a voter holds. It is both Raft's vote and its answer to new entries."""

    version: Version
    history: int
    remembers: bool
    """It has forgotten nothing that it may have acknowledged before a restart."""
    stored: Version | None = None
    """What is on its disk, or None if it has no store that works."""
    parent: tuple[int, Version] = (0, NO_VERSION)


@dataclass(frozen=True)
class Forwarded:
    """Travels towards the leader. Of those from one origin, only the newest counts."""

    origin: int
    """The sender's boot number."""
    stamp: tuple[int, int, int]
    """The term that the origin follows, the last beat that it heard, and its own count."""
    body: str
    vote: Vote | None = None


@dataclass(slots=True)
class LinkHeader:
    """What a packet says of its link."""

    fleet: int
    """A digest of the fleet's name."""
    boot: int
    stamp: float
    addressee: int = 0
    """The receiver's boot number, if the sender hears it. Only then is the rest of any use."""
    sequence: int = 0
    loss: float = 0.0
    queue: float = 0.0
    """The loss and the seconds of queueing, on the way from the addressee."""
    is_parent: bool = False
    """The addressee is the sender's way to the leader."""
    has_plenty: bool = False
    """The sender could do without this link."""
    is_closing: bool = False


@dataclass(frozen=True)
class Position:
    """How far a replica's log has come."""

    version: Version = NO_VERSION
    history: int = 0
    oldest_index: int = 0
    """Of the oldest entry that it can go back to."""
    is_voter: bool = True


@dataclass(slots=True)
class Packet:
    """One message on one link. With nothing to carry, it keeps the link up."""

    header: LinkHeader
    heartbeat: Heartbeat = Heartbeat()
    age: float = 0.0
    """Seconds for which the heartbeat has waited at the nodes on its way."""
    position: Position = Position()
    committed: Version = NO_VERSION
    forwarded: tuple[Forwarded, ...] = ()
    entries: tuple[Entry, ...] = ()
    snapshot: Snapshot | None = None
    requests: tuple[PieceRequest, ...] = ()
    pieces: tuple[Piece, ...] = ()


Outbox = list[tuple[str, Packet]]
"""Packets to send, each with the name of its receiver."""
