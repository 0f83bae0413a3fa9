"""The card beside the field: the status, what is wrong, and the legend."""

import math

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor import font
from glmm_matching.ros.monitor.canvas import Canvas, Level, Line, chevron, cross
from glmm_matching.ros.monitor.layout import ScreenRect
from glmm_matching.ros.monitor.summary import CardText

_TITLE, _BODY, _SMALL = 24, 17, 15
_LEADING, _PADDING = 1.15, 10
_KEY = 34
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


def draw_status(canvas: Canvas, summary: CardText) -> None:
    box = canvas.layout.status
    colour = palette.darker(palette.GOOD) if summary.is_finished else palette.INK
    title = _rows([summary.title], box, _TITLE, colour)
    is_long = len(_rows([summary.proof], box, _BODY, palette.INK)) > 1
    proof = summary.proof.rsplit(", ", is_long)
    body = _rows([*proof, *summary.facts], box, _BODY, palette.INK)
    # The proof comes first, as marker 0, for scripts that read it.
    _write_rows(canvas, "status", body, box, skip=_height(title) - 2 * _PADDING + 4)
    _write_rows(canvas, "status", title, box)
    box = box._replace(height=_height(title + body) + 4)
    _background(canvas, "status", box, palette.paler(palette.GOOD) if summary.is_finished else None)


def draw_trouble(canvas: Canvas, summary: CardText) -> None:
    box = canvas.layout.trouble
    rows = _rows(
        [f"! {fault}" for fault in summary.faults], box, _BODY, palette.darker(palette.BAD)
    )
    rows += _rows([f"- {why}" for why in summary.delays], box, _BODY, palette.darker(palette.POOR))
    room = int((box.height - 2 * _PADDING) / (_BODY * _LEADING))
    if len(rows) > room:
        rows[room - 1 :] = [("More: glmm-matching status", _BODY, palette.INK)]
    if rows:
        _write_rows(canvas, "trouble", rows, box)
        box = box._replace(height=_height(rows))
        _background(
            canvas, "trouble", box, palette.paler(palette.BAD if summary.faults else palette.POOR)
        )


def draw_legend(canvas: Canvas) -> None:
    layout, pixel = canvas.layout, canvas.pixel
    box, step = layout.legend, _SMALL * 1.42

    def place(row: int, across: float) -> Point:
        return *layout.at(
            box.left + _PADDING + across, box.top + _PADDING + (row + 0.5) * step
        ), 0.0

    def sample(row: int, colour: Colour, opacity: float = 1.0, length: float = _KEY) -> Line:
        return Line(place(row, 0), place(row, length), colour, opacity)

    def explain(row: int, across: float, text: str) -> None:
        top = box.top + (row + 0.5) * step - _SMALL * _LEADING / 2
        where = ScreenRect(box.left + across, top, box.width - across, step)
        _write_rows(canvas, "legend", [(text, _SMALL, palette.INK)], where)

    for across, colour, text in ((0, _SAMPLE, "robot"), (90, palette.GREY, "out, or not heard")):
        canvas.disc("legend", place(0, across + 8), 8 * pixel, colour)
        explain(0, across + 22, text)
    nose = chevron(place(0, 8), 0.0, 8 * pixel, palette.WHITE)
    canvas.lines("legend", nose, Level.ROBOTS + 1, 2)
    pads = (
        (1, 0, palette.GREY, "target"),
        (1, 90, palette.POOR, "waiting"),
        (2, 0, palette.GOOD, "done"),
    )
    for row, across, colour, text in pads:
        canvas.rectangle("legend", place(row, across + 8), Level.TARGETS, (14 * pixel,) * 2, colour)
        explain(row, across + 22, text)
    explain(2, 112, "failed")
    bold = [*cross(place(2, 98), 6 * pixel, palette.BAD), sample(3, _SAMPLE)]
    bold += [sample(4, _SAMPLE, 0.4), sample(7, palette.INK, length=layout.cell / pixel)]
    bold += [*canvas.dashed(sample(6, palette.POOR))]
    bold += [*canvas.dashed(Line(place(6, 122), place(6, 122 + _KEY), palette.BAD))]
    canvas.lines("legend", bold, Level.LINES, 3)
    canvas.lines("legend", [sample(5, palette.GREY)], Level.LINES, 1.2)
    lines = "a robot's way to its target", "z, while solving", "radio link", "lossy link"
    for row, text in enumerate(lines, 3):
        explain(row, _KEY + 8, text)
    explain(6, 130 + _KEY, "link down")
    explain(7, layout.cell / pixel + 8, f"{layout.cell:g} m")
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
