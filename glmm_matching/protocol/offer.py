"""What a robot tells the matcher of its costs and its work."""

from dataclasses import dataclass, field

from glmm_matching.arrays import Array
from glmm_matching.targets.feedback import Feedback, Forecast


@dataclass(frozen=True)
class Offer:
    """All that a robot has shown of its costs for one problem. It includes its earlier offers."""

    costs_epoch: int
    closed: tuple[int, ...] = ()
    far: tuple[int, ...] = ()
    """The targets that cost it over a thousand times as much as the others."""
    lower_bounds: Array | None = None
    """No target costs it less than this. None until the dynamics have run for a while."""
    costs: tuple[tuple[int, float], ...] = ()
    """The exact costs of the targets that the dynamics have singled out."""
    spread: float = 0.0
    """Roughly how much its cheapest targets differ."""
    shares: tuple[tuple[int, float], ...] = ()
    """Its larger z, coarsely, for people to watch."""
    shortlist: tuple[str, ...] = ()
    """The answer to a survey: the targets that it would take first, in order, without costs."""


@dataclass(frozen=True)
class Profile:
    """What the fleet remembers of a robot, also while it is away."""

    capabilities: tuple[str, ...] = ()
    must_charge: bool = False
    """Its battery has been low, and has not been charged since."""


@dataclass(frozen=True)
class WorkReport:
    """The part of a robot's report that is for the dispatcher."""

    offer: Offer | None = None
    feedback: Feedback = field(default_factory=Feedback)
    forecast: Forecast = field(default_factory=Forecast)
    profile: Profile | None = None
    """None until it has read what the fleet remembers of it."""
    battery: float | None = None
    waiting: str = ""
    """What it lacks to work out its costs, in words."""
    unavailable: str = ""
    """Why it must not get a target."""
    outdated: int = 0
    """The costs epoch whose row its planner has since changed."""
    warning: str = ""
    charging: str = ""
    """Set, with the reason, while it goes home to charge or is there. It stays a member."""
