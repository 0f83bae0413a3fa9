"""Drawing, with no ROS: each shape on the canvas becomes one RViz marker."""

import math
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor import font
from glmm_matching.ros.monitor.layout import Layout

_MOST_DASHES = 20


class Level:
    """Heights in pixels above the map, which say what covers what."""

    FLOOR, GRID, CARD, TARGETS, LINKS, LINES, ROBOTS, TEXT = (
        -1.0,
        0.3,
        0.6,
        1.2,
        1.8,
        2.4,
        3.0,
        12.0,
    )


class MarkerType(Enum):
    """The types of `visualization_msgs/Marker` that are used."""

    CUBE = auto()
    CYLINDER = auto()
    LINE_LIST = auto()
    TEXT_VIEW_FACING = auto()


class Line(NamedTuple):
    """One straight line of a line list."""

    start: Point
    end: Point
    colour: Colour
    opacity: float = 1.0


class MarkerSpec(NamedTuple):
    """One marker as plain values, which are cheap to compare."""

    layer: str
    """The marker's namespace, which has a tick box in RViz."""
    kind: MarkerType
    at: Point
    size: Point
    colour: Colour
    text: str = ""
    lines: tuple[Line, ...] = ()
    is_permanent: bool = False
    """It stays in view when the monitor has stopped."""


class Canvas:
    """Collects shapes. Places and sides are in metres; heights, lines and text in pixels."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.pixel = layout, layout.pixel
        self.shapes: list[MarkerSpec] = []

    def rectangle(
        self, layer: str, at: Point, level: float, sides: tuple[float, float], colour: Colour
    ) -> None:
        size = *sides, 0.1 * self.pixel
        self.shapes.append(
            MarkerSpec(layer, MarkerType.CUBE, self._raised(at, level), size, colour)
        )

    def disc(self, layer: str, at: Point, radius: float, colour: Colour) -> None:
        size = 2 * radius, 2 * radius, self.pixel
        self.shapes.append(
            MarkerSpec(layer, MarkerType.CYLINDER, self._raised(at, Level.ROBOTS), size, colour)
        )

    def lines(self, layer: str, lines: Iterable[Line], level: float, width: float) -> None:
        """With no lines, it still keeps the layer's tick box in RViz's list."""
        at, size = self._raised((0.0, 0.0, 0.0), level), (width * self.pixel, 0.0, 0.0)
        self.shapes.append(
            MarkerSpec(layer, MarkerType.LINE_LIST, at, size, palette.INK, lines=tuple(lines))
        )

    def write(
        self,
        layer: str,
        text: str,
        at: Point,
        height: float,
        colour: Colour,
        level: float = Level.TEXT,
        is_permanent: bool = False,
    ) -> None:
        x, y, lift = self.layout.lifted(at[0], at[1], level)
        # RViz makes a space half as wide as x.
        size = 2 * font.SPACE * height * self.pixel, 0.0, height * self.pixel
        place = x, y, at[2] + lift
        self.shapes.append(
            MarkerSpec(
                layer, MarkerType.TEXT_VIEW_FACING, place, size, colour, text, (), is_permanent
            )
        )

    def dashed(self, line: Line) -> Iterator[Line]:
        length = math.dist(line.start, line.end)
        count = 2 * min(int(length / (14 * self.pixel)), _MOST_DASHES) + 1
        for index in range(0, count, 2):
            yield line._replace(
                start=_along(line, index / count), end=_along(line, (index + 1) / count)
            )

    def _raised(self, at: Point, level: float) -> Point:
        return at[0], at[1], at[2] + level * self.pixel


def _along(line: Line, share: float) -> Point:
    x, y, z = (a + (b - a) * share for a, b in zip(line.start, line.end, strict=True))
    return x, y, z
