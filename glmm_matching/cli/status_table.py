"""A running fleet's status, for people to read."""

from collections import defaultdict

from glmm_matching.cli.table import table
from glmm_matching.model.status import Activity, RobotStatus, Status
from glmm_matching.model.target import Target

Row = tuple[str, ...]


def status_table(status: Status) -> str:
    return "\n\n".join(
        table(rows) for rows in (_facts(status), _robots(status), _targets(status)) if rows
    )


def _facts(status: Status) -> list[Row]:
    counts = f"{len(status.targets)} open, {status.done_count} done, {status.failed_count} failed"
    host = f"on {status.matcher or 'the station'}" if status.acting else "none acts"
    return [
        ("fleet", f"{status.fleet}: {status.headline}" if status.fleet else status.headline),
        ("matcher", host),
        ("targets", counts),
        *(("waits for", words) for words in status.awaited),
        *([("cut off", ", ".join(status.cut_off))] if status.cut_off else []),
        *(("WARNING", words) for words in status.warnings),
    ]


def _robots(status: Status) -> list[Row]:
    """The columns for next targets and batteries show only where some robot has one."""
    targets, robots = {target.name: target for target in status.targets}, status.robots.values()
    columns = {
        "robot": list(status.robots),
        "state": [robot.state.value for robot in robots],
        "target": [_target_and_stop(robot, targets.get(robot.target or "")) for robot in robots],
        "next": [robot.next or "" for robot in robots],
        "battery": ["" if r.battery is None else f"{r.battery:.0%}" for r in robots],
        "": [robot.reason for robot in robots],
    }
    shown = [
        (header, *cells)
        for header, cells in columns.items()
        if any(cells) or header not in ("next", "battery")
    ]
    return list(zip(*shown, strict=True)) if robots else []


def _target_and_stop(robot: RobotStatus, target: Target | None) -> str:
    if target and target.then:
        return f"{target.name}, stop {robot.stop + 1} of {len(target.stops)}"
    return robot.target or ""


def _targets(status: Status) -> list[Row]:
    teams: dict[str | None, dict[str, Activity]] = defaultdict(dict)
    queued: dict[str | None, list[str]] = defaultdict(list)
    for name, robot in status.robots.items():
        teams[robot.target][name] = robot.state
        queued[robot.next].append(name)
    rows = [
        _open(t, teams[t.name], queued[t.name], status.waiting.get(t.name, ""))
        for t in status.targets
    ]
    rows += [(name, "done", "", f"by {', '.join(team)}") for name, team in status.done.items()]
    rows += [(name, "failed", "", reason) for name, reason in status.failed.items()]
    return [("target", "state", "position", ""), *rows] if rows else []


def _open(target: Target, team: dict[str, Activity], queued: list[str], lack: str) -> Row:
    has_arrived = list(team.values()).count(Activity.ARRIVED) >= target.demand
    state = "arrived" if has_arrived else "assigned" if team else "next" if queued else "waiting"
    places = [
        ", ".join(f"{axis:.2f}" for axis in stop.position[: 3 if stop.position[2] else 2])
        for stop in target.stops
        if stop.position
    ]
    places = places if len(places) <= 2 else [places[0], "...", places[-1]]
    note = "; ".join(filter(None, (", ".join([*team, *queued]), lack)))
    return target.name, state, " > ".join(places), note
