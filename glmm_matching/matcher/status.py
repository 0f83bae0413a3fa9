"""The state, as the world is told it."""

from dataclasses import replace

from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.results import decided, shares, so_far
from glmm_matching.matcher.scheduler import Scheduler
from glmm_matching.matcher.waiting import closed_to_the_fleet, reasons_to_wait
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.protocol.offer import WorkReport
from glmm_matching.protocol.state import FleetState
from glmm_matching.targets.table import TargetTable

__all__ = ["build_status", "decided", "robot_statuses"]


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
    best, z = decided(decision, robots, table) if decision and is_standing else Result(), {}
    certifier, problem = scheduler and scheduler.certifier, state.problem if state.is_open else None
    if scheduler and certifier and problem and certifier.is_for(problem):
        best, z = so_far(certifier, robots, now - scheduler.opened_at), shares(certifier)
    shown = [
        ending
        for ending in table.endings
        if (record := table.records.get(ending.target.name)) is None or record.round
    ]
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
        robots={name: _in_full(name, robot, fleet) for name, robot in state.robots.items()},
        waiting=reasons_to_wait(state, overall, config),
        done={ending.target.name: ending.robots for ending in shown if ending.robots},
        failed={ending.target.name: ending.reason for ending in shown if not ending.robots},
        done_count=table.counts.done,
        failed_count=table.counts.failed,
        warnings=health.warnings + state.health.warnings,
        closed=closed_to_the_fleet(state),
    )


def robot_statuses(membership: Membership, table: TargetTable) -> dict[str, RobotStatus]:
    """Return what is replicated of each robot's status: all that the table does not tell."""
    return {name: _robot(name, membership, table) for name in membership.robots}


def _robot(name: str, membership: Membership, table: TargetTable) -> RobotStatus:
    assignment = table.assignments.get(name)
    target = assignment.target if assignment else None
    if name not in membership.present:
        is_deaf = name in membership.deaf
        reason = "it is heard, but hears nothing" if is_deaf else "it is out of reach"
        return RobotStatus(Activity.ABSENT, target, reason)
    work = membership.present[name].work
    activity, reason = _activity(name, work, membership, table)
    return RobotStatus(activity, target, reason, work.battery)


def _activity(
    name: str, work: WorkReport, membership: Membership, table: TargetTable
) -> tuple[Activity, str]:
    assignment, feedback = table.assignments.get(name), work.feedback
    at_home = Activity.RETURNING if feedback.is_returning else Activity.IDLE
    if name in membership.unavailable:
        return Activity.UNAVAILABLE, membership.unavailable[name]
    if work.charging and assignment is None:
        reason = f"{work.charging}; {feedback.reason}" if feedback.reason else work.charging
        return at_home if feedback.is_returning else Activity.CHARGING, reason
    if assignment is None:
        return at_home, "" if feedback.assignment else feedback.reason
    reason = feedback.reason if feedback.assignment == assignment.number else ""
    if feedback.has_arrived(assignment, table.records[assignment.target]):
        return Activity.ARRIVED, reason
    return Activity.DRIVING, reason


def _in_full(name: str, robot: RobotStatus, fleet: FleetState) -> RobotStatus:
    plan = fleet.dispatch.table.plan(name)
    return replace(
        robot,
        next=plan[1].target if plan[1:] else None,
        stop=plan[0].stop if plan else 0,
        namespace=fleet.robots.get(name, ""),
    )
