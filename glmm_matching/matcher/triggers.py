"""Why a problem no longer fits the fleet."""

from enum import IntEnum

from glmm_matching.matcher.commitments import Commitments
from glmm_matching.matcher.membership import Membership
from glmm_matching.protocol.problem import MatchingProblem
from glmm_matching.targets.lifecycle import TargetLifecycle


class Trigger(IntEnum):
    """What calls for a new problem, from the least pressing to the most."""

    NONE = 0
    WALK = 1
    """Targets have moved a little."""
    PROGRESS = 2
    """Robots have got on with their targets, and may want others."""
    NEWS = 3
    """Targets or robots have come, or costs have changed. The answer would still be of use."""
    REPLACEMENT = 4
    """Targets have been replaced. The answer would send robots astray."""
    DEPARTURE = 5
    """A robot has gone whose offers are needed."""


def trigger_to_restart(
    problem: MatchingProblem, lifecycle: TargetLifecycle, membership: Membership
) -> Trigger:
    """Return what has changed, while the problem is being solved."""
    members = problem.formulation.members
    if any(membership.members.get(name) != members[name] for name in problem.bidders):
        return Trigger.DEPARTURE
    trigger = _in_targets(problem, lifecycle, membership)
    return max(trigger, Trigger.NEWS) if membership.members != members else trigger


def trigger_to_open(
    problem: MatchingProblem,
    lifecycle: TargetLifecycle,
    membership: Membership,
    commitments: Commitments,
) -> Trigger:
    """Return what has changed, since the problem that was decided last was posed."""
    # A decision outlives a restart, and a split that the station sees across.
    members = problem.formulation.members.keys()
    if not membership.members.keys() <= members <= {*membership.members, *membership.cut_off}:
        return Trigger.NEWS
    trigger = _in_targets(problem, lifecycle, membership)
    return (
        max(trigger, Trigger.PROGRESS)
        if _has_progressed(problem, lifecycle, commitments)
        else trigger
    )


def _in_targets(
    problem: MatchingProblem, lifecycle: TargetLifecycle, membership: Membership
) -> Trigger:
    formulation, counts = problem.formulation, lifecycle.counts
    revision, walks, _ = formulation.counts
    if counts.revision != revision:
        for old in problem.records:
            new = lifecycle.records.get(old.target.name)
            if not (new and new.serial == old.serial) and not lifecycle.has_ended(old.target.name):
                return Trigger.REPLACEMENT
        return Trigger.NEWS
    if any(r.work.outdated == formulation.costs_epoch for r in membership.present.values()):
        return Trigger.NEWS
    return Trigger.NONE if counts.walks == walks else Trigger.WALK


def _has_progressed(
    problem: MatchingProblem, lifecycle: TargetLifecycle, commitments: Commitments
) -> bool:
    formulation = problem.formulation
    if commitments.blockers != formulation.blockers:
        return True
    has_open_targets = len(lifecycle.index.active) > len(commitments.taken)
    if lifecycle.counts.done != formulation.counts[2]:
        # A robot that has bid for its next target needs no new decision when it sets out for it.
        is_foreseen = all(
            (new := lifecycle.records.get(old.target.name)) and new.serial == old.serial
            for old in problem.records
        )
        if (
            not (is_foreseen and has_open_targets)
            or formulation.barred
            or lifecycle.index.has_teams
        ):
            return True
    for robot in commitments.free_in if has_open_targets else ():
        now, before = commitments.kept.get(robot, ()), formulation.kept.get(robot, ())
        has_let_go = any(each.target in before for each in lifecycle.plan(robot)[len(now) :])
        if robot in formulation.busy or has_let_go or not {*now} <= {*before}:
            return True
    return False
