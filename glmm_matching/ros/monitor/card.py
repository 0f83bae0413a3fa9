"""The card beside the field: the status, what is wrong, and the legend."""

import math
from itertools import count

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor import font
from glmm_matching.ros.monitor.canvas import Canvas, Level, Line
from glmm_matching.ros.monitor.layout import ScreenRect
from glmm_matching.ros.monitor.summary import CardText
from glmm_matching.ros.monitor.symbols import chevron, cross, house, square

_TITLE, _BODY, _SMALL = 24, 17, 15
_LEADING, _PADDING = 1.15, 10
_KEY = 24
"""The width of a legend's symbol. Like the sizes above, it is in pixels."""
_SAMPLE = palette.of_robots([""])[""]

Row = tuple[str, int, Colour]
"""A line of text, its height and its colour."""


def draw_floor(canvas: Canvas) -> None:
    """Draw what "Publish Point" needs under the cursor, and hide a notice beneath it."""
    layout = canvas.layout
    sides = 5 * layout.side, 5 * layout.side
    canvas.rectangle("floor", (*layout.centre, 0.0), Level.FLOOR, sides, palette.FLOOR)
    # RViz never says that a topic has fallen silent. But then the floor expires, and this shows.
    place = *layout.area(layout.status)[:2], 0.0
    notice = "The monitor has stopped.\nThe fleet may still be running."
    canvas.write("floor", notice, place, _TITLE, palette.BAD, level=-2 * _TITLE, is_permanent=True)


def draw_status(canvas: Canvas, text: CardText) -> None:
    box = canvas.layout.status
    colour = palette.darker(palette.GOOD) if text.is_finished else palette.INK
    title = _rows([text.title], box, _TITLE, colour)
    body = _rows(list(text.facts), box, _BODY, palette.INK)
    while _height(title + body) > box.height:
        body.pop()
    # The cost comes first, as marker 0, for scripts that read it.
    _write_rows(canvas, "status", body, box, skip=_height(title) - 2 * _PADDING + 4)
    _write_rows(canvas, "status", title, box)
    box = box._replace(height=_height(title + body) + 4)
    _background(canvas, "status", box, palette.paler(palette.GOOD) if text.is_finished else None)


def draw_trouble(canvas: Canvas, text: CardText) -> None:
    box = canvas.layout.trouble
    rows = _rows([f"! {each}" for each in text.faults], box, _BODY, palette.darker(palette.BAD))
    rows += _rows([f"! {each}" for each in text.warnings], box, _BODY, palette.darker(palette.POOR))
    rows += _rows([f"- {each}" for each in text.notes], box, _SMALL, palette.INK)
    if _height(rows) > box.height:
        rows.append(("More: glmm-matching status", _SMALL, palette.INK))
        while _height(rows) > box.height:
            del rows[-2]
    if rows:
        _write_rows(canvas, "trouble", rows, box)
        tint = palette.BAD if text.faults else palette.POOR if text.warnings else palette.WHITE
        _background(canvas, "trouble", box._replace(height=_height(rows)), palette.paler(tint))


def draw_legend(canvas: Canvas) -> None:
    layout, pixel = canvas.layout, canvas.pixel
    box, step, size = layout.legend, _SMALL * 1.42, 7 * pixel
    cells = (
        ScreenRect(box.left + column * box.width / 2, box.top + row * step, box.width, step)
        for row in count()
        for column in (0, 1)
    )

    def entry(text: str, colour: Colour = _SAMPLE, width: float = _KEY) -> Line:
        """Write the text in the next cell, and return a line across the room for its symbol."""
        cell = next(cells)
        words = cell._replace(left=cell.left + width + 6, top=cell.top + 4)
        _write_rows(canvas, "legend", [(text, _SMALL, palette.INK)], words)
        left, down = cell.left + _PADDING, cell.top + _PADDING + step / 2
        return Line((*layout.at(left, down), 0.0), (*layout.at(left + width, down), 0.0), colour)

    def middle(text: str) -> Point:
        start, end, *_ = entry(text)
        return (start[0] + end[0]) / 2, start[1], 0.0

    canvas.disc("legend", robot := middle("robot"), size, _SAMPLE)
    canvas.lines("legend", chevron(robot, 0.0, size, palette.WHITE), Level.ROBOTS + 1, 2)
    canvas.disc("legend", middle("out of service"), size, palette.GREY)
    for text, colour in ("target", palette.GREY), ("waiting", palette.POOR), ("done", palette.GOOD):
        canvas.rectangle("legend", middle(text), Level.TARGETS, (2 * size, 2 * size), colour)
    bold = cross(middle("failed"), 0.8 * size, palette.BAD)
    fine = square(middle("later stop"), size, _SAMPLE) + house(middle("home"), size, _SAMPLE)
    bold.append(entry("way to target"))
    fine += canvas.dashed(entry("next target"))
    bold.append(entry("likely target")._replace(opacity=0.4))
    canvas.lines("legend", [entry("radio link", palette.GREY)], Level.LINES, 1.2)
    fine += canvas.dashed(entry("lossy link", palette.POOR))
    fine += canvas.dashed(entry("link down", palette.BAD))
    bold.append(entry(f"{layout.cell:g} m", palette.INK, layout.cell / pixel))
    canvas.lines("legend", bold, Level.LINES, 3)
    canvas.lines("legend", fine, Level.LINES, 2)
    _background(canvas, "legend", box)


def _rows(texts: list[str], box: ScreenRect, height: int, colour: Colour) -> list[Row]:
    room = (box.width - 2 * _PADDING) / height
    return [
        ("  " * (index > 0) + line, height, colour)
        for text in texts
        for index, line in enumerate(font.wrapped(text, room - 2 * font.SPACE))
    ]


def _height(rows: list[Row]) -> float:
    return sum(height for _, height, _ in rows) * _LEADING + 2 * _PADDING


def _write_rows(
    canvas: Canvas, layer: str, rows: list[Row], box: ScreenRect, skip: float = 0
) -> None:
    down = box.top + _PADDING + skip
    for text, height, colour in rows:
        # RViz centres a text by its widest line, and a line of spaces has a width that we know.
        spaces = math.ceil(1.2 * font.width(text) / font.SPACE) + 1
        across = box.left + _PADDING + spaces * font.SPACE * height / 2
        place = *canvas.layout.at(across, down + height * (_LEADING + 1) / 2), 0.0
        canvas.write(layer, f"{text}\n{' ' * spaces}", place, height, colour)
        down += height * _LEADING


def _background(canvas: Canvas, layer: str, box: ScreenRect, colour: Colour | None = None) -> None:
    x, y, across, up = canvas.layout.area(box)
    canvas.rectangle(layer, (x, y, 0.0), Level.CARD, (2 * across, 2 * up), colour or palette.WHITE)
