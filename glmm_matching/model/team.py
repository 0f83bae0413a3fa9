"""Where robots that share a target stand."""

import math

from glmm_matching.model.pose import Point

_SPACING = 2.6
"""Radii between the centres of two neighbours."""


def ring_radius(count: int, radius: float) -> float:
    """Return how far from their target this many robots of this radius stand."""
    return 0.0 if count == 1 else _SPACING * radius / (2 * math.sin(math.pi / count))


def place_around(centre: Point, place: int, count: int, radius: float) -> Point:
    reach, angle = ring_radius(count, radius), math.tau * place / count
    return centre[0] + reach * math.cos(angle), centre[1] + reach * math.sin(angle), centre[2]
