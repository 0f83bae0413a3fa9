"""CSV as people and spreadsheets save it, as rows of trimmed cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.scenario.entry import Entry, parse_number
from glmm_matching.scenario.limits import MAX_CSV_BYTES, MAX_TARGETS
from glmm_matching.scenario.text import read_text

# A comma comes late: in a file of semicolons it is a decimal mark.
_DELIMITERS = ";\t|, "
_MAX_ROWS = MAX_TARGETS + 100
_TOTAL = re.compile(r"(grand )?total:?|sum(me)?:?", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _numeral(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{grouping}' \xa0\u202f’]\d{{3}})+"
    return re.compile(rf"[+−-]?(?:{grouped}|\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


class Table:
    """The rows that hold something, without a title above them or empty columns beside them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(path, MAX_CSV_BYTES)
        if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
            self.delimiter, text = declared[1], text[declared.end() - 1 :]
        else:
            self.delimiter = _find_delimiter(text)
        self.rows = list(islice(self._parse(text), _MAX_ROWS + 1))
        if not self.rows:
            raise InputError(f"{path}: is empty")
        if len(self.rows) > _MAX_ROWS:
            raise InputError(f"{path}: has more rows than the limit of {MAX_TARGETS}")
        self._drop_title()
        margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in self.rows)
        self.rows = [Row(row.line, row.cells[margin:]) for row in self.rows]
        self._refuse_totals()

    def place(self, row: Row, column: int | None = None) -> str:
        return f"{self.path}:{row.line}" + ("" if column is None else f", column {column + 1}")

    def cell(self, row: Row, column: int) -> Entry:
        text = row.cells[column] if column < len(row.cells) else ""
        return Entry(text or None, self.place(row, column))

    def numbers(self, rows: Iterable[Row], columns: Iterable[int]) -> list[list[Entry]]:
        """Return these cells with plain decimal points. All of them settle which mark is meant."""
        wanted = list(columns)
        cells = [[self.cell(row, column) for column in wanted] for row in rows]
        texts = [cell.value for row in cells for cell in row if isinstance(cell.value, str)]
        marks = {_evident_mark(text) for text in texts} - {None}
        return [[self._plain(cell, marks) for cell in row] for row in cells]

    def _plain(self, cell: Entry, marks: set[str | None]) -> Entry:
        text = cell.value
        if not isinstance(text, str) or not is_numeric(text):
            return cell
        mark = _evident_mark(text)
        if _EITHER_WAY.fullmatch(text):
            mark = text[-4]
            usual = "," if self.delimiter == ";" else "."
            if marks != {mark} and (marks or mark != usual):
                digits = text.replace(mark, "")
                raise cell.error(
                    f"'{text}' is ambiguous: write {digits} for thousands, "
                    f"or {text}0 if '{mark}' is the decimal mark"
                )
        if not any(character.isdigit() for character in text):
            return cell
        whole, _, fraction = text.partition(mark or ".")
        whole = re.sub(r"[^\deE+−-]", "", whole)
        return Entry(f"{whole}.{fraction}" if fraction else whole, cell.place)

    def _parse(self, text: str) -> Iterator[Row]:
        reader = _reader(text, self.delimiter)
        try:
            for raw in reader:
                if len(raw) > 2 * MAX_TARGETS:
                    raise csv.Error(f"more columns than the limit of {MAX_TARGETS}")
                cells = [_trim(cell) for cell in raw]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(reader.line_num, cells)
        except csv.Error as error:
            raise InputError(f"{self.path}:{reader.line_num}: {error}") from error

    def _drop_title(self) -> None:
        if all(len(row.cells) == 1 for row in self.rows):
            return
        while len(self.rows) > 1:
            first = self.rows[0].cells
            is_lone_text = len(first) == 1 and not is_numeric(first[0])
            is_comment = first[0].startswith("# ") and len(first) != len(self.rows[1].cells)
            is_sentence = self.delimiter == " " and not any(map(is_numeric, first))
            if not (is_lone_text or is_comment or (is_sentence and self._is_odd_width(first))):
                return
            del self.rows[0]

    def _refuse_totals(self) -> None:
        first, last = self.rows[0], self.rows[-1]
        for row, column in ((last, 0), (first, len(first.cells) - 1)):
            if _TOTAL.fullmatch(row.cells[column]):
                raise self.cell(row, column).error(
                    f"'{row.cells[column]}' looks like a spreadsheet's sum; remove or rename it"
                )

    def _is_odd_width(self, cells: list[str]) -> bool:
        return abs(len(cells) - len(self.rows[1].cells)) > 1


def is_numeric(text: str) -> bool:
    """Say whether the text is a number under either decimal mark."""
    if parse_number(text) is not None:
        return True
    return any(map(str.isdigit, text)) and any(n.fullmatch(text) for n in _NUMERALS.values())


def _evident_mark(text: str) -> str | None:
    if "." not in text and "," not in text:
        return None
    fitting = [mark for mark, numeral in _NUMERALS.items() if numeral.fullmatch(text)]
    return fitting[0] if len(fitting) == 1 else None


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b\ufeff")
    # Spreadsheets keep 007 as text by writing ="007".
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _reader(text: str, delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(text: str) -> str:
    """Return the first delimiter that splits most lines."""
    lines = [line for line in text[:200_000].split("\n") if line.strip()][:50]
    unquoted = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines]
    uses = Counter(mark for line in unquoted for mark in _DELIMITERS if mark in line)
    for least in (len(lines) // 2 + 1, 1):
        for delimiter in _DELIMITERS:
            if uses[delimiter] >= least and not (delimiter == " " and uses[","]):
                return delimiter
    return ","
