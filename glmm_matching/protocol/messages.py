"""What a robot reports to the matcher, and the names of the nodes at the ends of links."""

from dataclasses import dataclass, field

from glmm_matching.consensus import Version
from glmm_matching.network.link import SILENCE
from glmm_matching.protocol.offer import WorkReport
from glmm_matching.targets.recovery import Recovery

STATION = ""
"""The station's name at the end of a link. No robot can have it."""
LEASE = 2 * SILENCE
"""Seconds that a robot with a lease drives on, after the last heartbeat of an acting matcher."""


def matcher_on(robot: str) -> str:
    """Return the name of the matcher on this robot, which no robot can have either."""
    return f"{robot}\n"


@dataclass(frozen=True)
class Report:
    """All that the matcher needs to know of one robot. A later one replaces it."""

    robot: str
    boot: int
    version: Version
    """Of the state that it holds."""
    links: dict[str, float]
    """The loss on each link that works both ways."""
    hop: float
    """Seconds for news to reach a neighbour and be used."""
    work: WorkReport = field(default_factory=WorkReport)
    missing: tuple[str, ...] = ()
    """The listed neighbours to which no link works."""
    is_congested: bool = False
    unanswering: tuple[str, ...] = ()
    """The neighbours that it hears, and that do not hear it."""
    resting: bool | None = None
    """What a user last told it, since it started."""
    is_catching_up: bool = False
    settings: dict[str, str] | None = None
    """The digests of its scenario, unless they are the fleet's."""
    namespace: str = ""
    """Until the fleet knows it."""
    warnings: tuple[str, ...] = ()
    hears_another_fleet: bool = False
    recovery: Recovery | None = None
