"""Places labels, since RViz lets texts overlap."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glmm_matching.ros.monitor.font import SPACE, width

Extent = tuple[float, float, float, float]
"""The centre of a rectangle, and its half sides."""

_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_RINGS = 4
_HEADINGS = np.tile([complex(*way) / abs(complex(*way)) for way in _DIRECTIONS], _RINGS)


class Label(NamedTuple):
    """A text to be placed beside a robot or a target."""

    key: Hashable
    text: str
    x: float
    y: float
    reach: float
    """Half the side of the thing that it names."""
    line_direction: complex = 0j
    """The direction in which a line leaves that thing."""


class LabelPosition(NamedTuple):
    """Where a label's centre goes."""

    x: float
    y: float
    needs_leader_line: bool
    """Too far from its thing to do without a line to it."""


class LabelPlacer:
    """Puts each label where it covers neither another label nor anything that has one."""

    def __init__(self, height: float, reserved: Sequence[Extent]) -> None:
        """Labels keep out of the `reserved` areas if they can."""
        self._height, self._reserved = height, np.array(reserved)
        self._slots: dict[Hashable, int] = {}

    def place(self, labels: Sequence[Label]) -> dict[Hashable, LabelPosition]:
        """Return the labels' centres. One that finds no room is left out."""
        taken = np.empty((2 * len(labels), 4))
        count = len(labels)
        for index, label in enumerate(labels):
            taken[index] = label.x, label.y, label.reach, label.reach
        before, self._slots, spots = self._slots, {}, {}
        for label in labels:
            boxes = np.array(list(self._boxes(label)))
            is_free = _misses(boxes, taken[:count])
            is_off_line = (_HEADINGS.conj() * label.line_direction).real <= abs(
                label.line_direction
            ) / 2
            for is_better in (_misses(boxes, self._reserved), is_off_line):
                if (is_free & is_better)[: len(_DIRECTIONS)].any():
                    is_free &= is_better
            slot = before.get(label.key, 0)
            # A label that is well placed stays, so that it does not hop about.
            if slot >= len(_DIRECTIONS) or not is_free[slot]:
                slot = int(is_free.argmax())
            if is_free[slot]:
                taken[count], count = boxes[slot], count + 1
                self._slots[label.key] = slot
                x, y = boxes[slot, :2].tolist()
                spots[label.key] = LabelPosition(x, y, slot >= len(_DIRECTIONS))
        return spots

    def _boxes(self, label: Label) -> Iterator[Extent]:
        """Yield the label's slots, the nearest first."""
        across, up = (width(label.text) + SPACE) * self._height / 2, self._height / 2
        for ring in range(_RINGS):
            away = label.reach + (0.1 + 1.05 * ring) * self._height
            for dx, dy in _DIRECTIONS:
                yield label.x + dx * (away + across), label.y + dy * (away + up), across, up


def _misses(areas: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    apart = np.abs(areas[:, None, :2] - others[:, :2])
    is_apart = np.asarray((apart >= areas[:, None, 2:] + others[:, 2:]).any(axis=2))
    return np.asarray(is_apart.all(axis=1))
