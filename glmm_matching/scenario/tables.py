"""The two kinds of table: a list of places, and a cost matrix."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from glmm_matching.errors import InputError, suggestion
from glmm_matching.scenario.csv_file import Row, Table, is_numeric
from glmm_matching.scenario.entry import Entry
from glmm_matching.scenario.limits import MAX_COST, MAX_ROBOTS, MAX_TARGETS

_AXES = ("x", "y", "z")
_NOTES = re.compile(r"notes?|comments?|remarks?|description")
_CORNER = re.compile(r"|names?|costs?|id|(robots?|agents?|from) ?([/\\].*)?", re.IGNORECASE)


def read_places(path: Path, extra_columns: Collection[str]) -> list[Entry]:
    """Read robots or targets, as the mappings that YAML would have given."""
    table = Table(path)
    columns, rows = _columns(table, ("name", *_AXES, *extra_columns))
    known_numbers = {*_AXES, *extra_columns} - {"namespace"}
    numeric = {key: column for key, column in columns.items() if key in known_numbers}
    places = []
    for row, numbers in zip(rows, table.numbers(rows, numeric.values()), strict=True):
        if stray := [i for i, cell in enumerate(row.cells) if cell and i not in columns.values()]:
            raise table.cell(row, stray[0]).error(
                "this cell has no column heading (is a decimal comma splitting a number?)"
            )
        cells = {
            key: table.cell(row, column)
            for key, column in columns.items()
            if not _NOTES.fullmatch(key)
        }
        cells.update(zip(numeric, numbers, strict=True))
        position = [cells.pop(axis) for axis in _AXES if axis in cells]
        if len(position) == 3 and position[2].value is None:
            position.pop()
        fields = {key: cell for key, cell in cells.items() if cell.value is not None}
        if any(cell.value is not None for cell in position):
            fields["position"] = Entry(position, table.place(row))
        places.append(Entry(fields, table.place(row)))
    return places


def _columns(table: Table, known: Sequence[str]) -> tuple[dict[str, int], list[Row]]:
    """Return the index of each named column, and the rows below the heading."""
    for skipped, row in enumerate(table.rows):
        if len(row.cells) >= 3 and all(map(is_numeric, row.cells[1:3])):
            if skipped:
                break
            return {key: column for column, key in enumerate(("name", *_AXES))}, table.rows
        if "name" in map(_heading, row.cells):
            return _read_heading(table, row, known), table.rows[skipped + 1 :]
    raise InputError(f"{table.place(table.rows[0])}: expected the columns name, x, y and maybe z")


def _read_heading(table: Table, row: Row, known: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, cell in enumerate(row.cells):
        key = _heading(cell)
        if key in columns:
            raise table.cell(row, column).error(f"the column '{key}' is repeated")
        if key in known or _NOTES.fullmatch(key):
            columns[key] = column
        elif key:
            raise table.cell(row, column).error(
                f"unknown column '{cell}'; {suggestion(key, known)}"
            )
    if columns.keys() & set(_AXES) and not columns.keys() >= {"x", "y"}:
        raise InputError(f"{table.place(row)}: a position needs both the columns x and y")
    return columns


def _heading(cell: str) -> str:
    return re.sub(r"^#\s*|\s*[(\[]m[)\]]$", "", cell.lower())


@dataclass(frozen=True)
class Matrix:
    """Costs with one row for each robot, and the names where the file gives them."""

    place: str
    rows: list[Entry]
    robots: list[Entry] | None = None
    targets: list[Entry] | None = None

    def by_name(self, robots: Sequence[str], targets: Sequence[str]) -> list[dict[str, float]]:
        """Return each robot's costs by target name."""
        if len(self.rows) != len(robots):
            raise InputError(f"{self.place}: {len(self.rows)} rows for {len(robots)} robots")
        row_names = _matched(self.robots, robots, "robot", self.place)
        column_names = _matched(self.targets, targets, "target", self.place)
        costs = {}
        for robot, row in zip(row_names, self.rows, strict=True):
            cells = row.items("a row of costs")
            if len(cells) != len(targets):
                raise row.error(f"{len(cells)} costs for {len(targets)} targets")
            numbers = [
                cell.number("a cost", -MAX_COST, MAX_COST, or_infinite=True) for cell in cells
            ]
            costs[robot] = dict(zip(column_names, numbers, strict=True))
        return [costs[robot] for robot in robots]


