"""CSV as people and spreadsheets save it, as rows of trimmed cells."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_CSV_BYTES, MAX_ROBOTS, MAX_TARGETS
from glmm_matching.parsing.numerals import evident_mark, is_numeric, split_unit
from glmm_matching.parsing.text import read_text
from glmm_matching.parsing.value import Value

# A comma comes late: in a file of semicolons it is a decimal mark.
_DELIMITERS = ";\t|, "
_TOP = 100
"""The rows in which a title and a header are looked for."""
_TOTAL = re.compile(r"(grand )?total:?|sum(me)?:?", re.IGNORECASE)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A spreadsheet quotes a comment that holds a comma, and shows a failed formula as #N/A or #REF!.
_COMMENT = re.compile(r'#(?!N/A|NV\b|[A-Z/0]+[!?]|##+[,;\t|]\d)|"#[^" ]* [^"]*"[,;|\s]*$')
_NUMBERED = re.compile(r"#\d+(?![^,;|\s])")
_RULE = re.compile(r"(?=.*---)[-|+: ]+\n?")
"""The line below the header of a table in Markdown."""


@dataclass(frozen=True)
class Row:
    """The cells of one row, and the line on which it starts."""

    line: int
    cells: list[str]


class Table:
    """The rows that hold something, without comments, a title or empty columns beside them."""

    def __init__(self, path: Path, lists: Collection[str] = ()) -> None:
        """`lists` names the columns whose cells may hold semicolons or bars of their own."""
        self.path = path
        text = read_text(path, MAX_CSV_BYTES)
        if re.search(r"(?im)^(robots|targets|waypoints): *([\[{]|\n *(-|\w+:))", text[:4096]):
            raise InputError(f"{path}: is YAML, so its name must end in .yaml")
        if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
            self.delimiter, text = declared[1], text[declared.end() - 1 :]
        else:
            self.delimiter = _delimiter_beside(lists, text) or _find_delimiter(text)
        self.rows: list[Row] = []
        self._comments: deque[tuple[int, str]] = deque(maxlen=_TOP)
        self._parse(text)
        if not self.rows:
            only_comments = ", but for comments" if self._comments else ""
            raise InputError(f"{path}: is empty{only_comments}")
        self._drop_title()
        self._margin = min(next(i for i, cell in enumerate(r.cells) if cell) for r in self.rows)
        self.rows = [Row(row.line, row.cells[self._margin :]) for row in self.rows]
        self._refuse_totals()

    @property
    def has_comments(self) -> bool:
        return bool(self._comments)

    def comments_above(self) -> Iterator[tuple[Row, bool]]:
        """Give the comments that may hide a header, nearest first, and whether spaces split it."""
        for line, comment in reversed(self._comments):
            if line < self.rows[0].line:
                text = comment.lstrip("# ")[:100_000]
                delimiter = next((d for d in (self.delimiter, *_DELIMITERS) if d in text), " ")
                yield Row(line, _cells([text], delimiter)), delimiter == " "

    def place(self, row: Row, column: int | None = None) -> str:
        where = "" if column is None else f", column {self._margin + column + 1}"
        return f"{self.path}:{row.line}{where}"

    def cell(self, row: Row, column: int) -> Value:
        text = row.cells[column] if column < len(row.cells) else ""
        return Value(text or None, self.place(row, column))

    def numbers(self, rows: Iterable[Row], columns: Iterable[int]) -> list[list[Value]]:
        """Return these cells with plain decimal points. All of them settle which mark is meant."""
        wanted = list(columns)
        cells = [[self.cell(row, column) for column in wanted] for row in rows]
        texts = [cell.value for row in cells for cell in row if isinstance(cell.value, str)]
        marks = {evident_mark(text) for text in texts} - {None}
        return [[self._plain(cell, marks) for cell in row] for row in cells]

    def _plain(self, cell: Value, marks: set[str | None]) -> Value:
        if not isinstance(cell.value, str) or cell.value.isdigit():
            return cell
        text, unit = split_unit(cell.value)
        if not is_numeric(text) or not any(map(str.isdigit, text)):
            return cell
        mark = evident_mark(text)
        if _EITHER_WAY.fullmatch(text):
            mark = text[-4]
            usual = "," if self.delimiter == ";" else "."
            if marks != {mark} and (marks or mark != usual):
                digits = text.replace(mark, "")
                raise cell.error(
                    f"'{text}' is ambiguous: write {digits} for thousands, "
                    f"or {text}0 if '{mark}' is the decimal mark"
                )
        whole, _, fraction = text.partition(mark or ".")
        whole = re.sub(r"[^\deE+−-]", "", whole)
        return Value((f"{whole}.{fraction}" if fraction else whole) + unit, cell.place)

    def _parse(self, text: str) -> None:
        margin = _find_margin(text, self.delimiter)
        lines = enumerate(io.StringIO(text), 1)
        numbered = set()
        for number, line in lines:
            bare = line.removeprefix(margin).lstrip(" ")
            if _RULE.fullmatch(line):
                continue
            if _NUMBERED.match(bare):
                numbered.add(number)
            elif _COMMENT.match(bare):
                if len(self.rows) < _TOP:
                    self._comments.append((number, bare.rstrip()))
                continue
            try:
                if line.strip() and (cells := _cells(chain([line], _rest(lines)), self.delimiter)):
                    self._add(Row(number, cells))
            except csv.Error as error:
                raise InputError(f"{self.path}:{number}: {error}") from error
        if numbered:
            self._settle_numbered(numbered)

    def _add(self, row: Row) -> None:
        self.rows.append(row)
        if len(row.cells) > MAX_TARGETS + _TOP:
            raise csv.Error(f"more columns than the limit of {MAX_TARGETS} targets")
        first = self.rows[0].cells
        is_wrapped = self.delimiter == " " and len(first) == 1  # as OR-Library's costs are
        if len(self.rows) > (MAX_ROBOTS**2 if is_wrapped else MAX_TARGETS) + _TOP:
            raise csv.Error(f"more rows than the limit of {MAX_TARGETS} targets")

    def _settle_numbered(self, lines: set[int]) -> None:
        """`#3` is a name, but among rows that start with numbers it comments one out."""
        plain = (row for row in self.rows if row.line not in lines)
        is_among_numbers = any(is_numeric(row.cells[0]) for row in plain)

        def stays(row: Row) -> bool:
            rest = [cell for cell in row.cells if cell][1:]
            is_header = bool(rest) and all(map(_NUMBERED.fullmatch, rest))
            return is_header or (not is_among_numbers and (not rest or any(map(is_numeric, rest))))

        self.rows = [row for row in self.rows if row.line not in lines or stays(row)]
        if row := next((row for row in self.rows if row.line in lines), None):
            name = next(filter(None, row.cells))
            Value(None, f"{self.path}:{row.line}").warn(
                f'{name} is read as a name; write "{name}" in quotes to say so, '
                f"or '# {name[1:]}' for a comment"
            )

    def _drop_title(self) -> None:
        if all(len(row.cells) == 1 for row in self.rows):
            return
        while len(self.rows) > 1:
            first = self.rows[0].cells
            is_lone_text = len(first) == 1 and not is_numeric(first[0])
            is_sentence = self.delimiter == " " and not any(map(is_numeric, first))
            if not (is_lone_text or (is_sentence and self._is_odd_width(first))):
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


def _cells(lines: Iterable[str], delimiter: str) -> list[str]:
    """Read one row, which takes further lines only while a quote is open."""
    cells: list[str] = []
    for cell in map(_trim, next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))):
        if delimiter == " " and cells and re.fullmatch(r"[(\[]\D+[)\]]", cell):
            cells[-1] += f" {cell}"  # the unit of a header
        else:
            cells.append(cell)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rest(lines: Iterator[tuple[int, str]]) -> Iterator[str]:
    for _, line in lines:
        yield line
    raise csv.Error("a quote opens in this row, and is never closed")


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b\ufeff")
    # Spreadsheets keep 007 as text by writing ="007".
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _first_lines(text: str) -> list[str]:
    lines = [line for line in text[:200_000].split("\n") if line.strip()]
    return ([line for line in lines if not _COMMENT.match(line.lstrip(" "))] or lines)[:50]


def _find_margin(text: str, delimiter: str) -> str:
    """Return the empty cells that all rows start with."""
    depths = (len(line) - len(line.lstrip(delimiter)) for line in _first_lines(text))
    return delimiter * min(depths, default=0)


def _delimiter_beside(columns: Collection[str], text: str) -> str | None:
    """Return the delimiter that makes one of these columns a cell of its own in the header."""
    for line in _first_lines(text) if columns else ():
        for delimiter in _DELIMITERS.strip():
            cells = {cell.strip(' "').lower() for cell in line.split(delimiter)}
            if len(cells) > 2 and not cells.isdisjoint(columns):
                return delimiter
    return None


def _find_delimiter(text: str) -> str:
    """Return the first delimiter that splits most lines."""
    lines = _first_lines(text)
    unquoted = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines]
    uses = Counter(mark for line in unquoted for mark in _DELIMITERS if mark in line)
    for least in (len(lines) // 2 + 1, 1):
        for delimiter in _DELIMITERS:
            if uses[delimiter] >= least and not (delimiter == " " and uses[","]):
                return delimiter
    return ","
