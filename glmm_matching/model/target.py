"""A target, and the stops that it is made of."""

from dataclasses import dataclass, replace

from glmm_matching.model.pose import Point


@dataclass(frozen=True)
class Stop:
    """A place at which a robot stands, and what it does there."""

    position: Point | None
    heading: float | None = None
    dwell: float | None = None
    work: str = ""


@dataclass(frozen=True)
class Target:
    """One or more stops, for one robot or for a team.

    With no dwell its robots stay, and it is never done. A target that has work, more stops or a
    repeat must be able to finish, so each of its stops that has no dwell gets one of 0.
    """

    name: str
    position: Point | None
    demand: int = 1
    heading: float | None = None
    dwell: float | None = None
    work: str = ""
    then: tuple[Stop, ...] = ()
    requires: tuple[str, ...] = ()
    robots: tuple[str, ...] = ()
    priority: int = 0
    after: float = 0.0
    repeat: float | None = None

    def __post_init__(self) -> None:
        if self.work or self.then or self.repeat is not None:
            then = tuple(replace(stop, dwell=stop.dwell or 0.0) for stop in self.then)
            object.__setattr__(self, "dwell", self.dwell or 0.0)
            object.__setattr__(self, "then", then)

    @property
    def stops(self) -> tuple[Stop, ...]:
        """All stops in order, starting with the target's own position."""
        return Stop(self.position, self.heading, self.dwell, self.work), *self.then
