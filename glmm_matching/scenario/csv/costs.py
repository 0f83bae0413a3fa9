"""A cost matrix from a table, with or without a row and a column of names."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_ROBOTS, MAX_TARGETS
from glmm_matching.parsing.numerals import counts_up, is_index, is_name, is_numeric, split_unit
from glmm_matching.parsing.units import is_unit, symbol
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.csv import doubts, headers
from glmm_matching.scenario.csv.table import Row, Table
from glmm_matching.scenario.matrix import Matrix

_NAMES = re.compile(r"robot|name|(robot|agent|vehicle)[ _-]?(id|name|no|nr|number)\.?", re.I)
_CORNER = re.compile(
    r"|#|names?|costs?( ?[(\[].*)?|id|index|unnamed: 0|(robots?|agents?|from) ?([/\\].*)?", re.I
)
_MAYBE_CORNER = re.compile(r"(vehicle|worker|drone|uav|agv|amr|target|task|row|no|nr)s?\.?", re.I)
"""These may name a robot too, so they count only above numbers."""
_UNITS_LABEL = re.compile(r"|units?|name|text", re.I)
_PROSE = re.compile(r"in|of|for|to|per|by|and|the|are|is|(cost|target|distance|column)s?|matrix")


def read_matrix(path: Path, robots: Sequence[str] = (), targets: Sequence[str] = ()) -> Matrix:
    """Read the costs. A scenario's `robots` and `targets` settle what the file leaves open."""
    table = Table(path)
    rows = _unwrapped(table.rows) if table.delimiter == " " else table.rows
    rows = _with_hidden_header(table, rows, targets)
    rows = _without_units(table, rows)
    doubts.question_header(table, rows[0], targets)
    has_header, name_column = _layout(table, rows, robots, targets)
    body = rows[has_header:]
    if not body:
        raise InputError(f"{table.place(rows[0])}: expected rows of numbers")

    index = _index_column(rows[0], name_column)
    remarks = _text_columns(table, rows, name_column, targets) if has_header else []
    width = len(rows[0].cells) if remarks else _width(table, body)
    others = {name_column, index, *remarks}
    columns = [column for column in range(width) if column not in others]
    if len(body) > MAX_ROBOTS or len(columns) > MAX_TARGETS:
        raise InputError(
            f"{path}: past the limits of {MAX_ROBOTS} robots, {MAX_TARGETS} targets: "
            f"it has {len(body)} rows of {len(columns)} costs"
        )
    if not columns:
        raise InputError(f"{table.place(body[0])}: expected a row of numbers")
    names = None
    if has_header:
        first = rows[0].cells
        # Some programs write no corner cell above the robots' names.
        has_corner = len(first) >= width or _is_corner(first[name_column or 0])
        corners = others if has_corner else set()
        names = [table.cell(rows[0], i) for i in range(len(first)) if i not in corners]
    numbers = table.numbers(body, columns)
    return Matrix(
        str(path),
        [Value(cells, table.place(row)) for row, cells in zip(body, numbers, strict=True)],
        None if name_column is None else [table.cell(row, name_column) for row in body],
        names,
    )


def _without_units(table: Table, rows: list[Row]) -> list[Row]:
    """Drop a row of units below the header. Costs have no unit, so all must have the same."""
    if len(rows) < 3 or any(is_numeric(split_unit(cell)[0]) for cell in rows[1].cells):
        return rows
    first, *rest = (cell.strip("([]) -") for cell in rows[1].cells)
    found = sorted({symbol(word) for word in [first] * is_unit(first) + rest if word})
    if not (found and (is_unit(first) or _UNITS_LABEL.fullmatch(first))):
        return rows
    if len(found) > 1:
        raise InputError(
            f"{table.place(rows[1])}: the costs are in {' and '.join(found)}; give all in one unit"
        )
    return [rows[0], *rows[2:]]


def _layout(
    table: Table, rows: list[Row], robots: Sequence[str], targets: Sequence[str]
) -> tuple[bool, int | None]:
    """Return whether the first row is a header, and which column has the robots' names."""
    first, below = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if below and (corner := _corner(table, rows)) is not None:
        return True, corner
    is_short = bool(below) and len(first) == len(rows[1].cells) - 1
    if is_short and all(map(is_name, below)):
        return True, 0
    has_header = all(map(is_name, first))
    if has_header and is_short and counts_up(below):
        return True, 0
    left = below if has_header else [first[0], *below]
    has_names = all(map(is_name, left))
    if is_name(first[0]) and not has_header and below and all(map(is_numeric, below)):
        raise table.cell(rows[0], 0).error(
            f"a cost must be a number, got {first[0][:80]!r}; "
            "write 'robot' here if the first row and column are names"
        )
    if robots:
        has_header |= len(rows) == len(robots) + 1 and _are_labels(first[has_names:], targets)
        is_wide = len(rows[-1].cells) == len(targets) + 1
        has_names |= is_wide and _are_labels(below if has_header else left, robots)
    else:
        doubts.question_numbers(table, rows, has_header, has_names)
    return has_header, 0 if has_names else None


