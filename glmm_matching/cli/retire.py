"""The command `retire`: take a robot out of a running fleet for good."""

import json
from argparse import ArgumentParser, Namespace

from glmm_matching.cli.connection import connect
from glmm_matching.parsing.value import Value


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("robot", metavar="ROBOT", help="the robot's name")


def command(options: Namespace) -> int:
    robot = Value(options.robot, "ROBOT").name()
    with connect(options) as fleet:
        fleet.retire(robot)
    print(json.dumps({"robot": robot, "edit": "retired"}) if options.json else f"retired {robot}")
    return 0
