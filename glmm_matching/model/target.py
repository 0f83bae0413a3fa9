"""A target, and the stops that it is made of."""

from dataclasses import dataclass, replace

from glmm_matching.model import limits
from glmm_matching.model.keys import Form, key, same_key
from glmm_matching.model.pose import Point

ANGLES = (-limits.MAX_HEADING, limits.MAX_HEADING)
SECONDS = (0, limits.MAX_SECONDS)


@dataclass(frozen=True)
class Stop:
    """A place at which a robot stands, and what it does there."""

    position: Point | None
    heading: float | None = key(
        None, Form.NUMBER, "The way that the robot faces there.", unit="rad", bounds=ANGLES
    )
    dwell: float | None = key(
        None,
        Form.NUMBER,
        "How long the robot stands there. Without it, the robot stays.",
        unit="s",
        bounds=SECONDS,
        or_infinite=True,
    )
    work: str = key("", Form.SERVICE, "The robot's service that is called after the dwell.")


@dataclass(frozen=True)
class Target:
    """One or more stops, for one robot or for a team.

    With no dwell its robots stay, and it is never done. A target that has work, more stops or a
    repeat must be able to finish, so each of its stops that has no dwell gets one of 0.
    """

    name: str
    position: Point | None
    demand: int = key(1, Form.WHOLE, "How many robots it wants.", bounds=(1, limits.MAX_DEMAND))
    heading: float | None = same_key(Stop, "heading")
    dwell: float | None = same_key(Stop, "dwell")
    work: str = same_key(Stop, "work")
    then: tuple[Stop, ...] = key((), Form.STOPS, "More stops for the same robot, in order.")
    requires: tuple[str, ...] = key((), Form.NAMES, "Only robots with all these capabilities.")
    robots: tuple[str, ...] = key((), Form.NAMES, "Only these robots.")
    priority: int = key(
        0, Form.WHOLE, "Higher goes first.", bounds=(-limits.MAX_PRIORITY, limits.MAX_PRIORITY)
    )
    after: float = key(
        0.0, Form.NUMBER, "How long it waits before it is matched.", unit="s", bounds=SECONDS
    )
    repeat: float | None = key(
        None,
        Form.NUMBER,
        "It comes back this long after it is done.",
        unit="s",
        bounds=SECONDS,
        or_infinite=True,
    )

    def __post_init__(self) -> None:
        if self.work or self.then or self.repeat is not None:
            then = tuple(replace(stop, dwell=stop.dwell or 0.0) for stop in self.then)
            object.__setattr__(self, "dwell", self.dwell or 0.0)
            object.__setattr__(self, "then", then)

    @property
    def stops(self) -> tuple[Stop, ...]:
        """All stops in order, starting with the target's own position."""
        return Stop(self.position, self.heading, self.dwell, self.work), *self.then
