"""Turns a decision into the robots' plans. The fleet has moved on while it was being made."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import Assignment, is_for_a_team

Plans = dict[str, list[Assignment]]


@dataclass(frozen=True)
class Orders:
    """A decision, by the names of its robots and targets."""

    choices: Mapping[str, str | None]
    """For each robot that bid."""
    kept: Mapping[str, Sequence[str]]
    """The targets that a robot serves before its choice."""
    offered: Collection[str]
    """The targets that were to be had."""


def begun(lifecycle: TargetLifecycle) -> set[str]:
    """Return the robots that are at work on a target with a dwell, which no decision takes away."""
    there = {
        robot: each
        for robot, each in lifecycle.assignments.items()
        if (each.has_arrived or each.stop)
        and (record := lifecycle.records[each.target]).target.dwell is not None
        and record.serial == each.serial
    }
    counts = Counter(each.target for each in there.values())
    return {
        robot
        for robot, each in there.items()
        if counts[each.target] >= lifecycle.records[each.target].target.demand
    }


def assign(
    lifecycle: TargetLifecycle,
    orders: Orders,
    absent: Mapping[str, str],
    withheld: Collection[str] = (),
) -> None:
    """Put a decision in force. `absent` says why some robots can take no target."""
    plans = _what_stays(lifecycle, orders, absent)
    taken = {(each.target, each.place) for plan in plans.values() for each in plan}
    # A robot that gets the same target again keeps its place there, so those go first.
    wanted = [
        (robot, name) for robot, name in orders.choices.items() if name and robot not in absent
    ]
    holders = lifecycle.holders()
    for robot, name in sorted(wanted, key=lambda pair: pair[0] not in holders[pair[1]]):
        plan = plans.setdefault(robot, [])
        if name in withheld or any(each.target == name for each in plan):
            continue
        if assignment := _granted(lifecycle, robot, name, taken):
            taken.add((name, assignment.place))
            plan.append(assignment)
        elif name in lifecycle.records:
            lifecycle.revise()
    if not withheld:
        _disband_short_teams(lifecycle, plans)
    held = {each.target for plan in plans.values() for each in plan}
    for robot, plan in plans.items():
        old = lifecycle.assignments.get(robot)
        if old and plan and old.target != plan[0].target:
            plan[0] = replace(plan[0], turns=old.turns + 1)
            is_left = old.target in orders.offered and old.target not in {*held, *withheld}
            if is_left and (record := lifecycle.records[old.target]).target.dwell is not None:
                lifecycle.write(replace(record, was_abandoned=True))
    # Every release is told before the assignment that follows from it.
    for robot, plan in plans.items():
        if (old := lifecycle.assignments.get(robot)) and not (
            plan and plan[0].target == old.target
        ):
            lifecycle.set_plan(robot, (), absent.get(robot) or _why_released(lifecycle, old))
    for robot, plan in plans.items():
        lifecycle.set_plan(robot, plan)


def _what_stays(lifecycle: TargetLifecycle, orders: Orders, absent: Collection[str]) -> Plans:
    at_work, plans = begun(lifecycle), {}
    for robot, present in lifecycle.assignments.items():
        is_here = robot not in absent
        kept = orders.kept.get(robot, ()) if is_here else ()
        plans[robot] = [
            each
            for each in lifecycle.plan(robot)
            if (each.target in kept and each.serial == lifecycle.records[each.target].serial)
            or (each is present and robot in at_work and (is_here or each.stop))
        ]
    return plans


def _granted(
    lifecycle: TargetLifecycle, robot: str, name: str, taken: Collection[tuple[str, int]]
) -> Assignment | None:
    record = lifecycle.records.get(name)
    if record is None or record.opens_at is not None or robot in record.banned:
        return None
    free = [place for place in range(record.target.demand) if (name, place) not in taken]
    old = next((each for each in lifecycle.plan(robot) if each.target == name), None)
    if old and old.place in free:
        return old if old.serial == record.serial else lifecycle.renewed(old)
    if not free or lifecycle.carriers(name):
        return None
    return Assignment(name, record.serial, lifecycle.new_number(), free[0])


def _disband_short_teams(lifecycle: TargetLifecycle, plans: Plans) -> None:
    counts = Counter(each.target for plan in plans.values() for each in plan)
    for plan in plans.values():
        for each in list(plan):
            target = lifecycle.records[each.target].target
            if is_for_a_team(target) and counts[each.target] < target.demand:
                plan.remove(each)
                lifecycle.revise()


def _why_released(lifecycle: TargetLifecycle, assignment: Assignment) -> str:
    if assignment.blocked_by:
        return f"its place is in use by {assignment.blocked_by}"
    if assignment.place >= lifecycle.records[assignment.target].target.demand:
        return "the target wants fewer robots"
    return "the fleet has decided otherwise"
