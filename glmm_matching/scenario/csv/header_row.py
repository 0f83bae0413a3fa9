"""Finds the header of a table of robots or targets, or the one that its rows imply."""

import re
from collections.abc import Sequence
from itertools import takewhile

from glmm_matching.parsing import units
from glmm_matching.parsing.numerals import counts_up, is_name, is_numeric
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.csv import headers
from glmm_matching.scenario.csv.headers import Header, meanings
from glmm_matching.scenario.csv.table import Row, Table
from glmm_matching.scenario.reading import AXES


def split_header(table: Table, kind: str) -> tuple[Row, list[Row]]:
    """Return the header, with any units from the row below it, and the rows of values."""
    header = _written_header(table, kind) or _implied_header(table)
    rows = [row for row in table.rows if row.line > header.line]
    if rows and is_units_row(rows[0]):
        header = _with_units(header, rows.pop(0))
    return header, rows


def name_keys(kind: str) -> list[str]:
    """Return the headers that may hold the names, the likeliest first."""
    nouns = [kind, "waypoint", "goal"] if kind == "target" else [kind]
    keys = [noun + end for noun in nouns for end in (" name", "name", "", " id", "id")]
    return ["name", *keys, "id", "label"]


def _written_header(table: Table, kind: str) -> Row | None:
    above_numbers = takewhile(lambda row: sum(map(is_numeric, row.cells)) < 2, table.rows[:100])
    top = [(row, meanings(row.cells)) for row in above_numbers]
    for row, keys in top:
        if "name" in keys or headers.has_position(keys):
            return row
    for row, keys in top:
        if set(keys) & set(name_keys(kind)):
            return row
    width = max(len(row.cells) for row in table.rows)
    for row, is_spaced in table.comments_above():
        keys = meanings(row.cells)
        if any(map(is_numeric, row.cells)):
            continue
        if is_spaced:  # most such comments are sentences
            has_axes = re.search(r"\b(x y|y x|degrees degrees)\b", " ".join(keys))
            if len(keys) == width and (has_axes or set(keys) <= {"name", *AXES}):
                return row
        elif "name" in keys or headers.has_position(keys):
            return row
    return None


def _implied_header(table: Table) -> Row:
    """Without a header, refuse what reads two ways, or warn if one is much the likelier."""
    first, width = table.rows[0], max(len(row.cells) for row in table.rows)
    where = Value(None, table.place(first))
    has_names = any(is_name(row.cells[0]) for row in table.rows)
    is_numbered = first.cells == [str(number) for number in range(width)]
    if is_numbered and not (has_names and any(r.cells[0].isdigit() for r in table.rows[1:])):
        raise where.error(
            "this row may be a place or a header of numbers, so the file reads two ways; "
            "give it a header of words, such as name,x,y or x,y,z"
        )
    if width == 2 and not has_names:
        return Row(0, ["x", "y"])
    if len(first.cells) < 3 or not all(map(is_numeric, first.cells[1:3])):
        raise where.error("expected a header with the columns name, x, y and maybe z")
    if not has_names and not _starts_with_ids(table.rows):
        ways = "name,x,y or x,y,z" if width == 3 else "name,x,y,z or x,y,z,heading"
        raise where.error(f"the header is missing, so this reads two ways; add one, as in {ways}")
    if width == 4 or not has_names:
        read = ",".join(["name", *AXES][:width])
        where.warn(f"the header is missing, so this is read as {read}; add one to settle it")
    return Row(0, ["name", *AXES])


def _starts_with_ids(rows: Sequence[Row]) -> bool:
    """Ids count up from 1 or more, or are the only whole numbers in their rows."""
    ids = [row.cells[0] for row in rows]
    if len(ids) > 1 and ids[0] != "0" and counts_up(ids):
        return True
    has_decimals = all(re.search("[.,]", cell) for row in rows for cell in row.cells[1:])
    return has_decimals and all(map(str.isdigit, ids)) and len(set(ids)) == len(ids)


def is_units_row(row: Row) -> bool:
    words = [cell.strip("([]) -") for cell in row.cells]
    has_units = sum(map(units.is_unit, words)) > 1
    return not any(words) or (has_units and not any(map(is_numeric, words)))


def _with_units(header: Row, below: Row) -> Row:
    cells = list(header.cells)
    for column, cell in enumerate(below.cells[: len(cells)]):
        if (unit := cell.strip("([]) -")) and not Header.of(cells[column]).unit:
            cells[column] += f" ({unit})"
    return Row(header.line, cells)