def _matched(given: list[Entry] | None, known: Sequence[str], kind: str, place: str) -> list[str]:
    if given is None:
        return list(known)
    missing, names = dict.fromkeys(known), []
    by_folded = {name.casefold(): name for name in known}
    for entry in given:
        name = entry.name()
        if len(by_folded) == len(known):  # letter case tells no two names apart
            name = by_folded.get(name.casefold(), name)
        names.append(name)
        if name in missing:
            del missing[name]
        elif name in known:
            raise entry.error(f"the {kind} '{name}' is repeated")
        else:
            raise entry.error(f"unknown {kind} '{name}'; {suggestion(name, known)}")
    if missing:
        raise InputError(f"{place}: no costs for the {kind} '{next(iter(missing))}'")
    return names


def read_matrix(path: Path) -> Matrix:
    """Read a cost matrix, with or without a row and a column of names."""
    table = Table(path)
    rows = _unwrapped(table.rows) if table.delimiter == " " else table.rows
    first = rows[0].cells
    name_column = next((i for i, cell in enumerate(first) if cell.lower() in ("robot", "name")), 0)
    has_corner = len(rows) > 1 and bool(_CORNER.fullmatch(first[name_column]))
    if (
        has_corner
        and not first[name_column]
        and not any(_is_name(row.cells[0]) for row in rows[1:])
    ):
        _refuse_gap_or_corner(table, rows)
    has_heading = has_corner or all(map(_is_name, first))
    body = rows[has_heading:]
    if not body:
        raise InputError(f"{table.place(rows[0])}: expected rows of numbers")
    has_names = has_corner or all(_is_name(row.cells[0]) for row in body)

    width = max(len(row.cells) for row in body)
    if len(body) > MAX_ROBOTS or width > MAX_TARGETS + 1:
        raise InputError(f"{path}: past the limits of {MAX_ROBOTS} robots, {MAX_TARGETS} targets")
    if width <= has_names:
        raise InputError(f"{table.place(body[0])}: expected a row of numbers")
    if any(len(row.cells) != width for row in body):
        odd = next(row for row in body if len(row.cells) != len(body[0].cells))
        raise InputError(
            f"{table.place(odd)}: {len(odd.cells)} cells, but line {body[0].line} has "
            f"{len(body[0].cells)}; write inf for a forbidden pair"
        )
    targets = None
    if has_heading:
        # Some programs write no corner cell above the robots' names.
        corner = name_column if has_corner or (has_names and len(first) == width) else None
        targets = [table.cell(rows[0], i) for i in range(len(first)) if i != corner]
    numbers = table.numbers(body, (i for i in range(width) if not (has_names and i == name_column)))
    return Matrix(
        str(path),
        [Entry(cells, table.place(row)) for row, cells in zip(body, numbers, strict=True)],
        [table.cell(row, name_column) for row in body] if has_names else None,
        targets,
    )


def _is_name(cell: str) -> bool:
    return bool(cell) and (not is_numeric(cell) or bool(re.fullmatch(r"0\d+", cell)))


def _refuse_gap_or_corner(table: Table, rows: list[Row]) -> None:
    """An empty corner among numbers marks names only if they count up, as an index does."""
    labels = ([row.cells[0] for row in rows[1:]], rows[0].cells[1:])
    counts_up = all(
        names in ([str(start + i) for i in range(len(names))] for start in (0, 1))
        for names in labels
    )
    if not counts_up and not any(map(_is_name, labels[1])):
        raise table.cell(rows[0], 0).error(
            "this empty cell is ambiguous: write 'robot' if the first row and column are names, "
            "or inf for a forbidden pair"
        )


def _unwrapped(rows: list[Row]) -> list[Row]:
    """Undo OR-Library's layout: n alone on a line, then n × n costs wrapped anywhere."""
    cells = [(row.line, cell) for row in rows[1:] for cell in row.cells]
    size = math.isqrt(len(cells))
    if size < 2 or rows[0].cells != [str(size)] or size * size != len(cells):
        return rows
    chunks = (cells[start : start + size] for start in range(0, len(cells), size))
    return [Row(chunk[0][0], [cell for _, cell in chunk]) for chunk in chunks]
