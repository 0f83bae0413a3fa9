"""The command `change`: change some keys of a running fleet's target, and keep the others."""

import json
from argparse import ArgumentParser, Namespace

from glmm_matching.cli.connection import connect
from glmm_matching.cli.target_flags import add_target_arguments, flag, given_fields
from glmm_matching.model.keys import keys_of
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.places import read_change
from glmm_matching.scenario.writing import change_data


def add_arguments(parser: ArgumentParser) -> None:
    add_target_arguments(parser, needs_position=False)
    parser.add_argument(
        "--unset", action="append", default=[], metavar="KEY", help="set a key back to its default"
    )


def command(options: Namespace) -> int:
    fields = given_fields(options)
    for word in options.unset:
        entry = Value(word, "--unset")
        key = entry.choice("key", keys_of(Target))
        if key in fields and fields[key].value is not None:
            raise entry.error(f"give either {flag(key)} or --unset {key}, not both")
        fields[key] = Value(None, entry.place)
    change = read_change(Value(fields, "change"))
    with connect(options) as fleet:
        fleet.edit(change=[change_data(change)])
    answer = {"target": change.name, "edit": "changed"}
    print(json.dumps(answer) if options.json else f"changed {change.name}")
    return 0
