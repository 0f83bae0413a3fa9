"""Warns where a position's third number, which is a height, looks like a heading."""

import math
from collections.abc import Iterable, Iterator, Sequence

from glmm_matching.model.limits import MAX_HEADING
from glmm_matching.parsing.numerals import parse_number
from glmm_matching.parsing.value import Value

_HEADINGS = {"heading", "yaw", "theta"}
_ROUNDING = 0.006
"""How far 1.57 or 0.79 lies from the angle that it stands for."""


def question_heights(entries: Iterable[Value]) -> None:
    """Warn once, if these robots' and targets' positions may be written as [x, y, theta]."""
    positions = [position for entry in entries for position in _bare_positions(entry)]
    thirds = [(position, _third(position)) for position in positions]
    raised = [(position, z) for position, z in thirds if z]
    if not raised:
        return
    heights = [z for _, z in raised]
    is_degrees = _look_like_degrees(heights)
    if may_be_headings(heights, is_partly_planar=any(z is None for _, z in thirds)):
        position, z = raised[0]
        position.warn(
            f"the third number of a position is read as a height of {z:g} m, but may be a heading. "
            f"For a heading, write {{x: ..., y: ..., heading: {z:g}{'deg' * is_degrees}}}; "
            f"for a height, {{x: ..., y: ..., z: {z:g}}}"
        )


def may_be_headings(heights: Sequence[float], is_partly_planar: bool = False) -> bool:
    """Say whether these heights, of which none is 0, look more like angles."""
    return _look_like_degrees(heights) or _look_like_radians(heights, is_partly_planar)


def _look_like_degrees(numbers: Sequence[float]) -> bool:
    return all(abs(n) <= 360 and n % 45 == 0 for n in numbers) and any(n % 90 == 0 for n in numbers)


def _look_like_radians(numbers: Sequence[float], is_partly_planar: bool) -> bool:
    if max(map(abs, numbers)) > MAX_HEADING:
        return False
    # 5.5 is as near to 7π/4 as 1.57 is to π/2, but is a likelier height.
    usual = [n for n in numbers if abs(math.remainder(n, math.pi / 4)) < _ROUNDING and n % 0.5]
    # Beside places on the floor, few heights are below it, or given to the centimetre.
    is_odd = is_partly_planar and any(n < 0 or round(n, 1) != n for n in numbers)
    return is_odd or 2 * len(usual) >= len(numbers)


def _bare_positions(entry: Value) -> Iterator[Value]:
    """Give the positions that are lists with no heading beside them, those of stops included."""
    if isinstance(entry.value, list):
        if all(isinstance(item.value, list | dict) for item in entry.value):
            for item in entry.value:
                yield from _bare_positions(item)
        else:
            yield entry
    elif isinstance(entry.value, dict):
        fields = {key.lower(): item for key, item in entry.value.items()}
        position = fields.get("position")
        if position and isinstance(position.value, list) and not fields.keys() & _HEADINGS:
            yield position
        for key in fields.keys() & {"then", "home"}:
            yield from _bare_positions(fields[key])


def _third(position: Value) -> float | None:
    """A number with a unit of length is plainly a height, and counts as none here."""
    axes = position.items("position")
    return parse_number(axes[2].value) if axes[2:] and isinstance(axes[2].value, str) else None
