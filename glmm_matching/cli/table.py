"""Results for people to read."""

from collections import Counter
from collections.abc import Sequence

from glmm_matching.model.event import EventKind
from glmm_matching.model.pose import Point
from glmm_matching.model.status import Result
from glmm_matching.sim.outcome import Outcome
from glmm_matching.sim.shift import ShiftResult


def printable(text: str) -> str:
    """Reasons come from other programs, and must not steer the terminal."""
    return "".join(" " if char < " " or "\x7f" <= char < "\xa0" else char for char in text)


def time_span(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes} min {rest:02} s"
        if minutes < 120
        else f"{minutes // 60} h {minutes % 60:02} min"
    )


def table(rows: Sequence[Sequence[str]]) -> str:
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def result_table(result: Result, outcome: Outcome | None = None) -> str:
    outcome = outcome or Outcome()
    ends = [("done", name, f"by {', '.join(robots)}") for name, robots in outcome.done.items()]
    ends += [("failed", name, reason) for name, reason in outcome.failed.items()]
    if result.cost is None or result.gap is None:
        parts = ["no assignment was found", table(ends)]
    else:
        share = f" ({result.gap / abs(result.cost):.3%})" if result.cost else ""
        facts = [
            *([("unserved", ", ".join(result.unserved))] if result.unserved else []),
            ("cost", f"{result.cost:.6g}"),
            ("proven gap", f"{result.gap:.2g}{share}"),
            ("certified" if result.certified else "NOT certified", f"after {result.time:.1f} s"),
        ]
        parts = [table(_robots(result, outcome)), table(ends), table(facts)]
    return "\n\n".join(filter(None, parts))


def shift_table(result: ShiftResult) -> str:
    shift = result.shift
    counts = f"{shift.done} done, {shift.failed} failed, {len(result.left)} left"
    if held := len(
        {target for target in result.assignment.values() if target} - {*result.left, *result.done}
    ):
        counts += f", {held} with robots that stay"
    if short := len({*result.unserved} - {*result.left, *result.done, *result.failed}):
        counts += f", {short} with no dwell and too few robots"
    rate = 8 * shift.bytes / 1000 / (shift.duration or 1)
    facts = [
        ("duration", time_span(shift.duration)),
        ("targets", counts),
        ("mean wait", f"{time_span(shift.mean_wait)}, until a robot stands at a target"),
        ("longest wait", time_span(shift.longest_wait)),
        ("distance", f"{shift.distance:,.1f} m"),
        ("idle", f"{shift.idle_share:.1%} of the robots' time, while a target waited"),
        ("reassignments", str(shift.reassignments)),
        ("radio", f"{shift.bytes / 1e6:,.2f} MB, or {rate:,.0f} kbit/s"),
    ]
    served = Counter(event.robot for event in result.events if event.event is EventKind.DONE)
    robots = [(name, str(served[name]), _place(place)) for name, place in result.positions.items()]
    parts = [table([("robot", "done", "ended at"), *robots])] if robots else []
    return "\n\n".join([*parts, table(facts)])


def _robots(result: Result, outcome: Outcome) -> list[tuple[str, str, str]]:
    rows = [("robot", "target", "ended at" if outcome.positions else "")]
    for robot, target in result.assignment.items():
        without = "(absent)" if robot in result.absent else "(idle)"
        rows.append((robot, target or without, _place(outcome.positions.get(robot))))
    return rows


def _place(position: Point | None) -> str:
    if position is None:
        return ""
    return ", ".join(f"{round(axis, 2) + 0:.2f}" for axis in position[: 3 if position[2] else 2])
