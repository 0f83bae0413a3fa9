"""Reads an edit for a running fleet. It comes over the network, so it never opens a file."""

from collections.abc import Iterator
from contextlib import suppress

from glmm_matching.errors import InputError
from glmm_matching.model.edit import Edit
from glmm_matching.model.limits import MAX_TARGETS
from glmm_matching.parsing.value import Value
from glmm_matching.parsing.yaml_file import parse_yaml
from glmm_matching.scenario.places import listed, read_change, read_target, require_unique

_VERBS = {"add": "added", "change": "changed", "remove": "removed"}
_LABELS = ("id", "fleet")


class EditError(InputError):
    """A bad edit, with its id and its first target's name, as far as they could be read."""

    def __init__(self, message: str, target: str | None = None, id: str = "") -> None:
        super().__init__(message)
        self.target, self.id = target, id


def read_edit(text: str, needs_position: bool = True) -> Edit:
    """Read an edit from YAML or JSON, or raise `EditError`."""
    document = Value(None, "edit")
    try:
        document = parse_yaml(text, "edit")
        return _read(document, needs_position)
    except InputError as error:
        name = _first_name(_target_names(document))
        raise EditError(str(error), name, _first_name(_under(document, "id")) or "") from error


def _read(document: Value, needs_position: bool) -> Edit:
    fields = document.mapping("an edit", (*_VERBS, "retire", *_LABELS))
    nothing = Value(None, document.place)
    added, changed = (listed(fields.get(key, nothing), key) for key in ("add", "change"))
    removed, retired = (fields.get(key, nothing).items(key) for key in ("remove", "retire"))
    if not (added or changed or removed or retired):
        raise document.error(
            "the edit is empty: give targets to 'add' or 'change', or names to 'remove' or 'retire'"
        )
    if (count := max(map(len, (added, changed, removed, retired)))) > MAX_TARGETS:
        raise document.error(f"{count} targets are more than the limit of {MAX_TARGETS}")

    edit = Edit(
        add=tuple(read_target(entry, needs_position, needs_name=False) for entry in added),
        remove=tuple(entry.name() for entry in removed),
        change=tuple(map(read_change, changed)),
        retire=tuple(entry.name() for entry in retired),
        **{
            key: fields[key].name(key)
            for key in _LABELS
            if key in fields and fields[key].value != ""
        },
    )
    require_unique(retired, edit.retire, "robot name")
    _require_one_verb(
        *(("add", entry, t.name) for entry, t in zip(added, edit.add, strict=True) if t.name),
        *(("change", entry, c.name) for entry, c in zip(changed, edit.change, strict=True)),
        *(("remove", entry, name) for entry, name in zip(removed, edit.remove, strict=True)),
    )
    return edit


def _require_one_verb(*uses: tuple[str, Value, str]) -> None:
    verbs: dict[str, str] = {}
    for verb, entry, name in uses:
        if verbs.setdefault(name, verb) != verb:
            both = f"{_VERBS[verbs[name]]} and {_VERBS[verb]}"
            raise entry.error(f"'{name}' is both {both}; an edit may name a target once")
    require_unique([use[1] for use in uses], [use[2] for use in uses], "target name")


def _target_names(document: Value) -> Iterator[Value]:
    """Give whatever stands where a target's name belongs, in an edit of any shape."""
    for section in _under(document, *_VERBS):
        items = section.value if isinstance(section.value, list) else [section]
        for item in items:
            if isinstance(item.value, str):
                yield item
            yield from _under(item, "name", "id")
        if isinstance(section.value, dict):
            with suppress(InputError):
                yield from (name for item in listed(section, "") for name in _under(item, "name"))


def _under(entry: Value, *keys: str) -> Iterator[Value]:
    fields = entry.value if isinstance(entry.value, dict) else {}
    return (value for key in keys for word, value in fields.items() if word.lower() == key)


def _first_name(entries: Iterator[Value]) -> str | None:
    for entry in entries:
        with suppress(InputError):
            return entry.name()
    return None
