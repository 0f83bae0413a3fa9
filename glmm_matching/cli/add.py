"""The command `add`: give a running fleet a target, or replace one."""

import json
import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Collection

from glmm_matching.cli.connection import connect, wait_for_end
from glmm_matching.cli.target_flags import add_target_arguments, given_fields
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.places import read_target
from glmm_matching.scenario.writing import as_text, given_keys, target_data


def add_arguments(parser: ArgumentParser) -> None:
    add_target_arguments(parser, needs_position=True)
    parser.add_argument(
        "--wait",
        action="store_true",
        help="end when the target is done (status 0), or given up or removed (1)",
    )


def command(options: Namespace) -> int:
    fields = given_fields(options)
    target = read_target(Value(fields, "add"), needs_position=True)
    name = target.name
    with connect(options) as fleet:
        old = next((each for each in fleet.status().targets if each.name == name), None)
        fleet.edit(add=[target_data(target)])
        if old:
            _warn_of_dropped_keys(old, fields)
        answer = {"target": name, "edit": "changed" if old else "added"}
        if not options.json:
            print(f"{answer['edit']} {name}")
        if options.wait:
            return wait_for_end(fleet, name, options, answer)
    if options.json:
        print(json.dumps(answer))
    return 0


def _warn_of_dropped_keys(old: Target, given: Collection[str]) -> None:
    """The values are shown, so that the user can put them back."""
    if dropped := given_keys(old, without=given):
        values = ", ".join(f"{key} {as_text(value)}" for key, value in dropped.items())
        Value(None, old.name).warn(
            f"'add' replaces the whole target, so this dropped its {values}. "
            f"To keep the other keys, use: glmm-matching change {shlex.quote(old.name)} ..."
        )
