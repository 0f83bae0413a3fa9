"""The state, as the world is told it."""

import math
from collections import Counter
from collections.abc import Sequence

from glmm_matching.matcher.certifier import Certifier
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.scheduler import Scheduler
from glmm_matching.model.goal import Stage
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.problem import IDLE, Choices, Decision, MatchingProblem
from glmm_matching.protocol.state import FleetState
from glmm_matching.targets.table import TargetRecord, TargetTable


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


def build_status(
    fleet: FleetState,
    config: MatcherConfig,
    matcher: str | None,
    scheduler: Scheduler | None,
    now: float,
) -> Status:
    """Return the status. The acting matcher's `scheduler` adds how far an open problem has come."""
    state, health, robots = fleet.dispatch, fleet.health, tuple(fleet.robots) or config.robots
    table, decision, overall = state.table, state.decision, health.state or state.health.state
    is_standing = not state.is_open and overall in (State.CERTIFIED, State.SPLIT)
    best, z = decided(decision, robots) if decision and is_standing else Result(), {}
    certifier, problem = scheduler and scheduler.certifier, state.problem if state.is_open else None
    if scheduler and certifier and problem and certifier.problem.records is problem.records:
        best, z = so_far(certifier, robots, now - scheduler.opened_at), shares(certifier)
    holders = Counter(assignment.target for assignment in table.assignments.values())
    endings = [ending for ending in table.endings if ending.target.name not in table.records]
    return Status(
        state=overall,
        awaited=health.awaited + state.health.awaited,
        cut_off=health.cut_off,
        epoch=state.problem.formulation.epoch if state.problem else 0,
        targets=config.targets if not fleet.robots else table.targets,
        best=best,
        shares=z,
        links=fleet.links,
        matcher=matcher,
        robots=state.robots,
        waiting={
            name: _why_it_waits(record, state, overall, config)
            for name, record in table.records.items()
            if holders[name] < record.target.demand
        },
        done={ending.target.name: ending.robots for ending in endings if ending.robots},
        failed={ending.target.name: ending.reason for ending in endings if not ending.robots},
        done_count=table.counts.done,
        failed_count=table.counts.failed,
        warnings=health.warnings,
    )


def robot_statuses(membership: Membership, table: TargetTable) -> dict[str, RobotStatus]:
    return {name: _robot(name, membership, table) for name in membership.robots}


def _robot(name: str, membership: Membership, table: TargetTable) -> RobotStatus:
    assignment = table.assignments.get(name)
    if name not in membership.present:
        reason = (
            "it is heard, but hears nothing" if name in membership.deaf else "it is out of reach"
        )
        return RobotStatus(Activity.ABSENT, assignment.target if assignment else None, reason)
    if name in membership.unavailable:
        return RobotStatus(
            Activity.UNAVAILABLE,
            assignment.target if assignment else None,
            membership.unavailable[name],
        )
    if assignment is None:
        return RobotStatus(Activity.IDLE)
    feedback = membership.present[name].work.feedback
    if feedback.assignment != assignment.number:
        return RobotStatus(Activity.DRIVING, assignment.target)
    if (
        feedback.stage is Stage.ARRIVED
        and assignment.serial == table.records[assignment.target].serial
    ):
        return RobotStatus(Activity.ARRIVED, assignment.target)
    return RobotStatus(Activity.DRIVING, assignment.target, feedback.reason)


def _why_it_waits(
    record: TargetRecord, state: DispatchState, overall: State, config: MatcherConfig
) -> str:
    if record.target.name in state.health.closed_to_all:
        if config.map:
            return "no robot has a way to it, or may take it"
        return "it is closed to every robot"
    if record.banned:
        return "; ".join(
            f"{robot} failed at it: {record.failures.get(robot)}" for robot in record.banned
        )
    if overall is not State.CERTIFIED:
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
            targets[k].name for k in sorted({*formulation.urgent, *formulation.kept.values()})
        ),
    )
