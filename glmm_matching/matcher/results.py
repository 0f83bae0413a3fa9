"""A decision, or the best so far, as the world is told it."""

import math
from collections import Counter
from collections.abc import Sequence

from glmm_matching.matcher.certifier import Certifier
from glmm_matching.model.status import Result
from glmm_matching.protocol.problem import IDLE, Certificate, Decision, MatchingProblem
from glmm_matching.targets.table import TargetTable


def decided(decision: Decision, robots: Sequence[str], table: TargetTable | None = None) -> Result:
    """Of a long list, the result names only the problem's own targets, unless given the `table`."""
    return _result(decision.problem, robots, decision.certificate, True, table)


def so_far(certifier: Certifier, robots: Sequence[str], time: float) -> Result:
    problem, time = certifier.problem, round(time, 3)
    if certifier.choices is None or certifier.gap == math.inf:
        names = problem.names or tuple(target.name for target in problem.targets)
        return Result(unserved=names, time=time, absent=_absent(problem, robots))
    best = Certificate(certifier.choices, certifier.cost, certifier.gap, time)
    return _result(problem, robots, best, False, None)


def shares(certifier: Certifier) -> dict[str, dict[str, float]]:
    targets = certifier.problem.targets
    return {
        robot: {targets[k].name: share for k, share in offer.shares}
        for robot, offer in certifier.offers.items()
    }


def _result(
    problem: MatchingProblem,
    robots: Sequence[str],
    certificate: Certificate,
    certified: bool,
    table: TargetTable | None,
) -> Result:
    formulation, targets = problem.formulation, problem.targets
    known = {target.name: target for target in (*problem.held, *targets)}
    pairs = zip(problem.bidders, certificate.choices, strict=True)
    chosen = {robot: targets[k].name for robot, k in pairs if k != IDLE}
    kept = {r: [name for name in names if name in known] for r, names in formulation.kept.items()}
    first = chosen | {robot: names[0] for robot, names in kept.items() if names}
    filled = Counter([*chosen.values(), *(name for names in kept.values() for name in names)])
    names = problem.names or (table.records if table and formulation.targets is not None else known)
    return Result(
        assignment={robot: first.get(robot) for robot in robots},
        unserved=tuple(n for n in names if n not in known or filled[n] < known[n].demand),
        cost=certificate.cost,
        gap=certificate.gap,
        certified=certified,
        time=certificate.time,
        goals={r: place for r, name in first.items() if (place := known[name].position)},
        absent=_absent(problem, robots),
        target_positions={name: t.position for name, t in known.items() if t.position},
        urgent=(
            *(t.name for t in problem.held),
            *(targets[k].name for k in sorted(formulation.urgent)),
        ),
        next={robot: name for robot, name in chosen.items() if kept.get(robot)},
        barred={
            r: tuple(targets[k].name for k in problem.ruled_out(r)) for r in formulation.barred
        },
    )


def _absent(problem: MatchingProblem, robots: Sequence[str]) -> tuple[str, ...]:
    return tuple(name for name in robots if name not in problem.formulation.members)
