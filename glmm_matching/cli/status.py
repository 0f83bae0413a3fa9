"""The command `status`: what each robot and target of a running fleet is doing."""

import contextlib
import shutil
import sys
import time
from argparse import ArgumentParser, Namespace

from glmm_matching.cli.connection import connect
from glmm_matching.cli.status_table import status_table
from glmm_matching.client import FleetClient
from glmm_matching.errors import NoAnswerError
from glmm_matching.network import codec

_CLEAR_SCREEN = "\x1b[H\x1b[J"
_REDRAW_PERIOD = 0.1


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--watch", action="store_true", help="keep it live, until Ctrl-C")


def command(options: Namespace) -> int:
    with connect(options) as fleet:
        status = fleet.status()
        if options.watch:
            with contextlib.suppress(KeyboardInterrupt):
                _watch(fleet, options.json)
        else:
            print(codec.encode(status) if options.json else status_table(status))
    return 0


def _watch(fleet: FleetClient, as_json: bool) -> None:
    status, shown, was_live = fleet.status(), "", True
    fleet.timeout = 0
    while True:
        time.sleep(_REDRAW_PERIOD)
        last = status
        try:
            status, is_live = fleet.status(), True
        except NoAnswerError:
            is_live = False
        if shown and status is last and is_live == was_live:
            continue
        text = codec.encode(status) if as_json else status_table(status)
        if not is_live and not as_json:
            text = f"THE FLEET HAS FALLEN SILENT. Its last status:\n{text}"
        if as_json and was_live and not is_live:
            print("glmm-matching: the fleet has fallen silent", file=sys.stderr)
        if text != shown:
            _show(text, as_json)
        shown, was_live = text, is_live


def _show(text: str, as_json: bool) -> None:
    if as_json:
        print(text, flush=True)
    elif sys.stdout.isatty():
        lines, room = text.splitlines(), max(shutil.get_terminal_size().lines - 2, 1)
        more = [f"and {len(lines) - room} more lines"] if len(lines) > room else []
        print(_CLEAR_SCREEN + "\n".join(lines[:room] + more), flush=True)
    else:
        print(text, end="\n\n", flush=True)
