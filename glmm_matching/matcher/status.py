"""The state, as the world is told it."""

import math
from collections import Counter
from collections.abc import Sequence

from glmm_matching.matcher.certifier import Certifier
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.model.status import Result, State, Status
from glmm_matching.protocol.problem import IDLE, Choices, Decision, MatchingProblem
from glmm_matching.protocol.state import NO_VERSION, FleetState
from glmm_matching.targets.table import TargetRecord


def decided(decision: Decision, robots: Sequence[str]) -> Result:
    certificate = decision.certificate
    return _result(
        decision.problem,
        robots,
        certificate.choices,
        certificate.cost,
        certificate.gap,
        certificate.time,
        True,
    )


def so_far(certifier: Certifier, robots: Sequence[str], time: float) -> Result:
    choices = certifier.choices if certifier.gap < math.inf else None
    return _result(
        certifier.problem, robots, choices, certifier.cost, certifier.gap, round(time, 3), False
    )


def shares(certifier: Certifier) -> dict[str, dict[str, float]]:
    targets = certifier.problem.targets
    return {
        robot: {targets[k].name: share for k, share in offer.shares}
        for robot, offer in certifier.offers.items()
    }


def status_of(state: FleetState, config: MatcherConfig, matcher: str | None) -> Status:
    table, health, decision = state.table, state.health, state.decision
    is_standing = not state.is_open and health.state in (State.CERTIFIED, State.SPLIT)
    holders = Counter(assignment.target for assignment in table.assignments.values())
    endings = [ending for ending in table.endings if ending.target.name not in table.records]
    return Status(
        state=health.state,
        awaited=health.awaited,
        cut_off=health.cut_off,
        epoch=state.problem.formulation.epoch if state.problem else 0,
        targets=config.targets if state.version == NO_VERSION else table.targets,
        best=decided(decision, config.robots) if decision and is_standing else Result(),
        shares={},
        links=state.links,
        matcher=matcher,
        robots=state.robots,
        waiting={
            name: _why_it_waits(record, state, config)
            for name, record in table.records.items()
            if holders[name] < record.target.demand
        },
        done={ending.target.name: ending.robots for ending in endings if ending.robots},
        failed={ending.target.name: ending.reason for ending in endings if not ending.robots},
        done_count=table.counts.done,
        failed_count=table.counts.failed,
    )


def _why_it_waits(record: TargetRecord, state: FleetState, config: MatcherConfig) -> str:
    if record.target.name in state.health.closed_to_all:
        if config.map:
            return "no robot has a way to it, or may take it"
        return "it is closed to every robot"
    if record.banned:
        return "; ".join(
            f"{robot} failed at it: {record.failures.get(robot)}" for robot in record.banned
        )
    if state.health.state is not State.CERTIFIED:
        return "the fleet has yet to decide"
    return "no robot that may take it is free"


def _result(
    problem: MatchingProblem,
    robots: Sequence[str],
    choices: Choices | None,
    cost: float,
    gap: float,
    time: float,
    certified: bool,
) -> Result:
    formulation, targets = problem.formulation, problem.targets
    absent = tuple(name for name in robots if name not in formulation.members)
    if choices is None:
        return Result(unserved=tuple(t.name for t in targets), time=time, absent=absent)
    pairs = zip(formulation.members, choices, strict=True)
    chosen = {name: targets[k] for name, k in pairs if k != IDLE}
    filled = Counter(target.name for target in chosen.values())
    return Result(
        assignment={name: chosen[name].name if name in chosen else None for name in robots},
        unserved=tuple(t.name for t in targets if filled[t.name] < t.demand),
        cost=cost,
        gap=gap,
        certified=certified,
        time=time,
        goals={name: target.position for name, target in chosen.items() if target.position},
        absent=absent,
        target_positions={t.name: t.position for t in targets if t.position},
        urgent=tuple(
            targets[k].name for k in sorted({*formulation.urgent, *formulation.pins.values()})
        ),
    )
