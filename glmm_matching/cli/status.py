"""The command `status`: what each robot and target of a running fleet is doing."""

import contextlib
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Sequence

from glmm_matching.cli.fleet import Fleet, connect
from glmm_matching.cli.table import table
from glmm_matching.model.status import Activity, Status
from glmm_matching.model.target import Target

_CLEAR_SCREEN = "\x1b[H\x1b[J"
_SILENCE = 8.0
"""Seconds. A matcher sends its status at least every two."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--watch", action="store_true", help="keep it live, until Ctrl-C")


def command(options: Namespace) -> int:
    with connect(options) as fleet:
        status = fleet.status()
        if options.watch:
            with contextlib.suppress(KeyboardInterrupt):
                _watch(fleet, options.json)
        else:
            print(fleet.console.status_text if options.json else status_table(status))
    return 0


def _watch(fleet: Fleet, as_json: bool) -> None:
    console, shown, is_live = fleet.console, "", True
    while True:
        status = fleet.status()
        text = console.status_text if as_json else status_table(status)
        if not is_live and not as_json:
            text = f"THE FLEET HAS FALLEN SILENT. Its last status:\n{text}"
        if text != shown:
            _show(text, as_json)
        shown, was_live = text, is_live
        is_live = fleet.wait_for_news(_SILENCE)
        if as_json and was_live and not is_live:
            print("glmm-matching: the fleet has fallen silent", file=sys.stderr)


def _show(text: str, as_json: bool) -> None:
    if as_json:
        print(text, flush=True)
    elif sys.stdout.isatty():
        lines, room = text.splitlines(), max(shutil.get_terminal_size().lines - 2, 1)
        more = [f"and {len(lines) - room} more lines"] if len(lines) > room else []
        print(_CLEAR_SCREEN + "\n".join(lines[:room] + more), flush=True)
    else:
        print(text, end="\n\n", flush=True)


def status_table(status: Status) -> str:
    counts = f"{len(status.targets)} open, {status.done_count} done, {status.failed_count} failed"
    facts = [
        ("fleet", status.headline),
        ("matcher", f"on {status.matcher}" if status.matcher else "on the station"),
        ("targets", counts),
        *(("waits for", words) for words in status.awaited),
        *([("cut off", ", ".join(status.cut_off))] if status.cut_off else []),
    ]
    robots = [(n, r.state.value, r.target or "", r.reason) for n, r in status.robots.items()]
    parts: list[Sequence[Sequence[str]]] = [
        facts,
        [("robot", "state", "target", ""), *robots] if robots else [],
        [("target", "state", "position", ""), *rows] if (rows := _targets(status)) else [],
    ]
    return "\n\n".join(table([tuple(map(_printable, row)) for row in p]) for p in parts if p)


def _targets(status: Status) -> list[tuple[str, str, str, str]]:
    teams: dict[str | None, dict[str, Activity]] = defaultdict(dict)
    for name, robot in status.robots.items():
        teams[robot.target][name] = robot.state
    rows = [_open(t, teams[t.name], status.waiting.get(t.name, "")) for t in status.targets]
    rows += [(name, "done", "", f"by {', '.join(team)}") for name, team in status.done.items()]
    return rows + [(name, "failed", "", reason) for name, reason in status.failed.items()]


def _open(target: Target, team: dict[str, Activity], lack: str) -> tuple[str, str, str, str]:
    has_arrived = list(team.values()).count(Activity.ARRIVED) >= target.demand
    state = "arrived" if has_arrived else "assigned" if team else "waiting"
    x, y, z = target.position or (0.0, 0.0, 0.0)
    place = ", ".join(f"{axis:.2f}" for axis in ((x, y, z) if z else (x, y)))
    note = "; ".join(filter(None, (", ".join(team), lack)))
    return target.name, state, place if target.position else "", note


def _printable(text: str) -> str:
    """Reasons come from other programs, and must not steer the terminal."""
    return "".join(" " if char < " " or "\x7f" <= char < "\xa0" else char for char in text)
