"""Results for people to read."""

from collections.abc import Sequence

from glmm_matching.model.pose import Point
from glmm_matching.model.status import Result
from glmm_matching.sim.outcome import Outcome


def table(rows: Sequence[Sequence[str]]) -> str:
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
