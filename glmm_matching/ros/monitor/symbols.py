"""Small symbols made of lines, for the scene and its legend."""

import math
from itertools import pairwise

from glmm_matching.model.pose import Point
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor.canvas import Line


def chevron(at: Point, heading: float, radius: float, colour: Colour) -> list[Line]:
    """Return an arrowhead within a circle, with its tip along the heading."""

    def rim(turn: float, share: float) -> Point:
        reach = share * radius
        angle = heading + turn
        return at[0] + reach * math.cos(angle), at[1] + reach * math.sin(angle), at[2]

    return [Line(rim(turn, 0.6), rim(0, 0.75), colour) for turn in (2.0, -2.0)]


def cross(at: Point, reach: float, colour: Colour) -> list[Line]:
    x, y, z = at
    return [Line((x - reach, y - up, z), (x + reach, y + up, z), colour) for up in (reach, -reach)]


def square(at: Point, reach: float, colour: Colour) -> list[Line]:
    return _outline(at, reach, colour, [(-1, -1), (1, -1), (1, 1), (-1, 1)])


def house(at: Point, reach: float, colour: Colour) -> list[Line]:
    return _outline(at, reach, colour, [(-1, -1), (1, -1), (1, 0.5), (0, 1.3), (-1, 0.5)])


def _outline(
    at: Point, reach: float, colour: Colour, corners: list[tuple[float, float]]
) -> list[Line]:
    points = [(at[0] + reach * x, at[1] + reach * y, at[2]) for x, y in corners]
    return [Line(start, end, colour) for start, end in pairwise([*points, points[0]])]
