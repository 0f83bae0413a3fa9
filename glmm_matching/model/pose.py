"""Where a robot is, and how it moves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float, float]


class Pose(NamedTuple):
    """A position in metres, and a heading in radians about the z axis."""

    x: float
    y: float
    z: float
    heading: float

    @property
    def position(self) -> Point:
        return self.x, self.y, self.z

    def bearing(self, point: Sequence[float]) -> float:
        return math.atan2(point[1] - self.y, point[0] - self.x)

    def is_near(self, other: "Pose", metres: float, radians: float) -> bool:
        turn = math.remainder(self.heading - other.heading, math.tau)
        return math.dist(self.position, other.position) <= metres and abs(turn) <= radians

    def compose(self, local: "Pose") -> "Pose":
        """Return a pose that is given relative to this one, in this one's frame."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return Pose(
            self.x + cos * local.x - sin * local.y,
            self.y + sin * local.x + cos * local.y,
            self.z + local.z,
            math.remainder(self.heading + local.heading, math.tau),
        )

    def driven(self, speed: float, turn_rate: float, seconds: float) -> "Pose":
        way, turn = speed * seconds, turn_rate * seconds
        return self.compose(Pose(way * math.cos(turn / 2), way * math.sin(turn / 2), 0.0, turn))
