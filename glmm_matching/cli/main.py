"""The list of commands, and their exit statuses.

Each command is a module with `add_arguments(parser)` and `command(options)`. Only the chosen one is
imported, so that help and errors come at once.
"""

import argparse
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from glmm_matching import __version__
from glmm_matching.errors import InputError, NoAnswerError

BAD_INPUT = 2
NO_ANSWER = 3
INTERRUPTED = 128 + signal.SIGINT

_COMMANDS = {
    "run": "match and drive simulated robots on ROS 2, on this machine alone",
    "simulate": "play a whole shift in virtual time, with no ROS",
    "solve": "find the first assignment in virtual time, with no ROS",
    "policy": "write an SROS 2 policy for a fleet",
    "paper": "reproduce the paper's experiment, with its figures",
}
_FLEET_COMMANDS = {
    "status": "show what each robot and target of a running fleet is doing",
    "add": "give a running fleet a target, or replace one",
    "change": "change some keys of a running fleet's target",
    "remove": "take a target from a running fleet, or dismiss one that was given up",
    "retire": "take a robot out of a running fleet for good",
}


def main(arguments: Sequence[str] | None = None) -> int:
    logging.basicConfig(format="glmm-matching: %(message)s")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads only slow such small arrays
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may not know `Süd`
    try:
        options = parser().parse_args(arguments)
        status = _module(options.command).command(options)
        sys.stdout.flush()
        return int(status)
    except (InputError, NoAnswerError) as error:
        print(f"glmm-matching: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else NO_ANSWER
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="glmm-matching",
        description="Match robots to targets over a slow, lossy radio, with a proven gap.",
        epilog="exit status: 0 success, 1 a target was not reached, "
        "2 bad input or a rejected edit, 3 no certificate or no answer from the fleet",
    )
    top.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = top.add_subparsers(dest="command", required=True, parser_class=_CommandParser)
    for name, summary in (_COMMANDS | _FLEET_COMMANDS).items():
        commands.add_parser(name, help=summary, description=summary, command=name)
    return top


class _CommandParser(argparse.ArgumentParser):
    """One command's parser, which takes its arguments from the command's module when it is used."""

    def __init__(self, command: str, **options: Any) -> None:
        super().__init__(**options)
        self._undeclared: str | None = command

    def parse_known_args(self, *arguments: Any, **options: Any) -> Any:
        command, self._undeclared = self._undeclared, None
        if command:
            _module(command).add_arguments(self)
        if command in _FLEET_COMMANDS:
            self.add_argument("--prefix", default="/glmm", help="the fleet's (default: /glmm)")
            self.add_argument(
                "--timeout",
                default="20",
                metavar="SECONDS",
                help="how long to wait for each answer of the fleet's (default: %(default)s)",
            )
            self.add_argument("--json", action="store_true", help="print JSON alone")
        return super().parse_known_args(*arguments, **options)


def _module(command: str) -> Any:
    return import_module(f"glmm_matching.cli.{command}")
