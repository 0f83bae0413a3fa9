"""Where the field and the card beside it lie, so that together they fill RViz's view."""

import math
from typing import NamedTuple

from glmm_matching.ros.monitor.settings import MonitorSettings

_WIDTH, _HEIGHT = 950, 800
"""Pixels of the view, in the window that rviz/fleet.rviz opens."""
_MARGIN, _GUTTER = 40, 10
_COLUMN, _STRIP = 290, 200
_STATUS_HEIGHT = 190
_FIELD_OF_VIEW = math.radians(45)


class ScreenRect(NamedTuple):
    """A rectangle of the first view, in pixels from its top left corner."""

    left: float
    top: float
    width: float
    height: float


class Layout:
    """Where the field and the card's parts lie on the floor, and how large a pixel is there.

    Sizes are in pixels of the first view, so that a desk and a quarry look alike.
    """

    def __init__(self, settings: MonitorSettings) -> None:
        x, y, side = settings.field
        across, up = (max(length, side / 10) for length in settings.extent or (side, side))
        beside = max(across / (_WIDTH - _COLUMN - 2 * _MARGIN), up / (_HEIGHT - 2 * _MARGIN))
        below = max(across / (_WIDTH - 2 * _MARGIN), up / (_HEIGHT - _STRIP - 2 * _MARGIN))
        self.pixel = min(beside, below)
        """In metres."""
        if beside <= below:
            self.centre = x + self.pixel * _COLUMN / 2, y
            left, width = _WIDTH - _COLUMN, _COLUMN - _GUTTER
            self.status = ScreenRect(left, _GUTTER, width, _STATUS_HEIGHT)
            self.legend = ScreenRect(left, _HEIGHT - _STRIP, width, _STRIP - _GUTTER)
            top = _STATUS_HEIGHT + 2 * _GUTTER
            self.trouble = ScreenRect(left, top, width, self.legend.top - _GUTTER - top)
        else:
            self.centre = x, y - self.pixel * _STRIP / 2
            top, width, height = _HEIGHT - _STRIP, _COLUMN - _GUTTER, _STRIP - _GUTTER
            self.status = ScreenRect(_GUTTER, top, width, height)
            self.trouble = ScreenRect(
                _COLUMN + _GUTTER, top, _WIDTH - 2 * (_COLUMN + _GUTTER), height
            )
            self.legend = ScreenRect(_WIDTH - _COLUMN, top, width, height)
        self.side = _WIDTH * self.pixel
        self.distance = self.pixel * _HEIGHT / 2 / math.tan(_FIELD_OF_VIEW / 2)
        """Of the camera, which looks straight down at the centre."""
        self.cell = _round_length(100 * self.pixel)
        """The side of the grid's squares."""

    def at(self, across: float, down: float) -> tuple[float, float]:
        """Return the place on the floor of a pixel."""
        x, y = self.centre
        return x + (across - _WIDTH / 2) * self.pixel, y + (_HEIGHT / 2 - down) * self.pixel

    def area(self, box: ScreenRect) -> tuple[float, float, float, float]:
        """Return a box's centre on the floor, and its half sides."""
        across, down = box.width / 2, box.height / 2
        return *self.at(box.left + across, box.top + down), across * self.pixel, down * self.pixel

    def lifted(self, x: float, y: float, pixels: float) -> tuple[float, float, float]:
        """Return the point at this height that the camera sees in front of x, y."""
        share, (cx, cy) = pixels * self.pixel / self.distance, self.centre
        return x + (cx - x) * share, y + (cy - y) * share, pixels * self.pixel


def _round_length(most: float) -> float:
    decade = 10.0 ** math.floor(math.log10(most))
    return max((step * decade for step in (2, 5) if step * decade <= most), default=decade)
