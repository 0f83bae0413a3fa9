"""A value from a file, with its place there. What it means is decided by who asks for it."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from glmm_matching.errors import InputError, suggestion
from glmm_matching.scenario.limits import MAX_NAME_LENGTH

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?(inf|infinity|nan)", re.ASCII)
_SPELLINGS = {".inf": "inf", "+.inf": "inf", "-.inf": "-inf", ".nan": "nan", "∞": "inf"}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def parse_number(text: str) -> float | None:
    """Return the number, or None. `010` is ten and `1:30` is none, unlike in YAML 1.1."""
    text = text.strip().lower().replace("−", "-")
    text = _SPELLINGS.get(text, text)
    return float(text) if _NUMBER.fullmatch(text) else None


@dataclass(frozen=True, slots=True)
class Entry:
    """Scalars stay text until they are asked for, so a robot may be called `no`."""

    value: "str | list[Entry] | dict[str, Entry] | None"
    place: str

    @staticmethod
    def of(data: object, place: str) -> "Entry":
        """Wrap plain Python data."""
        if isinstance(data, np.ndarray):
            data = data.tolist()
        if isinstance(data, Mapping):
            return Entry({str(k): Entry.of(v, f"{place}.{k}") for k, v in data.items()}, place)
        if isinstance(data, list | tuple):
            return Entry([Entry.of(item, f"{place}[{i}]") for i, item in enumerate(data)], place)
        return Entry(None if data is None else str(data), place)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def mapping(
        self, what: str, keys: Collection[str], required: Collection[str] = ()
    ) -> dict[str, "Entry"]:
        found = {} if self.value is None else self.value
        if not isinstance(found, dict):
            raise self._unexpected(what, f"a mapping with keys such as '{next(iter(keys))}'")
        for key, entry in found.items():
            if key not in keys:
                raise entry.error(f"unknown key '{key}' in {what}; {suggestion(key, keys)}")
        for key in required:
            if key not in found:
                raise self.error(f"{what} has no '{key}'")
        return found

    def items(self, what: str) -> list["Entry"]:
        if self.value is None:
            return []
        if not isinstance(self.value, list):
            raise self._unexpected(what, "a list")
        return self.value

    def text(self, what: str) -> str:
        if not isinstance(self.value, str):
            raise self._unexpected(what, "text")
        return self.value

    def name(self, what: str = "a name") -> str:
        name = unicodedata.normalize("NFC", self.text(what).strip())
        if not 0 < len(name) <= MAX_NAME_LENGTH or not name.replace("\xa0", " ").isprintable():
            raise self._unexpected(what, f"1 to {MAX_NAME_LENGTH} printable characters")
        return name

    def choice(self, what: str, options: Collection[str]) -> str:
        word = self.text(what)
        for option in options:
            if word.casefold() == option.casefold():
                return option
        raise self.error(f"unknown {what} '{word}'; {suggestion(word, options)}")

    def flag(self, what: str) -> bool:
        if self.text(what).lower() not in _FLAGS:
            raise self._unexpected(what, "true or false")
        return _FLAGS[self.text(what).lower()]

    def number(self, what: str, low: float, high: float, or_infinite: bool = False) -> float:
        number = parse_number(self.value) if isinstance(self.value, str) else None
        if number is None or math.isnan(number):
            raise self._unexpected(what, "a number")
        # A figure that overflows, like 1e999, is a slip and not a wish for infinity.
        wants_infinity = number == math.inf and not re.search(r"\d", self.text(what))
        if not (low <= number <= high or (or_infinite and wants_infinity)):
            raise self._unexpected(what, f"from {low:g} to {high:g}")
        return number

    def positive(self, what: str, high: float) -> float:
        number = self.number(what, 0, high)
        if number == 0:
            raise self._unexpected(what, "more than 0")
        return number

    def whole(self, what: str, low: int, high: int) -> int:
        number = self.number(what, low, high)
        if not number.is_integer():
            raise self._unexpected(what, "a whole number")
        return int(number)

    def _unexpected(self, what: str, wanted: str) -> InputError:
        if isinstance(self.value, str):
            got = repr(self.value[:80])
        elif self.value is None:
            got = "nothing"
        else:
            got = "a list" if isinstance(self.value, list) else "a mapping"
        return self.error(f"{what} must be {wanted}, got {got}")