def _corner(table: Table, rows: list[Row]) -> int | None:
    """Return the column of names, if a word in the first row says where it is."""
    first, below = rows[0].cells, [row.cells[0] for row in rows[1:]]
    for column, cell in enumerate(first):
        if _NAMES.fullmatch(cell):
            return column
    if _MAYBE_CORNER.fullmatch(first[0]) and all(map(str.isdigit, below)):
        return 0
    if not _is_corner(first[0]):
        return None
    if is_index(below) and all(is_name("".join(row.cells[1:2])) for row in rows):
        return 1
    is_labelled = (is_index(below) and is_index(first[1:])) or any(map(is_name, below + first[1:]))
    if not first[0] and not is_labelled:
        raise table.cell(rows[0], 0).error(
            "this empty cell is ambiguous: write 'robot' if the first row and column are names, "
            "or inf for a forbidden pair"
        )
    return 0


def _is_corner(cell: str) -> bool:
    return bool(_CORNER.fullmatch(cell) or _NAMES.fullmatch(cell))


def _index_column(header: Row, name_column: int | None) -> int | None:
    """Return the column that numbers the rows, beside the one that names them."""
    return 0 if name_column and _is_corner(header.cells[0]) else None


def _text_columns(
    table: Table, rows: list[Row], name_column: int | None, targets: Sequence[str]
) -> list[int]:
    """Return the columns that hold words and no cost, after a warning that they are skipped."""
    header, *body = rows
    if name_column is None or any(len(row.cells) > len(header.cells) for row in body):
        return []
    known, columns = {name.casefold() for name in targets}, []
    for column, name in enumerate(header.cells):
        cells = [row.cells[column] for row in body if column < len(row.cells)]
        if column == name_column or name.casefold() in known or any(map(is_numeric, cells)):
            continue
        if any(re.match(r"[^\W\d]{2}", cell) for cell in cells):  # unlike n/a, - or #REF!
            columns.append(column)
    if columns:
        Value(None, table.place(header)).warn(
            f"{headers.skipped([header.cells[column] for column in columns])}, with no costs"
        )
    return columns


def _are_labels(cells: Sequence[str], known: Sequence[str]) -> bool:
    return is_index(cells) or set(cells) == set(known)


def _with_hidden_header(table: Table, rows: list[Row], targets: Sequence[str]) -> list[Row]:
    """Put a header that stands behind # on top, unless there is one already."""
    first = rows[0].cells
    if _is_corner(first[0]) or all(map(is_name, first)):
        return rows
    known = {name.casefold() for name in targets}
    for row, is_spaced in table.comments_above():
        cells = row.cells
        if not cells or len(cells) not in (len(first), len(first) - is_name(first[0])):
            continue
        has_corner = len(cells) > 1 and not is_spaced and _is_corner(cells[0])
        if not has_corner and not all(map(is_name, cells)):
            continue  # a row of costs that is commented out
        if known & set(map(str.casefold, cells)) or headers.has_position(headers.meanings(cells)):
            return [row, *rows]
        if is_spaced and (targets or table.delimiter != " "):
            continue
        if _may_be_header(cells, [each.cells[0] for each in rows], is_spaced):
            if is_spaced:
                Value(None, table.place(row)).warn(
                    "this comment is read as the targets' names; remove its # to say so"
                )
            return [row, *rows]
    return rows


def _may_be_header(cells: list[str], first_column: list[str], is_spaced: bool) -> bool:
    """A remark must never turn a column of costs into names."""
    if len(cells) < 2 or not headers.are_labels(cells):
        return False
    if any(_PROSE.fullmatch(cell.lower()) for cell in cells[1:]):
        return False
    is_sure = not is_spaced and (not cells[0] or _NAMES.fullmatch(cells[0]))
    takes_a_column = _MAYBE_CORNER.fullmatch(cells[0]) or any(map(_is_corner, cells))
    return bool(is_sure or not takes_a_column or is_name(first_column[0]) or is_index(first_column))


def _width(table: Table, body: list[Row]) -> int:
    width = len(body[0].cells)
    for row in body:
        if len(row.cells) != width:
            raise InputError(
                f"{table.place(row)}: {len(row.cells)} cells, but line {body[0].line} has "
                f"{width}; write inf for a forbidden pair"
            )
    return width


def _unwrapped(rows: list[Row]) -> list[Row]:
    """Undo OR-Library's layout: n alone on a line, then n × n costs wrapped anywhere."""
    cells = [(row.line, cell) for row in rows[1:] for cell in row.cells]
    size = math.isqrt(len(cells))
    if size < 2 or rows[0].cells != [str(size)] or size * size != len(cells):
        return rows
    chunks = (cells[start : start + size] for start in range(0, len(cells), size))
    return [Row(chunk[0][0], [cell for _, cell in chunk]) for chunk in chunks]
