"""How a dataclass field is declared as a key of scenario files.

Reading YAML, CSV and edits, the flags of `add` and `change`, the node parameters and the digests
all follow from these declarations.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from functools import cache
from typing import Any


class Form(Enum):
    """The way in which a key's value is written."""

    NUMBER = auto()
    WHOLE = auto()
    INTERVAL = auto()
    """One number of seconds, or [low, high]."""
    FLAG = auto()
    CHOICE = auto()
    NAME = auto()
    NAMES = auto()
    """A list of names, in which order means nothing."""
    TOPIC = auto()
    SERVICE = auto()
    """The last level of a ROS service's name."""
    STOP = auto()
    STOPS = auto()


@dataclass(frozen=True)
class Key:
    """The form, the meaning and the bounds of one key's value."""

    form: Form
    description: str
    unit: str = ""
    """Of a bare number: m, s, rad, m/s, bit/s, or `share` for a share of 1."""
    bounds: tuple[float, float] = (0, math.inf)
    is_positive: bool = False
    """Refuse 0, although it is the lower bound."""
    or_infinite: bool = False
    """Take `.inf` too, which stands for the field's default."""
    choices: tuple[str, ...] = ()


def key(default: Any, form: Form, description: str, **details: Any) -> Any:
    """Declare a field. `details` are the other attributes of `Key`."""
    return field(default=default, metadata={"key": Key(form, description, **details)})


def same_key(record: type, name: str) -> Any:
    """Declare a field that means what another dataclass's field does."""
    return field(default=getattr(record, name), metadata={"key": keys_of(record)[name]})


@cache
def keys_of(record: type) -> Mapping[str, Key]:
    """Return a dataclass's declared fields, by name."""
    return {spec.name: spec.metadata["key"] for spec in fields(record) if "key" in spec.metadata}
