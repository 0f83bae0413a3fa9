"""Arguments and exit statuses. Commands are imported late, so that help and errors come at once."""

import argparse
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from glmm_matching import __version__
from glmm_matching.errors import InputError, NoAnswerError

BAD_INPUT = 2
NO_ANSWER = 3
INTERRUPTED = 128 + signal.SIGINT


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    logging.basicConfig(format="glmm-matching: %(message)s")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads only slow such small arrays
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may not know `Süd`
    try:
        status = import_module(f"glmm_matching.cli.{options.command}").command(options)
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
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    run = command("run", "match and drive simulated robots on ROS 2, on this machine alone")
    run.add_argument(
        "scenario", nargs="?", help="a YAML file, or paper, room or office (default: paper)"
    )
    run.add_argument(
        "--until", choices=("matched", "arrived"), default="arrived", help="(default: arrived)"
    )
    run.add_argument("--animate", type=Path, metavar="FILE", help="record the run as a GIF")
    solve = command("solve", "match in virtual time, with no ROS")
    solve.add_argument(
        "scenario", help="a YAML file, a cost matrix as CSV, or paper, room or office"
    )
    for each in (run, solve):
        each.add_argument("--tolerance", metavar="SHARE", help="the accepted gap, such as 0.001")
        each.add_argument("--timeout", metavar="SECONDS", help="how long to try for a certificate")
        each.add_argument("--plot", type=Path, metavar="FILE", help="draw to a PNG, SVG or PDF")
        each.add_argument("--json", action="store_true", help="print one JSON object alone")

    status = command("status", "show what each robot and target of a running fleet is doing")
    status.add_argument("--watch", action="store_true", help="keep it live, until Ctrl-C")
    add = command("add", "give a running fleet a target, or change one")
    remove = command("remove", "take a target from a running fleet")
    for each in (add, remove):
        each.add_argument("name", metavar="NAME", help="the target's name")
    add.add_argument("x", metavar="X", help="metres, in the fleet's frame")
    add.add_argument("y", metavar="Y", help="likewise")
    add.add_argument("z", metavar="Z", nargs="?", help="likewise (default: 0)")
    add.add_argument("--heading", metavar="RADIANS", help="how the robot ends facing, or as 90deg")
    add.add_argument("--demand", metavar="ROBOTS", help="how many it wants (default: 1)")
    add.add_argument(
        "--dwell", metavar="SECONDS", help="it is done after this long (default: its robots stay)"
    )
    for each in (status, add, remove):
        each.add_argument("--prefix", default="/glmm", help="the fleet's (default: %(default)s)")
        each.add_argument(
            "--timeout",
            default="20",
            metavar="SECONDS",
            help="how long to wait for each answer (default: %(default)s)",
        )
        each.add_argument("--json", action="store_true", help="print JSON alone")

    paper = command("paper", "reproduce the paper's experiment, with its figures")
    paper.add_argument(
        "--output",
        type=Path,
        default=Path("paper-figures"),
        metavar="FOLDER",
        help="where the figures go (default: %(default)s)",
    )
    paper.add_argument(
        "--duration", default="100", metavar="SECONDS", help="of each case (default: %(default)s)"
    )
    return top
