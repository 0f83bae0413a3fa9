"""The units that may follow a number, each with its size in metres, seconds or radians."""

import math
from collections.abc import Mapping
from decimal import Decimal

Units = Mapping[str, float]

NONE: Units = {}
LENGTH: Units = {"m": 1, "mm": 0.001, "cm": 0.01, "km": 1000, "in": 0.0254, "ft": 0.3048}
TIME: Units = {"s": 1, "ms": 0.001, "min": 60, "h": 3600}
ANGLE: Units = {"rad": 1, "deg": math.pi / 180}
SPEED: Units = {"m/s": 1, "km/h": 1 / 3.6}
SHARE: Units = {"%": 0.01}
BIT_RATE: Units = {"bit/s": 1, "kbit/s": 1e3, "Mbit/s": 1e6, "Gbit/s": 1e9}
BY_BASE = {
    "": NONE,
    "m": LENGTH,
    "s": TIME,
    "rad": ANGLE,
    "m/s": SPEED,
    "share": SHARE,
    "bit/s": BIT_RATE,
}
"""The units that may be written, by the unit of a bare number."""

_WORDS = {
    "metre": "m",
    "meter": "m",
    "millimetre": "mm",
    "millimeter": "mm",
    "centimetre": "cm",
    "centimeter": "cm",
    "kilometre": "km",
    "kilometer": "km",
    "inch": "in",
    "inches": "in",
    "feet": "ft",
    "sec": "s",
    "second": "s",
    "millisecond": "ms",
    "minute": "min",
    "hour": "h",
    "radian": "rad",
    "degree": "deg",
    "°": "deg",
    "bps": "bit/s",
    "kbps": "kbit/s",
    "mbps": "Mbit/s",
    "mbit/s": "Mbit/s",
    "gbps": "Gbit/s",
    "gbit/s": "Gbit/s",
}


def symbol(word: str) -> str:
    word = word.strip().lower()
    return _WORDS.get(word) or _WORDS.get(word.removesuffix("s"), word)


def is_unit(word: str) -> bool:
    return any(symbol(word) in units for units in (LENGTH, TIME, ANGLE))


def scaled(number: float, size: float) -> float:
    """Multiply in decimal, so that 7% is the very number that 0.07 is."""
    return float(Decimal(repr(number)) * Decimal(repr(size)))
