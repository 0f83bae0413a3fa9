"""Differences between mappings, in which None stands for an entry that is gone."""

from collections.abc import Mapping
from typing import TypeVar

Value = TypeVar("Value")


def difference(old: Mapping[str, Value], new: Mapping[str, Value]) -> dict[str, Value | None]:
    gone: dict[str, Value | None] = {key: None for key in old if key not in new}
    return gone | {
        key: value
        for key, value in new.items()
        if (before := old.get(key)) is not value and before != value
    }


def patched(old: dict[str, Value], patch: Mapping[str, Value | None]) -> dict[str, Value]:
    if not patch:
        return old
    return {key: value for key, value in {**old, **patch}.items() if value is not None}
