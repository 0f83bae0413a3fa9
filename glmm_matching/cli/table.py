"""Results for people to read."""

from collections.abc import Sequence

from glmm_matching.matching.result import Result


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def result_table(result: Result) -> str:
    if result.cost is None or result.gap is None:
        return "no assignment was found"
    rows = [
        (robot, target or ("(absent)" if robot in result.absent else "(idle)"))
        for robot, target in result.assignment.items()
    ]
    share = f" ({result.gap / abs(result.cost):.3%})" if result.cost else ""
    facts = [
        *([("unserved", ", ".join(result.unserved))] if result.unserved else []),
        ("cost", f"{result.cost:.6g}"),
        ("proven gap", f"{result.gap:.2g}{share}"),
        ("certified" if result.certified else "NOT certified", f"after {result.time:.1f} s"),
    ]
    return f"{table([('robot', 'target'), *rows])}\n\n{table(facts)}"
