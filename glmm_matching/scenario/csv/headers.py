"""What the cells of a table's header mean."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from glmm_matching.parsing import units

NOTES, INDEX, DEGREES = "notes", "index", "degrees"

_MEANINGS = {
    "x": r"((pose )?pos(ition|e)? )?x( pos(ition)?| coord(inate)?)?|easting",
    "y": r"((pose )?pos(ition|e)? )?y( pos(ition)?| coord(inate)?)?|northing",
    "z": r"((pose )?pos(ition|e)? )?z( pos(ition)?| coord(inate)?)?",
    "heading": r"yaw|theta",
    NOTES: r"notes?|comments?|remarks?|description",
    INDEX: r"|index|idx|unnamed: 0|no|nr|row",
    DEGREES: r"lat(itude)?|lon(g|gitude)?|lng",
}


@dataclass(frozen=True)
class Header:
    """One cell of a header row: what its column holds, and in which unit."""

    key: str
    unit: str = ""

    @staticmethod
    def of(cell: str) -> "Header":
        """Read `X (mm)`, `x [mm]`, `x_mm`, `x/mm` or `x in mm`, in any letter case."""
        plain = unicodedata.normalize("NFKC", cell[:200]).lower()
        words, unit = " ".join(re.sub(r"[_.-]", " ", plain).lstrip("# ").split()), ""
        if found := re.fullmatch(r"(.+?) ?[(\[](?:in )?(.*)[)\]]", words):
            words, unit = found.groups()
        elif found := re.fullmatch(r"(.+?)(?: in | ?/ ?| )(\S+)", words):
            words, unit = found.groups() if units.is_unit(found[2]) else (words, "")
        key = next((key for key, said in _MEANINGS.items() if re.fullmatch(said, words)), words)
        key = re.sub(f" ({_MEANINGS['heading']})$", " heading", key)  # as in `home yaw`
        return Header(key, units.symbol(unit))


def meanings(cells: Iterable[str]) -> list[str]:
    return [Header.of(cell).key for cell in cells]


def has_position(keys: Collection[str]) -> bool:
    return ("x" in keys and "y" in keys) or list(keys).count(DEGREES) == 2


def are_labels(cells: Iterable[str]) -> bool:
    """Tell a header from a remark: each cell is one word, besides a unit."""
    return all(re.fullmatch(r"[^\s:=]*( ?[(\[].*[)\]])?", cell) for cell in cells)


def skipped(cells: Collection[str]) -> str:
    return f"skipped the column{'s' * (len(cells) > 1)} {', '.join(map(repr, cells))}"


def near_miss(key: str, known: Collection[str], absent: Collection[str]) -> str | None:
    """Return the known column that this one is a slip for, or that it holds as a word."""
    slips = difflib.get_close_matches(key, [*known, "yaw"], n=1, cutoff=0.75)
    words = [word for word in meanings(key.split()) if len(word) > 1 and word in absent]
    return next(iter(slips + words), None)
