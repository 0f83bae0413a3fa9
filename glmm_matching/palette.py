"""Colours, so that a robot looks the same in RViz, in Gazebo and in plots."""

import colorsys
from collections.abc import Iterable

Colour = tuple[float, float, float]

WHITE = (1.0, 1.0, 1.0)
INK = (0.13, 0.15, 0.2)
GREY = (0.62, 0.65, 0.7)
FLOOR = (0.95, 0.95, 0.96)
GOOD = (0.3, 0.65, 0.4)
POOR = (0.95, 0.65, 0.1)
BAD = (0.85, 0.2, 0.2)

_GOLDEN = 0.618
"""Steps of this size around the hue circle keep any number of colours far apart."""


def of_robots(names: Iterable[str]) -> dict[str, Colour]:
    return {
        name: colorsys.hsv_to_rgb((0.58 + _GOLDEN * index) % 1, 0.8, 0.8)
        for index, name in enumerate(names)
    }


def darker(colour: Colour) -> Colour:
    """Return the shade in which to write."""
    return _mixed(colour, (0.0, 0.0, 0.0), 0.42)


def paler(colour: Colour) -> Colour:
    """Return the tint on which to write."""
    return _mixed(colour, WHITE, 0.82)


def _mixed(colour: Colour, other: Colour, share: float) -> Colour:
    red, green, blue = (a + (b - a) * share for a, b in zip(colour, other, strict=True))
    return red, green, blue
