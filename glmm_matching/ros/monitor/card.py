"""The card beside the field: the status, what is wrong, and the legend."""

import math

from glmm_matching import palette
from glmm_matching.model.pose import Point
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor import lettering, shapes
from glmm_matching.ros.monitor.shapes import Canvas, Line
from glmm_matching.ros.monitor.sheet import Box
from glmm_matching.ros.monitor.summary import Summary

_TITLE, _BODY, _SMALL = 24, 17, 15
_LEADING, _PADDING = 1.15, 10
_KEY = 34
"""The width of a legend's symbol. Like the sizes above, it is in pixels."""
_SAMPLE = palette.of_robots([""])[""]

Row = tuple[str, int, Colour]
"""A line of text, its height and its colour."""


def draw_floor(canvas: Canvas) -> None:
    """Draw what "Publish Point" needs under the cursor, and hide an obituary beneath it."""
    sheet = canvas.sheet
    sides = 5 * sheet.side, 5 * sheet.side
    canvas.slab("floor", (*sheet.centre, 0.0), shapes.FLOOR, sides, palette.FLOOR)
    # RViz never says that a topic has fallen silent. But then the floor expires, and this shows.
    place = *sheet.area(sheet.status)[:2], 0.0
    notice = "The monitor has stopped.\nThe fleet may still be running."
    canvas.write("floor", notice, place, _TITLE, palette.BAD, level=-2 * _TITLE, lasts=True)


def draw_status(canvas: Canvas, summary: Summary) -> None:
    box = canvas.sheet.status
    colour = palette.darker(palette.GOOD) if summary.is_finished else palette.INK
    title = _rows([summary.title], box, _TITLE, colour)
    is_long = len(_rows([summary.proof], box, _BODY, palette.INK)) > 1
    proof = summary.proof.rsplit(", ", is_long)
    body = _rows([*proof, *summary.facts], box, _BODY, palette.INK)
    # The proof comes first, as marker 0, for scripts that read it.
    _write_rows(canvas, "status", body, box, skip=_height(title) - 2 * _PADDING + 4)
    _write_rows(canvas, "status", title, box)
    box = box._replace(height=_height(title + body) + 4)
    _back(canvas, "status", box, palette.paler(palette.GOOD) if summary.is_finished else None)


def draw_trouble(canvas: Canvas, summary: Summary) -> None:
    box = canvas.sheet.trouble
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
        _back(
            canvas, "trouble", box, palette.paler(palette.BAD if summary.faults else palette.POOR)
        )


def draw_legend(canvas: Canvas) -> None:
    sheet, pixel = canvas.sheet, canvas.pixel
    box, step = sheet.legend, _SMALL * 1.42

    def place(row: int, across: float) -> Point:
        return *sheet.at(box.left + _PADDING + across, box.top + _PADDING + (row + 0.5) * step), 0.0

    def sample(row: int, colour: Colour, opacity: float = 1.0, length: float = _KEY) -> Line:
        return Line(place(row, 0), place(row, length), colour, opacity)

    def explain(row: int, across: float, text: str) -> None:
        top = box.top + (row + 0.5) * step - _SMALL * _LEADING / 2
        where = Box(box.left + across, top, box.width - across, step)
        _write_rows(canvas, "legend", [(text, _SMALL, palette.INK)], where)

    for across, colour, text in ((0, _SAMPLE, "robot"), (90, palette.GREY, "out, or not heard")):
        canvas.disc("legend", place(0, across + 8), 8 * pixel, colour)
        explain(0, across + 22, text)
    nose = shapes.chevron(place(0, 8), 0.0, 8 * pixel, palette.WHITE)
    canvas.strokes("legend", nose, shapes.ROBOTS + 1, 2)
    pads = (
        (1, 0, palette.GREY, "target"),
        (1, 90, palette.POOR, "waiting"),
        (2, 0, palette.GOOD, "done"),
    )
    for row, across, colour, text in pads:
        canvas.slab("legend", place(row, across + 8), shapes.PADS, (14 * pixel,) * 2, colour)
        explain(row, across + 22, text)
    explain(2, 112, "failed")
    bold = [*shapes.cross(place(2, 98), 6 * pixel, palette.BAD), sample(3, _SAMPLE)]
    bold += [sample(4, _SAMPLE, 0.4), sample(7, palette.INK, length=sheet.cell / pixel)]
    bold += [*canvas.dashed(sample(6, palette.POOR))]
    bold += [*canvas.dashed(Line(place(6, 122), place(6, 122 + _KEY), palette.BAD))]
    canvas.strokes("legend", bold, shapes.LINES, 3)
    canvas.strokes("legend", [sample(5, palette.GREY)], shapes.LINES, 1.2)
    lines = "a robot's way to its target", "z, while solving", "radio link", "lossy link"
    for row, text in enumerate(lines, 3):
        explain(row, _KEY + 8, text)
    explain(6, 130 + _KEY, "link down")
    explain(7, sheet.cell / pixel + 8, f"{sheet.cell:g} m")
    _back(canvas, "legend", box)


def _rows(texts: list[str], box: Box, height: int, colour: Colour) -> list[Row]:
    room = (box.width - 2 * _PADDING) / height
    return [
        ("  " * (index > 0) + line, height, colour)
        for text in texts
        for index, line in enumerate(lettering.wrapped(text, room - 2 * lettering.SPACE))
    ]


def _height(rows: list[Row]) -> float:
    return sum(height for _, height, _ in rows) * _LEADING + 2 * _PADDING


def _write_rows(canvas: Canvas, layer: str, rows: list[Row], box: Box, skip: float = 0) -> None:
    down = box.top + _PADDING + skip
    for text, height, colour in rows:
        # RViz centres a text by its widest line, and a line of spaces has a width that we know.
        spaces = math.ceil(1.2 * lettering.width(text) / lettering.SPACE) + 1
        across = box.left + _PADDING + spaces * lettering.SPACE * height / 2
        place = *canvas.sheet.at(across, down + height * (_LEADING + 1) / 2), 0.0
        canvas.write(layer, f"{text}\n{' ' * spaces}", place, height, colour)
        down += height * _LEADING


def _back(canvas: Canvas, layer: str, box: Box, colour: Colour | None = None) -> None:
    x, y, across, up = canvas.sheet.area(box)
    canvas.slab(layer, (x, y, 0.0), shapes.CARD, (2 * across, 2 * up), colour or palette.WHITE)
