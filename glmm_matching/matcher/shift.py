"""How far the fleet's work has come."""

from collections import Counter
from collections.abc import Collection

from glmm_matching.model.status import Activity
from glmm_matching.protocol.dispatch import DispatchState


def at_work(state: DispatchState, mobile: Collection[str]) -> list[str]:
    """Return those of the mobile robots that are driving, or standing out a dwell."""
    records, assignments = state.table.records, state.table.assignments
    holders = Counter(
        assignment.target for robot, assignment in assignments.items() if robot in mobile
    )
    return [
        robot
        for robot, assignment in assignments.items()
        if robot in mobile
        and (target := records[assignment.target].target).position
        and (
            state.robots[robot].state is not Activity.ARRIVED
            or (target.dwell is not None and holders[assignment.target] >= target.demand)
        )
    ]


def missed(state: DispatchState, has_map: bool) -> list[str]:
    """Return the targets that are left, and should have been reached.

    That some places stay empty, because robots are few or barred, is the scenario's own wish.
    """
    holders = Counter(assignment.target for assignment in state.table.assignments.values())
    return [
        name
        for name, record in state.table.records.items()
        if (record.target.dwell is not None and record.target.position)
        or (record.failures and holders[name] < record.target.demand)
        or (has_map and name in state.health.closed_to_all)
    ]
