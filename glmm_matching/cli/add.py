"""The command `add`: give a running fleet a target, or change one."""

import json
from argparse import Namespace

from glmm_matching.cli.fleet import connect
from glmm_matching.model.status import Status
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.places import read_target

TARGET_COLUMNS = ("demand", "heading", "dwell")
_KEYS = ("name", "position", *TARGET_COLUMNS)


def command(options: Namespace) -> int:
    target = _target(options)
    name, fields = (
        target.name,
        {k: v for k, v in vars(target).items() if k in _KEYS and v is not None},
    )
    with connect(options, edits=True) as fleet:
        before = fleet.ready_for_edit()
        fleet.edit({"add": [fields]}, name, lambda status: _is_taken(target, before, status))
    change = "changed" if any(old.name == name for old in before.targets) else "added"
    print(json.dumps({"target": name, "edit": change}) if options.json else f"{change} {name}")
    return 0


def _target(options: Namespace) -> Target:
    axes = [
        Value(text, axis.upper()) for axis in "xyz" if (text := vars(options)[axis]) is not None
    ]
    fields = {"name": Value(options.name, "NAME"), "position": Value(axes, "X Y")}
    for key in TARGET_COLUMNS:
        if (text := vars(options)[key]) is not None:
            fields[key] = Value(text, f"--{key}")
    return read_target(Value(fields, "add"), needs_position=True)


def _is_taken(target: Target, before: Status, status: Status) -> bool:
    """A target may be over before any status has listed it."""
    if target in status.targets:
        return True
    if any(old.name == target.name for old in before.targets):
        return False  # what has ended may be its forerunner
    done = _newest(list(status.done), status.done_count - before.done_count)
    failed = _newest(list(status.failed), status.failed_count - before.failed_count)
    return target.name in done + failed


def _newest(names: list[str], count: int) -> list[str]:
    return names[-count:] if count > 0 else []
