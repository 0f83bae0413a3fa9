"""Why a problem no longer fits the fleet."""

from enum import IntEnum

from glmm_matching.matcher.membership import Membership
from glmm_matching.protocol.problem import IDLE, Decision, MatchingProblem
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import TargetRecord


class Trigger(IntEnum):
    """What calls for a new problem, from the least pressing to the most."""

    NONE = 0
    WALK = 1
    """Targets have moved a little."""
    WORK = 2
    """Targets have come or are done, or costs have changed. The answer would still be of use."""
    REPLACEMENT = 3
    """Targets have been replaced. The answer would send robots astray."""
    MEMBERS = 4


def trigger_to_reopen(
    problem: MatchingProblem, lifecycle: TargetLifecycle, membership: Membership
) -> Trigger:
    if membership.members != problem.formulation.members:
        return Trigger.MEMBERS
    return _trigger_in_targets(problem, lifecycle, membership)


def trigger_to_open(
    problem: MatchingProblem, decision: Decision, lifecycle: TargetLifecycle, membership: Membership
) -> Trigger:
    # A decision outlives a restart, and a split that the station sees across.
    if (
        not membership.members.keys()
        <= problem.formulation.members.keys()
        <= {*membership.members, *membership.cut_off}
    ):
        return Trigger.MEMBERS
    pairs = zip(decision.problem.formulation.members, decision.certificate.choices, strict=True)
    has_lapsed = any(k != IDLE and robot not in lifecycle.assignments for robot, k in pairs)
    return max(
        _trigger_in_targets(problem, lifecycle, membership),
        Trigger.WORK if has_lapsed else Trigger.NONE,
    )


def _trigger_in_targets(
    problem: MatchingProblem, lifecycle: TargetLifecycle, membership: Membership
) -> Trigger:
    epoch = problem.formulation.costs_epoch
    has_new_costs = any(report.work.outdated == epoch for report in membership.present.values())
    trigger = (
        Trigger.WORK
        if has_new_costs or len(problem.records) != len(lifecycle.records)
        else Trigger.NONE
    )
    for old in problem.records:
        if (new := lifecycle.records.get(old.target.name)) is not old:
            trigger = max(trigger, _trigger_in_record(old, new, lifecycle))
    return trigger


def _trigger_in_record(
    old: TargetRecord, new: TargetRecord | None, lifecycle: TargetLifecycle
) -> Trigger:
    if new is None:
        return Trigger.WORK if lifecycle.has_ended(old.target.name) else Trigger.REPLACEMENT
    if new.serial != old.serial:
        return Trigger.REPLACEMENT
    if (new.banned, new.due) != (old.banned, old.due):
        return Trigger.WORK
    return Trigger.NONE if new.target.position == old.target.position else Trigger.WALK
