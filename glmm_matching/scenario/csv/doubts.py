"""Tables that could be read as costs, but may well be something else."""

import re
from collections.abc import Sequence
from itertools import pairwise

from glmm_matching.errors import InputError
from glmm_matching.parsing.numerals import counts_up
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.csv import headers
from glmm_matching.scenario.csv.table import Row, Table

_SAYS_COSTS = re.compile(r"costs?\b.*|.*[/\\].*", re.IGNORECASE)
_IF_POSITIONS = "give the file as the 'robots' or 'targets' of a scenario"
_IF_TARGETS = "If the targets have such names, start the header with 'costs', above the robots'"

Grid = Sequence[Sequence[str]]


def question_header(table: Table, first: Row, targets: Sequence[str]) -> None:
    """Speak up if the first row is that of positions, or of a list of pairs."""
    keys, where = headers.meanings(first.cells[:20]), table.place(first)
    if _SAYS_COSTS.fullmatch(first.cells[0]) and keys[0] != "x":
        return
    if headers.has_position(keys) and not headers.has_position(headers.meanings(targets)):
        raise InputError(f"{where}: these are positions, not costs; {_IF_POSITIONS}. {_IF_TARGETS}")
    if targets:
        return
    if keys == ["robot", "target", "cost"]:
        raise InputError(
            f"{where}: this is a list of pairs; save a row for each robot, "
            "and a column for each target"
        )
    if any(re.sub(r"x$|^x", "y", a) == b != a for a, b in pairwise(keys)):
        Value(None, where).warn(
            f"read as costs; if these are positions, {_IF_POSITIONS}. {_IF_TARGETS}"
        )


def question_numbers(table: Table, rows: list[Row], has_header: bool, has_names: bool) -> None:
    """Speak up where numbers may be labels or positions. Only a likely misreading is refused."""
    grid = [row.cells[has_names:] for row in rows[has_header:]]
    if len(grid) < 2 or len({len(cells) for cells in grid}) > 1 or len(grid[0]) < 2:
        return
    where = table.cell(rows[has_header], has_names)
    if not has_header and _question_labels(where, "row", grid):
        return
    if not has_names and _question_labels(where, "column", list(zip(*grid, strict=True))):
        return
    height, width = len(grid), len(grid[0])
    is_like_places = height >= 2 * width or (has_names and (height > width or width == 2))
    if not has_header and width <= 3 and is_like_places:
        where.warn(
            f"read as {height} robots' costs for {width} targets; add a header of targets "
            f"to say so. If these are positions, {_IF_POSITIONS}"
        )


def _question_labels(where: Value, what: str, lines: Grid) -> bool:
    """Refuse the first of these rows or columns, or warn of it, and say whether it warned."""
    first, rest = lines[0], lines[1:]
    if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in first) or counts_up(rest[0]):
        return False
    is_long, is_from_zero, leaves_a_square = (
        len(first) > 2,
        first[0] == "0",
        len(rest) == len(first),
    )
    doubt = f"the first {what} may be names or costs, so the file reads two ways"
    advice = (
        f"if it holds costs, write {first[0]}.0 here; "
        "if it holds names, remove it, or write 'robot' in a corner above the robots' names"
    )
    if counts_up(first):
        is_like_pandas = is_from_zero and is_long and not counts_up([line[0] for line in lines])
        if is_like_pandas or (leaves_a_square and (is_long or is_from_zero)):
            raise where.error(f"{doubt}: {advice}")
        is_doubtful = is_long or is_from_zero or leaves_a_square
    else:
        is_doubtful = is_long and leaves_a_square and _stands_out(first, rest)
    if is_doubtful:
        where.warn(f"{doubt}, and is read as costs: {advice}")
    return is_doubtful


def _stands_out(labels: Sequence[str], rest: Grid) -> bool:
    """Say whether these whole numbers rise evenly, or rise and look unlike all the others."""
    steps = {int(b) - int(a) for a, b in pairwise(labels)}
    if min(steps) <= 0:
        return False
    others = (cell for line in rest for cell in line)
    return len(steps) == 1 or all(not c.isdigit() or len(c) < len(labels[0]) for c in others)
