"""Parameters as dataclass fields: type, default, bounds and description are stated once."""

import math
from collections.abc import Collection, Mapping
from dataclasses import Field, field, fields
from pathlib import Path
from typing import Any, get_args, get_origin

import yaml

from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.keys import keys_of
from glmm_matching.parsing.yaml_file import parse_yaml
from glmm_matching.scenario.reading import read_keys

_WORDS = {float: "a number", int: "a whole number", bool: "true or false", str: "text, in quotes"}


class _QuotingDumper(yaml.SafeDumper):
    """Quotes all text: ROS reads a bare `y` as true, and `1e3` as a number."""

    def ignore_aliases(self, data: object) -> bool:
        return True  # ROS refuses them


_QuotingDumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def parameter(
    default: Any,
    description: str,
    bounds: tuple[float, float] = (-math.inf, math.inf),
    choices: Collection[str] = (),
) -> Any:
    facts = {"description": description, "bounds": bounds, "choices": choices}
    return field(default=default, metadata=facts)


def checked(spec: Field[Any], value: object) -> object:
    """Return the value as the field's type, taking 2 for 2.0."""
    if get_origin(spec.type) is not tuple:
        return _checked_scalar(spec, spec.type, value)
    if isinstance(value, str) or not isinstance(value, Collection):
        raise InputError(f"parameter '{spec.name}' must be a list, got {value!r}")
    return tuple(_checked_scalar(spec, get_args(spec.type)[0], item) for item in value)


def changed(settings: Any) -> dict[str, Any]:
    """Return what differs from the defaults. That leaves out empty lists, which ROS cannot type."""
    values = ((spec, getattr(settings, spec.name)) for spec in fields(settings))
    return {
        spec.name: list(value) if isinstance(value, tuple) else value
        for spec, value in values
        if value != spec.default
    }


def write_file(nodes: Mapping[str, Mapping[str, Any]], path: Path) -> str:
    """Write the parameters of nodes, given by their full names, and return the file's path."""
    document = {name: {"ros__parameters": dict(values)} for name, values in nodes.items()}
    text = yaml.dump(document, Dumper=_QuotingDumper, allow_unicode=True, width=math.inf)
    path.write_text(text, encoding="utf-8")
    return str(path)


def require_length(name: str, values: Collection[object], *lengths: int) -> None:
    if len(values) not in lengths:
        wanted = " or ".join(map(str, sorted(set(lengths))))
        raise InputError(f"parameter '{name}' must have {wanted} entries, got {len(values)}")


def keys_in(name: str, text: str, record: type, without: Collection[str]) -> dict[str, Any]:
    """Read a parameter that holds declared keys of the dataclass `record`, as a YAML mapping."""
    if not text.strip():
        return {}
    known = [key for key in keys_of(record) if key not in without]
    return read_keys(record, parse_yaml(text, f"parameter '{name}'").mapping("it", known))


def _checked_scalar(spec: Field[Any], kind: Any, value: Any) -> object:
    if kind is float and type(value) is int:
        value = float(value)
    (low, high), choices = spec.metadata["bounds"], spec.metadata["choices"]
    if type(value) is not kind:
        wanted = _WORDS[kind]
    elif kind in (int, float) and not low <= value <= high:
        wanted = f"from {low:g} to {high:g}"
    elif choices and value not in choices:
        raise InputError(f"parameter '{spec.name}' is {value!r}; {suggestion(value, choices)}")
    else:
        return value
    raise InputError(f"parameter '{spec.name}' must be {wanted}, got {value!r}")
