"""What passes between the nodes, hop by hop. Any message may be lost, late or doubled."""

from dataclasses import dataclass, field

from glmm_matching.protocol.offer import WorkReport
from glmm_matching.protocol.state import NO_VERSION, FleetState, StateDelta, Version
from glmm_matching.targets.proposals import Proposal

STATION = ""
"""The station's name at the end of a link. No robot can have it."""


def matcher_on(robot: str) -> str:
    """Return the name of the matcher on this robot, which no robot can have either."""
    return f"{robot}\n"


@dataclass(frozen=True)
class Report:
    robot: str
    boot: int
    version: Version
    """Of the state that it holds."""
    links: dict[str, float]
    """The loss on each edge that works both ways."""
    hop: float
    """Seconds for news to reach a neighbour and be used."""
    work: WorkReport = field(default_factory=WorkReport)
    unanswering: tuple[str, ...] = ()
    """The neighbours that it hears, and that do not hear it."""
    resting: bool | None = None
    """What a user last told it, since it started."""


@dataclass(frozen=True)
class Forwarded:
    """Travels towards the matcher. Of those from one origin, only the newest counts."""

    origin: int
    stamp: tuple[int, int, int]
    """The ballot that the origin follows, the last beat that it heard, and its own count."""
    report: Report | None = None
    proposal: Proposal | None = None


@dataclass(frozen=True)
class Heartbeat:
    """Spreads from the matcher with the highest ballot, and leaves the way back to it behind."""

    ballot: int = 0
    beat: int = 0
    is_acting: bool = False


@dataclass(frozen=True)
class Packet:
    """One message on one link. With nothing to carry, it is the link's heartbeat."""

    boot: int
    addressee: int = 0
    """The receiver's boot number, if the sender hears it. Only then is the rest of any use."""
    sequence: int = 0
    loss: float = 0.0
    """On the way from the addressee."""
    beacon: Heartbeat = Heartbeat()
    age: float = 0.0
    """Seconds for which the beat has lain with the nodes on its way."""
    held: Version = NO_VERSION
    committed: Version = NO_VERSION
    parcels: tuple[Forwarded, ...] = ()
    changes: tuple[StateDelta, ...] = ()
    state: FleetState | None = None
