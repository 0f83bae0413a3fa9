"""Numbers as they are written, with either decimal mark."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|[+-]?(inf|infinity|nan)", re.ASCII)
_SPELLINGS = {".inf": "inf", "+.inf": "inf", "-.inf": "-inf", ".nan": "nan", "∞": "inf"}
_WITH_UNIT = re.compile(r"(.*\d) ?([a-zA-Z°%][a-zA-Z/]*)")


def _numeral(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{grouping}' \xa0\u202f’]\d{{3}})+"
    return re.compile(rf"[+−-]?(?:{grouped}|\d*)(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


def parse_number(text: str) -> float | None:
    """Return the number, or None. `010` is ten and `1:30` is none, unlike in YAML 1.1."""
    text = text.strip().lower().replace("−", "-")
    text = _SPELLINGS.get(text, text)
    return float(text) if _NUMBER.fullmatch(text) else None


def split_unit(text: str) -> tuple[str, str]:
    """Return the figure and the unit after it, which may be empty."""
    found = _WITH_UNIT.fullmatch(text.strip())
    return (found[1], found[2]) if found else (text, "")


def is_numeric(text: str) -> bool:
    """Say whether the text is a number under either decimal mark."""
    if parse_number(text) is not None:
        return True
    # A leading letter makes `E1` a name, although it looks like an exponent.
    has_figure = any(map(str.isdigit, text)) and not text[0].isalpha()
    return has_figure and any(numeral.fullmatch(text) for numeral in _NUMERALS.values())


def is_name(text: str) -> bool:
    """Say whether the text is no number. Nobody writes a number as `007`."""
    return bool(text) and (not is_numeric(text) or bool(re.fullmatch(r"0\d+", text)))


def evident_mark(text: str) -> str | None:
    """Return the decimal mark, if the text is a number under only one."""
    if "." not in text and "," not in text:
        return None
    fitting = [mark for mark, numeral in _NUMERALS.items() if numeral.fullmatch(text)]
    return fitting[0] if len(fitting) == 1 else None


def counts_up(texts: Sequence[str]) -> bool:
    """Say whether these are whole numbers that rise by one, as labels do."""
    if not texts or not re.fullmatch(r"[0-9]{1,9}", texts[0]):
        return False
    return all(text == str(number) for number, text in enumerate(texts, int(texts[0])))


def is_index(texts: Sequence[str]) -> bool:
    return counts_up(texts) and texts[0] in ("0", "1")
