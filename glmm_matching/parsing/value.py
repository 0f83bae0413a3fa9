"""A value from a file, with its place there. What it means is decided by who asks for it."""

import logging
import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.limits import MAX_NAME_LENGTH, MAX_YAML_DEPTH
from glmm_matching.parsing.numerals import parse_number, split_unit
from glmm_matching.parsing.units import NONE, Units, scaled, symbol

NULLS = ("", "~", "null", "Null", "NULL")

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_JOINERS = re.compile("[\xa0\u200c\u200d]")
"""Python calls these unprintable, but scripts and emoji need them."""


@dataclass(frozen=True, slots=True)
class Value:
    """Scalars stay text until they are asked for, so a robot may be called `no`."""

    value: "str | list[Value] | dict[str, Value] | None"
    place: str

    @staticmethod
    def of(data: object, place: str, depth: int = 1) -> "Value":
        """Wrap plain Python data."""
        if depth > MAX_YAML_DEPTH:
            raise InputError(f"{place}: nested deeper than the limit of {MAX_YAML_DEPTH}")
        if isinstance(data, np.ndarray):
            data = data.tolist()
        if isinstance(data, Mapping):
            fields = {str(k): Value.of(v, f"{place}.{k}", depth + 1) for k, v in data.items()}
            return Value(fields, place)
        if isinstance(data, list | tuple):
            items = [Value.of(item, f"{place}[{i}]", depth + 1) for i, item in enumerate(data)]
            return Value(items, place)
        return Value(None if data is None else str(data), place)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def warn(self, cause: str) -> None:
        logging.getLogger(__name__).warning("%s: warning: %s", self.place, cause)

    def mapping(
        self,
        what: str,
        keys: Collection[str],
        required: Collection[str] = (),
        aliases: Mapping[str, str] | None = None,
        keeps_nulls: bool = False,
    ) -> dict[str, "Value"]:
        """Return the entries by their keys in lower case. Optional ones that are null are unset."""
        given = {} if self.value is None else self.value
        if not isinstance(given, dict):
            raise self._unexpected(what, f"a mapping with keys such as '{next(iter(keys))}'")
        found: dict[str, Value] = {}
        for word, entry in given.items():
            key = (aliases or {}).get(word.lower(), word.lower())
            if key not in keys:
                advice = suggestion(word, [*keys, *(aliases or {})])
                raise entry.error(f"unknown key '{word}' in {what}; {advice}")
            if key in found:
                raise entry.error(f"the key '{key}' is repeated; it is also at {found[key].place}")
            if entry.value is not None or key in required or keeps_nulls:
                found[key] = entry
        for key in required:
            if key not in found:
                raise self.error(f"{what} has no '{key}'")
        return found

    def items(self, what: str) -> list["Value"]:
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
        if self.value is None:
            is_cell = ", column " in self.place
            hint = "the cell is empty" if is_cell else "in YAML, the word null needs quotes"
            raise self.error(f"{what} is missing ({hint})")
        name = unicodedata.normalize("NFC", self.text(what).strip())
        if not 0 < len(name) <= MAX_NAME_LENGTH or not _JOINERS.sub(" ", name).isprintable():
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

    def number(
        self, what: str, low: float, high: float, or_infinite: bool = False, units: Units = NONE
    ) -> float:
        """Return the number. If one of `units` follows it, it is converted."""
        figure, unit = split_unit(self.value) if isinstance(self.value, str) else ("", "")
        number = parse_number(figure)
        if number is None or math.isnan(number) or (unit and not units):
            raise self._unexpected(what, "a number")
        if unit:
            if symbol(unit) not in units:
                raise self._unexpected(what, f"a number, alone or in {', '.join(units)}")
            number = scaled(number, units[symbol(unit)])
        # A figure that overflows, like 1e999, is a slip and not a wish for infinity.
        wants_infinity = number == math.inf and not re.search(r"\d", self.text(what))
        if not (low <= number <= high or (or_infinite and wants_infinity)):
            raise self._unexpected(what, f"from {low:g} to {high:g}")
        return number

    def positive(self, what: str, high: float, units: Units = NONE) -> float:
        number = self.number(what, 0, high, units=units)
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
