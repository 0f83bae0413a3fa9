"""The command `remove`: take a target from a running fleet, or dismiss one that was given up."""

import json
from argparse import ArgumentParser, Namespace

from glmm_matching.cli.connection import connect
from glmm_matching.errors import InputError
from glmm_matching.parsing.value import Value


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the target's name")


def command(options: Namespace) -> int:
    name = Value(options.name, "NAME").name()
    with connect(options) as fleet:
        was_given_up = name in fleet.status().failed
        try:
            fleet.remove(name)
        except InputError as error:
            if name in fleet.status().done:
                raise InputError(f"the fleet has no target '{name}'; it is done") from error
            raise
    words = f"dismissed {name}, which was given up" if was_given_up else f"removed {name}"
    print(json.dumps({"target": name, "edit": "removed"}) if options.json else words)
    return 0
