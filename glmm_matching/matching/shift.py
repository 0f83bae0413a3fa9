"""How far the fleet's work has come."""

from collections import Counter
from collections.abc import Collection

from glmm_matching.matching.plan import Plan
from glmm_matching.matching.result import Activity


def at_work(plan: Plan, mobile: Collection[str]) -> list[str]:
    """Return those of the mobile robots that are driving, or standing out a dwell."""
    jobs, duties = plan.book.jobs, plan.book.duties
    holders = Counter(duty.target for robot, duty in duties.items() if robot in mobile)
    return [
        robot
        for robot, duty in duties.items()
        if robot in mobile
        and (target := jobs[duty.target].target).position
        and (
            plan.robots[robot].state is not Activity.ARRIVED
            or (target.dwell is not None and holders[duty.target] >= target.demand)
        )
    ]


def missed(plan: Plan, has_map: bool) -> list[str]:
    """Return the targets that are left, and should have been reached.

    That some places stay empty, because robots are few or barred, is the scenario's own wish.
    """
    holders = Counter(duty.target for duty in plan.book.duties.values())
    return [
        name
        for name, job in plan.book.jobs.items()
        if (job.target.dwell is not None and job.target.position)
        or (job.failures and holders[name] < job.target.demand)
        or (has_map and name in plan.outlook.closed_to_all)
    ]
