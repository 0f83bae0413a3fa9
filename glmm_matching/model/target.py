"""A target."""

from dataclasses import dataclass

from glmm_matching.model.pose import Point


@dataclass(frozen=True)
class Target:
    name: str
    position: Point | None
    demand: int = 1
    heading: float | None = None
    dwell: float | None = None
    """Seconds that its robots must stand there for it to be done. With None, they stay."""
