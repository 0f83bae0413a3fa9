"""Robots or targets from a table, as the mappings that YAML would have given."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.parsing import units
from glmm_matching.parsing.numerals import counts_up, is_name, is_numeric
from glmm_matching.parsing.value import NULLS, Value
from glmm_matching.scenario.csv import headers
from glmm_matching.scenario.csv.headers import Heading, keys_of
from glmm_matching.scenario.csv.table import Row, Table

AXES = ("x", "y", "z")

_UNITS = {
    **dict.fromkeys((*AXES, "range"), units.LENGTH),
    "heading": units.ANGLE,
    "dwell": units.TIME,
}


def read_table(path: Path, kind: str, extra_columns: Sequence[str]) -> list[Value]:
    """Read places of this kind, `robot` or `target`."""
    table = Table(path)
    heading = _find_heading(table, kind) or _implied_heading(table)
    rows = [row for row in table.rows if row.line > heading.line]
    if rows and _is_units_row(rows[0]):
        heading = _with_units(heading, rows.pop(0))
    if not rows and table.has_comments:
        Value(None, str(path)).warn(f"has no {kind}s, since a row that starts with # is a comment")
    columns = _columns(table, heading, kind, ("name", *AXES, *extra_columns))
    _refuse_stray_cells(table, heading, rows, columns)
    numeric = {key: column for key, column in columns.items() if key not in ("name", "namespace")}
    unit_of = {key: _unit(table, heading, column, key) for key, column in numeric.items()}

    places: list[Value] = []
    for row, numbers in zip(rows, table.numbers(rows, numeric.values()), strict=True):
        cells = {key: table.cell(row, column) for key, column in columns.items()}
        cells |= {key: _in(unit_of[key], cell) for key, cell in zip(numeric, numbers, strict=True)}
        cells.setdefault("name", Value(f"{kind[0]}{len(places) + 1}", table.place(row)))
        places.append(Value(_fields(cells, table.place(row)), table.place(row)))
    return places


def _fields(cells: dict[str, Value], place: str) -> dict[str, Value]:
    fields = {k: c for k, c in cells.items() if c.value and (k == "name" or c.value not in NULLS)}
    if fields.keys() & set(AXES):
        axes = AXES if "z" in fields else AXES[:2]
        fields["position"] = Value([cells[axis] for axis in axes], place)
    return {key: cell for key, cell in fields.items() if key not in AXES}


def _name_keys(kind: str) -> list[str]:
    """Return the headings that may hold the names, the likeliest first."""
    nouns = [kind, "waypoint", "goal"] if kind == "target" else [kind]
    keys = [noun + end for noun in nouns for end in (" name", "name", "", " id", "id")]
    return ["name", *keys, "id", "label"]


def _find_heading(table: Table, kind: str) -> Row | None:
    above_numbers = takewhile(lambda row: sum(map(is_numeric, row.cells)) < 2, table.rows[:100])
    top = [(row, keys_of(row.cells)) for row in above_numbers]
    for row, keys in top:
        if "name" in keys or headers.has_position(keys):
            return row
    for row, keys in top:
        if set(keys) & set(_name_keys(kind)):
            return row
    width = max(len(row.cells) for row in table.rows)
    for row, is_spaced in table.comments_above():
        keys = keys_of(row.cells)
        if any(map(is_numeric, row.cells)):
            continue
        if is_spaced:  # most such comments are sentences
            has_axes = re.search(r"\b(x y|y x|degrees degrees)\b", " ".join(keys))
            if len(keys) == width and (has_axes or set(keys) <= {"name", *AXES}):
                return row
        elif "name" in keys or headers.has_position(keys):
            return row
    return None


def _implied_heading(table: Table) -> Row:
    """Without a heading, refuse what reads two ways, or warn if one is much the likelier."""
    first, width = table.rows[0], max(len(row.cells) for row in table.rows)
    where = Value(None, table.place(first))
    has_names = any(is_name(row.cells[0]) for row in table.rows)
    is_numbered = first.cells == [str(number) for number in range(width)]
    if is_numbered and not (has_names and any(r.cells[0].isdigit() for r in table.rows[1:])):
        raise where.error(
            "this row may be a place or a heading of numbers, so the file reads two ways; "
            "give it a heading of words, such as name,x,y or x,y,z"
        )
    if width == 2 and not has_names:
        return Row(0, ["x", "y"])
    if len(first.cells) < 3 or not all(map(is_numeric, first.cells[1:3])):
        raise where.error("expected a heading with the columns name, x, y and maybe z")
    if not has_names and not _starts_with_ids(table.rows):
        ways = "name,x,y or x,y,z" if width == 3 else "name,x,y,z or x,y,z,heading"
        raise where.error(f"the heading is missing, so this reads two ways; add one, as in {ways}")
    if width == 4 or not has_names:
        read = ",".join(["name", *AXES][:width])
        where.warn(f"the heading is missing, so this is read as {read}; add one to settle it")
    return Row(0, ["name", *AXES])


def _starts_with_ids(rows: Sequence[Row]) -> bool:
    """Ids count up from 1 or more, or are the only whole numbers in their rows."""
    ids = [row.cells[0] for row in rows]
    if len(ids) > 1 and ids[0] != "0" and counts_up(ids):
        return True
    has_decimals = all(re.search("[.,]", cell) for row in rows for cell in row.cells[1:])
    return has_decimals and all(map(str.isdigit, ids)) and len(set(ids)) == len(ids)


def _is_units_row(row: Row) -> bool:
    words = [cell.strip("([]) -") for cell in row.cells]
    has_units = sum(map(units.is_unit, words)) > 1
    return not any(words) or (has_units and not any(map(is_numeric, words)))


def _with_units(heading: Row, below: Row) -> Row:
    cells = list(heading.cells)
    for column, cell in enumerate(below.cells[: len(cells)]):
        if (unit := cell.strip("([]) -")) and not Heading.of(cells[column]).unit:
            cells[column] += f" ({unit})"
    return Row(heading.line, cells)


def _columns(table: Table, heading: Row, kind: str, known: Sequence[str]) -> dict[str, int]:
    """Return where each known column is."""
    keys = keys_of(heading.cells)
    columns: dict[str, int] = {}
    for column, key in enumerate(keys):
        if key in columns:
            raise table.cell(heading, column).error(f"the column '{key}' is repeated")
        if key in known:
            columns[key] = column
    names = [keys.index(key) for key in _name_keys(kind) if key in keys]
    if names or keys[0] == headers.INDEX:
        columns["name"] = names[0] if names else 0

    skipped = []
    for column, (key, cell) in enumerate(zip(keys, heading.cells, strict=True)):
        if column in columns.values() or key in (headers.NOTES, headers.INDEX):
            continue
        if key == headers.DEGREES and "x" not in columns:
            raise table.cell(heading, column).error(headers.IN_DEGREES)
        if meant := headers.near_miss(key, known, set(known) - columns.keys()):
            raise table.cell(heading, column).error(
                f"unknown column '{cell}'; did you mean '{meant}'? If not, rename or remove it"
            )
        skipped.append(cell)
    if columns.keys() & set(AXES) and not columns.keys() >= {"x", "y"}:
        raise InputError(f"{table.place(heading)}: a position needs both the columns x and y")
    if skipped:
        Value(None, table.place(heading)).warn(
            f"{headers.skipped(skipped)}; a {kind} has {', '.join(known)}"
        )
    return columns


def _refuse_stray_cells(
    table: Table, heading: Row, rows: Sequence[Row], columns: dict[str, int]
) -> None:
    headed = {column for column, cell in enumerate(heading.cells) if cell} | {*columns.values()}
    for row in rows:
        for column, cell in enumerate(row.cells):
            is_index = column == 0 and cell.isdigit()
            if cell and column not in headed and not is_index:
                raise table.cell(row, column).error(
                    "this cell has no column heading (is a decimal comma splitting a number?)"
                )


def _unit(table: Table, heading: Row, column: int, key: str) -> str:
    unit = Heading.of(heading.cells[column]).unit
    if key not in _UNITS:
        return ""
    if unit and unit not in _UNITS[key]:
        raise table.cell(heading, column).error(
            f"{key} cannot be in '{unit}'; expected one of: {', '.join(_UNITS[key])}"
        )
    return unit


def _in(unit: str, cell: Value) -> Value:
    """Give the column's unit to a figure that has none of its own."""
    if unit and isinstance(cell.value, str) and cell.value[-1].isdigit():
        return Value(f"{cell.value} {unit}", cell.place)
    return cell
