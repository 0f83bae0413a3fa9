"""Targets, robots and edits as plain data, which reads back as the same objects."""

import json
from collections.abc import Iterable
from typing import Any

from glmm_matching.model.edit import Edit, TargetChange
from glmm_matching.model.keys import keys_of
from glmm_matching.model.target import Stop, Target


def given_keys(record: Any, without: Iterable[str] = ()) -> dict[str, Any]:
    """Return the declared keys that differ from their defaults."""
    kind: type = type(record)
    return {
        name: _plain(value)
        for name in keys_of(kind)
        if (value := getattr(record, name)) != getattr(kind, name) and name not in without
    }


def target_data(target: Target) -> dict[str, Any]:
    """Return a target as a scenario or an edit has it."""
    own = {"name": target.name, "position": _plain(target.position)}
    return {name: value for name, value in own.items() if value} | given_keys(target)


def edit_text(edit: Edit) -> str:
    """Return the text for `/glmm/edit`."""
    data = {
        "add": [target_data(target) for target in edit.add],
        "remove": edit.remove,
        "change": [change_data(change) for change in edit.change],
        "retire": edit.retire,
        "id": edit.id,
        "fleet": edit.fleet,
    }
    return as_text({name: value for name, value in data.items() if value})


def as_text(data: object) -> str:
    """Return JSON, which is YAML too."""
    return json.dumps(data, ensure_ascii=False)


def change_data(change: TargetChange) -> dict[str, Any]:
    """Return a change as an edit has it, with None for a key that goes back to its default."""
    given = target_data(change.values)
    return {name: given.get(name) for name in ("name", *change.keys)}


def _plain(value: Any) -> Any:
    if isinstance(value, Stop):
        return {"position": _plain(value.position)} | given_keys(value)
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
