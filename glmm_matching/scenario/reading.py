"""Reads the keys that the model declares, each by its form, and positions."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from glmm_matching.model import limits
from glmm_matching.model.keys import Form, Key, keys_of
from glmm_matching.model.pose import Point
from glmm_matching.model.target import Stop
from glmm_matching.parsing import units
from glmm_matching.parsing.numerals import parse_number
from glmm_matching.parsing.value import Value
from glmm_matching.scenario import ros_names

AXES = ("x", "y", "z")
SEPARATORS = re.compile("[,;|]")
"""Between the names of a list that is written as one text."""
IN_DEGREES = (
    "latitude and longitude are not read; give x and y in metres, in UTM or the map's frame"
)

_ALIASES = {"id": "name", "yaw": "heading", "theta": "heading"}


def read_keys(record: type, fields: Mapping[str, Value]) -> dict[str, Any]:
    """Return the values of those fields that the dataclass `record` declares as keys."""
    keys, values = keys_of(record), {}
    for name, entry in fields.items():
        if name in keys:
            value = read_value(entry, name, keys[name])
            values[name] = getattr(record, name) if value == math.inf else value
    return values


def read_value(entry: Value, name: str, key: Key) -> Any:
    return _READERS[key.form](entry, name, key)


def place_fields(
    entry: Value,
    what: str,
    keys: Collection[str],
    required: Collection[str] = (),
    keeps_nulls: bool = False,
) -> dict[str, Value]:
    """Return the fields of something that has a position, which may be written as x and y."""
    _refuse_degrees(entry)
    known = dict.fromkeys((*required, "position", *AXES, *keys))
    aliases = {alias: name for alias, name in _ALIASES.items() if name in known}
    fields = entry.mapping(what, known, required, aliases, keeps_nulls)
    if "position" not in fields:
        return fields
    if fields.keys() & set(AXES):
        raise entry.error("give either 'position' or 'x' and 'y', not both")
    if isinstance(fields["position"].value, dict):
        position = fields.pop("position")
        _refuse_degrees(position)
        inner = position.mapping("a position", (*AXES, "heading"), AXES[:2], _ALIASES)
        if "heading" in inner and "heading" in fields:
            raise position.error("the heading is given twice")
        fields |= inner
    return fields


def read_position(owner: Value, fields: Mapping[str, Value]) -> Point | None:
    if "position" in fields:
        axes = fields["position"].items("position")
        if len(axes) not in (2, 3):
            raise fields["position"].error(f"position must have 2 or 3 numbers, got {len(axes)}")
    elif axes := [fields[axis] for axis in AXES if axis in fields]:
        if "x" not in fields or "y" not in fields:
            raise owner.error("a position needs both x and y")
    else:
        return None
    axes = axes[:2] if axes[-1].value is None else axes
    limit = limits.MAX_COORDINATE
    x, y, *z = (axis.number("a position", -limit, limit, units=units.LENGTH) for axis in axes)
    return x, y, z[0] if z else 0.0


def refuse_endless(fields: Mapping[str, Value]) -> None:
    """Refuse `dwell: .inf` at a stop that the robot has to leave."""
    if "dwell" in fields and parse_number(fields["dwell"].text("dwell")) == math.inf:
        raise fields["dwell"].error(
            "a target with 'work', 'then' or 'repeat' must finish, so its dwell cannot be infinite"
        )


def _refuse_degrees(entry: Value) -> None:
    if isinstance(entry.value, dict) and {"lat", "latitude"} & set(map(str.lower, entry.value)):
        raise entry.error(IN_DEGREES)


def _number(entry: Value, name: str, key: Key) -> float:
    what = f"{name} in radians (for degrees, write 90deg)" if key.unit == "rad" else name
    if key.is_positive:
        return entry.positive(what, key.bounds[1], units.BY_BASE[key.unit])
    return entry.number(what, *key.bounds, key.or_infinite, units.BY_BASE[key.unit])


def _interval(entry: Value, name: str, key: Key) -> tuple[float, float]:
    ends = entry.value if isinstance(entry.value, list) else [entry, entry]
    numbers = [_number(end, name, key) for end in ends]
    if len(numbers) != 2 or numbers[0] > numbers[1]:
        raise entry.error(f"{name} must be one number of seconds, or [low, high]")
    return numbers[0], numbers[1]


def _names(entry: Value, name: str, _: Key) -> tuple[str, ...]:
    if isinstance(entry.value, str):
        items = [Value(part, entry.place) for part in SEPARATORS.split(entry.value) if part.strip()]
    else:
        items = entry.items(name)
    if len(items) > limits.MAX_NAMES:
        raise entry.error(f"{name} has more than the limit of {limits.MAX_NAMES} names")
    return tuple(dict.fromkeys(item.name(f"a name in '{name}'") for item in items))


def _stop(entry: Value, what: str, keys: Collection[str]) -> Stop:
    if isinstance(entry.value, list):
        entry = Value({"position": entry}, entry.place)
    fields = place_fields(entry, what, keys)
    position = read_position(entry, fields)
    if not position:
        raise entry.error(f"{what} has no position")
    refuse_endless(fields)
    return Stop(position, **read_keys(Stop, fields))


def _stops(entry: Value, name: str, _: Key) -> tuple[Stop, ...]:
    is_one = isinstance(entry.value, dict)
    items = [entry] if is_one else entry.items(name)
    if items and all(isinstance(item.value, str) for item in items):  # one bare position
        items = [entry]
    if len(items) >= limits.MAX_STOPS:
        raise entry.error(f"a target has more than the limit of {limits.MAX_STOPS} stops")
    return tuple(_stop(item, f"a stop of '{name}'", keys_of(Stop)) for item in items)


def stop_keys(form: Form) -> dict[str, Key]:
    """Return the keys of a stop. A robot stays at a single one, its home, so that has no dwell."""
    return {n: key for n, key in keys_of(Stop).items() if form is Form.STOPS or n != "dwell"}


_READERS: dict[Form, Callable[[Value, str, Key], Any]] = {
    Form.NUMBER: _number,
    Form.WHOLE: lambda entry, name, key: entry.whole(name, *map(int, key.bounds)),
    Form.INTERVAL: _interval,
    Form.FLAG: lambda entry, name, _: entry.flag(name),
    Form.CHOICE: lambda entry, name, key: entry.choice(name, key.choices),
    Form.NAME: lambda entry, name, _: entry.name(name),
    Form.NAMES: _names,
    Form.TOPIC: lambda entry, name, _: ros_names.topic(entry, name),
    Form.SERVICE: lambda entry, name, _: ros_names.service(entry, name),
    Form.STOP: lambda entry, name, key: _stop(entry, name, stop_keys(key.form)),
    Form.STOPS: _stops,
}
