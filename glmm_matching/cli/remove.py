"""The command `remove`: take a target from a running fleet."""

import json
from argparse import ArgumentParser, Namespace

from glmm_matching.cli.fleet import connect
from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.status import Status
from glmm_matching.parsing.value import Value


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the target's name")


def command(options: Namespace) -> int:
    name = Value(options.name, "NAME").name()
    with connect(options, edits=True) as fleet:
        before = fleet.ready_for_edit()
        if name not in _names(before):
            raise InputError(f"the fleet has no target '{name}'; {_hint(name, before)}")
        fleet.edit({"remove": [name]}, name, lambda status: name not in _names(status))
    print(json.dumps({"target": name, "edit": "removed"}) if options.json else f"removed {name}")
    return 0


def _names(status: Status) -> list[str]:
    return [target.name for target in status.targets]


def _hint(name: str, status: Status) -> str:
    if name in status.done:
        return "it is done"
    if name in status.failed:
        return "it was given up"
    return suggestion(name, _names(status)) if status.targets else "it has none at all"
