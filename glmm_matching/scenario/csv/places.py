"""Robots or targets from a table, as the mappings that YAML would have given."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.model.keys import Form
from glmm_matching.parsing import units
from glmm_matching.parsing.value import NULLS, Value
from glmm_matching.scenario.csv import headers
from glmm_matching.scenario.csv.columns import Column, known_columns
from glmm_matching.scenario.csv.header_row import name_keys, split_header
from glmm_matching.scenario.csv.headers import Header, meanings
from glmm_matching.scenario.csv.table import Row, Table
from glmm_matching.scenario.reading import AXES, IN_DEGREES, SEPARATORS, read_value


def read_table(path: Path, kind: str) -> list[Value]:
    """Read places of this kind, `robot` or `target`."""
    known = known_columns(kind)
    table = Table(path, [word for word, column in known.items() if column.key.form is Form.NAMES])
    header, rows = split_header(table, kind)
    if not rows and table.has_comments:
        Value(None, str(path)).warn(f"has no {kind}s, since a row that starts with # is a comment")
    found = _columns(table, header, kind)
    _refuse_stray_cells(table, header, rows, found)

    cells = {known[word]: [table.cell(row, index) for row in rows] for word, index in found.items()}
    numeric = {known[word]: index for word, index in found.items() if known[word].is_numeric}
    numbers = table.numbers(rows, numeric.values())
    for order, (column, index) in enumerate(numeric.items()):
        unit = _unit(table, header, index, column)
        cells[column] = [_in(unit, row[order]) for row in numbers]
    cells = {column: own for column, own in cells.items() if _is_meant(column, own)}

    places = []
    for number, row in enumerate(rows):
        place = table.place(row)
        fields = _fields({column: own[number] for column, own in cells.items()}, place)
        places.append(Value({"name": Value(f"{kind[0]}{number + 1}", place)} | fields, place))
    return places


def _fields(cells: Mapping[Column, Value], place: str, stop: str = "") -> dict[str, Value]:
    """Return a row's own keys, or those of its stop. An empty cell is not set."""
    own = {column.name: _as_value(column, c) for column, c in cells.items() if column.stop == stop}
    fields = {name: cell for name, cell in own.items() if name == "name" or _is_set(cell)}
    if fields.keys() & set(AXES):
        for axis in AXES[:2]:  # an empty one is then refused, at its own cell
            fields[axis] = own.get(axis, Value(None, place))
        axes = {axis: fields.pop(axis) for axis in AXES if axis in fields}
        fields["position"] = Value(axes, place)
    for name in {column.stop for column in cells if column.stop and not stop}:
        if inner := _fields(cells, place, name):
            fields[name] = Value(inner, place)
    return fields


def _is_set(cell: Value) -> bool:
    return bool(cell.value) and cell.value not in NULLS


def _as_value(column: Column, cell: Value) -> Value:
    """In a cell, spaces part a list's names too, unless something else does."""
    text = cell.value
    if column.key.form is Form.NAMES and isinstance(text, str) and not SEPARATORS.search(text):
        return Value(",".join(text.split()), cell.place)
    return cell


def _is_meant(column: Column, cells: Sequence[Value]) -> bool:
    """Say whether a column holds its key. One in which no cell reads is the sheet's own."""
    if column.is_basic:
        return True
    first_error = None
    for cell in filter(_is_set, cells):
        try:
            read_value(cell, column.label, column.key)
        except InputError as error:
            first_error = first_error or (cell, str(error).removeprefix(f"{cell.place}: "))
        else:
            return True
    if first_error:
        cell, cause = first_error
        cell.warn(f"{headers.skipped([column.label])}, since none of its cells reads: {cause}")
    return False


def _columns(table: Table, header: Row, kind: str) -> dict[str, int]:
    """Return where each known column is."""
    known, words = known_columns(kind), meanings(header.cells)
    found: dict[str, int] = {}
    for index, word in enumerate(words):
        if word in found:
            raise table.cell(header, index).error(f"the column '{word}' is repeated")
        if word in known:
            found[word] = index
    names = [words.index(word) for word in name_keys(kind) if word in words]
    if names or words[0] == headers.INDEX:
        found["name"] = names[0] if names else 0

    basic = [word for word, column in known.items() if column.is_basic]
    skipped = []
    for index, (word, cell) in enumerate(zip(words, header.cells, strict=True)):
        if index in found.values() or word in (headers.NOTES, headers.INDEX):
            continue
        if word == headers.DEGREES and "x" not in found:
            raise table.cell(header, index).error(IN_DEGREES)
        if meant := headers.near_miss(word, basic, set(basic) - found.keys()):
            raise table.cell(header, index).error(
                f"unknown column '{cell}'; did you mean '{meant}'? If not, rename or remove it"
            )
        skipped.append(cell)
    if found.keys() & set(AXES) and not found.keys() >= {"x", "y"}:
        raise InputError(f"{table.place(header)}: a position needs both the columns x and y")
    if skipped:
        labels = ", ".join(column.label for column in known.values())
        Value(None, table.place(header)).warn(f"{headers.skipped(skipped)}; a {kind} has {labels}")
    return found


def _refuse_stray_cells(
    table: Table, header: Row, rows: Sequence[Row], columns: dict[str, int]
) -> None:
    labelled = {column for column, cell in enumerate(header.cells) if cell} | {*columns.values()}
    for row in rows:
        for column, cell in enumerate(row.cells):
            is_index = column == 0 and cell.isdigit()
            if cell and column not in labelled and not is_index:
                raise table.cell(row, column).error(
                    "this cell has no column header (is a decimal comma splitting a number?)"
                )


def _unit(table: Table, header: Row, index: int, column: Column) -> str:
    unit, allowed = Header.of(header.cells[index]).unit, units.BY_BASE[column.key.unit]
    if allowed and unit and unit not in allowed:
        raise table.cell(header, index).error(
            f"{column.label} cannot be in '{unit}'; expected one of: {', '.join(allowed)}"
        )
    return unit if allowed else ""


def _in(unit: str, cell: Value) -> Value:
    """Give the column's unit to a figure that has none of its own."""
    if unit and isinstance(cell.value, str) and cell.value[-1].isdigit():
        return Value(f"{cell.value} {unit}", cell.place)
    return cell
