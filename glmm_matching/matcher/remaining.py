"""What is left of the fleet's work, by which `run` and `simulate` know when to end."""

from collections import Counter
from collections.abc import Collection

from glmm_matching.model.status import Activity
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.targets.conditions import may_take


def at_work(state: DispatchState, mobile: Collection[str]) -> list[str]:
    """Return those of the mobile robots that drive, dwell, work, or charge for a waiting target."""
    holders = Counter(a.target for robot, a in state.table.assignments.items() if robot in mobile)
    return [
        robot for robot in state.robots if robot in mobile and _is_at_work(robot, state, holders)
    ]


def to_come(state: DispatchState) -> list[str]:
    """Return the targets that wait out their `after` or their `repeat`, the soonest first."""
    return list(state.table.index.timers)


def missed(state: DispatchState, has_map: bool) -> list[str]:
    """Return the targets that are left, and should have been reached.

    That some places stay empty, because robots are few or barred, is the scenario's own wish. A
    target that waits for its next round is not missed either.
    """
    holders = Counter(assignment.target for assignment in state.table.assignments.values())
    return [
        name
        for name, record in state.table.records.items()
        if (record.target.dwell is not None and record.target.position and not record.round)
        or (record.opens_at is not None and not record.round)
        or (record.failures and holders[name] < record.target.demand)
        or (has_map and name in state.health.closed_to_all)
    ]


def _is_at_work(robot: str, state: DispatchState, holders: Counter[str]) -> bool:
    table, activity = state.table, state.robots[robot].state
    if (assignment := table.assignments.get(robot)) is None:
        if activity is not Activity.CHARGING:
            return activity is Activity.RETURNING
        own = state.profiles[robot].capabilities if robot in state.profiles else ()
        waiting = (r.target for r in table.index.active if not holders[r.target.name])
        return any(may_take(robot, own, target) for target in waiting)
    target, blocker = (
        table.records[assignment.target].target,
        table.assignments.get(assignment.blocked_by),
    )
    if not target.position or (blocker and table.records[blocker.target].target.dwell is None):
        return False
    if activity is Activity.UNAVAILABLE and assignment.stop:
        return False  # it keeps its load, and cannot go on
    is_whole = holders[assignment.target] >= target.demand
    return activity is not Activity.ARRIVED or (target.dwell is not None and is_whole)
