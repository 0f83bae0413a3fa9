"""Why a task no longer fits the fleet."""

from enum import IntEnum

from glmm_matching.errands.book import Job
from glmm_matching.errands.ledger import Ledger
from glmm_matching.matching.matcher.roster import Census
from glmm_matching.matching.plan import IDLE, Decision, Task


class Cause(IntEnum):
    NONE = 0
    WALK = 1
    """Targets have moved a little."""
    WORK = 2
    """Targets have come or are done, or costs have changed. The answer would still be of use."""
    REPLACEMENT = 3
    """Targets have been replaced. The answer would send robots astray."""
    MEMBERS = 4


def cause_to_reopen(task: Task, ledger: Ledger, census: Census) -> Cause:
    if census.members != task.terms.members:
        return Cause.MEMBERS
    return _cause_in_targets(task, ledger, census)


def cause_to_open(task: Task, decision: Decision, ledger: Ledger, census: Census) -> Cause:
    # A decision outlives a restart, and a split that the station sees across.
    if not census.members.keys() <= task.terms.members.keys() <= {*census.members, *census.cut_off}:
        return Cause.MEMBERS
    pairs = zip(decision.task.terms.members, decision.verdict.choices, strict=True)
    has_lapsed = any(k != IDLE and robot not in ledger.duties for robot, k in pairs)
    return max(_cause_in_targets(task, ledger, census), Cause.WORK if has_lapsed else Cause.NONE)


def _cause_in_targets(task: Task, ledger: Ledger, census: Census) -> Cause:
    epoch = task.terms.costs_epoch
    has_new_costs = any(report.outdated == epoch for report in census.present.values())
    cause = Cause.WORK if has_new_costs or len(task.jobs) != len(ledger.jobs) else Cause.NONE
    for old in task.jobs:
        if (new := ledger.jobs.get(old.target.name)) is not old:
            cause = max(cause, _cause_in_job(old, new, ledger))
    return cause


def _cause_in_job(old: Job, new: Job | None, ledger: Ledger) -> Cause:
    if new is None:
        return Cause.WORK if ledger.has_ended(old.target.name) else Cause.REPLACEMENT
    if new.serial != old.serial:
        return Cause.REPLACEMENT
    if (new.banned, new.due) != (old.banned, old.due):
        return Cause.WORK
    return Cause.NONE if new.target.position == old.target.position else Cause.WALK
