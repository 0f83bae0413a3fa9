"""Why each target that lacks robots waits, in words."""

from collections.abc import Sequence

from glmm_matching.maps.grid import load_map
from glmm_matching.maps.standing import too_near_a_wall
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.model.status import Activity, State
from glmm_matching.model.target import Target
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.offer import Profile
from glmm_matching.targets.conditions import blocked, may_take, occupants
from glmm_matching.targets.table import TargetRecord

_AWAY = Activity.ABSENT, Activity.UNAVAILABLE


def reasons_to_wait(state: DispatchState, overall: State, config: MatcherConfig) -> dict[str, str]:
    table, has_decided = state.table, overall is State.CERTIFIED
    # In a shift there is always a problem open, and that is not what its targets wait for.
    has_decided |= overall is State.SOLVING and _are_all_busy(state)
    usual = "no robot that may take it is free" if has_decided else "the fleet has yet to decide"
    reasons = dict.fromkeys(table.records, usual)
    for name in (*table.index.conditional, *state.health.closed_to_all, *table.index.troubled):
        if name in reasons:
            reasons[name] = _lack(table.records[name], state, config) or usual
    users = occupants(table.assignments, table.records, config.radius)
    for name, (user, *_) in blocked(table.index, users, config.radius).items():
        reasons[name] = f"its place is in use by {user.robot}, for {user.target}"
    for name in table.index.timers:
        record = table.records[name]
        reasons[name] = (
            f"it comes back {record.target.repeat:g} s after it was done"
            if record.round and record.target.repeat is not None
            else f"it opens {record.target.after:g} s after the fleet got it"
        )
    for robot, queue in table.queues.items():
        reasons |= {each.target: f"{robot} takes it next" for each in queue}
    holders: dict[str, list[str]] = {}
    for robot, assignment in table.assignments.items():
        holders.setdefault(assignment.target, []).append(robot)
    for name, robots in holders.items():
        if held_up := _hold_up(robots, state):
            reasons[name] = held_up
        elif len(robots) >= table.records[name].target.demand:
            del reasons[name]
    return reasons


def closed_to_the_fleet(state: DispatchState) -> tuple[str, ...]:
    """Return the targets that no robot could take, even if all were there."""
    records, closed = state.table.records, state.health.closed_to_all
    names = dict.fromkeys((*closed, *state.table.index.conditional)) if state.robots else {}
    return tuple(n for n in names if n in records and not _able(records[n].target, state))


def _able(target: Target, state: DispatchState) -> list[str]:
    """Return the robots that could take the target. One never heard could have anything."""
    robots, unknown = (
        state.health.closed_to_all.get(target.name, state.robots),
        Profile(target.requires),
    )
    return [
        robot
        for robot in robots
        if robot in state.robots
        and may_take(robot, state.profiles.get(robot, unknown).capabilities, target)
    ]


def _are_all_busy(state: DispatchState) -> bool:
    return state.decision is not None and all(
        name in state.table.assignments or robot.state in _AWAY
        for name, robot in state.robots.items()
    )


def _hold_up(robots: Sequence[str], state: DispatchState) -> str:
    for robot in robots:
        assignment, status = state.table.assignments[robot], state.robots.get(robot)
        if assignment.stop and status and status.state in _AWAY:
            return f"its load is on {robot}, and {status.reason}"
        if assignment.blocked_by:
            return f"its place is in use by {assignment.blocked_by}"
    return ""


def _lack(record: TargetRecord, state: DispatchState, config: MatcherConfig) -> str:
    """Say which robots the target needs, and does not have."""
    target, robots = record.target, state.robots
    if not robots:
        return ""
    if not (able := _able(target, state)):
        return _no_such_robot(target, state) or _closed(target, config)
    away = [
        r for r in able if robots[r].state in _AWAY or state.profiles.get(r, Profile()).must_charge
    ]
    if away == able:
        return f"only {', '.join(able)} may take it; " + "; ".join(
            f"{r} is absent"
            if robots[r].state is Activity.ABSENT
            else robots[r].reason or f"{r} must charge"
            for r in away
        )
    if record.banned:
        return "; ".join(f"{r} failed at it: {record.failures.get(r)}" for r in record.banned)
    if target.demand > 1 and target.dwell is not None:
        count = len(able) - len(away)
        lack = f"and only {count} can take it" if count < target.demand else "all at once"
        return f"it needs a team of {target.demand}, {lack}"
    return ""


def _no_such_robot(target: Target, state: DispatchState) -> str:
    named = [robot for robot in state.robots if not target.robots or robot in target.robots]
    if not named:
        return f"it is only for {', '.join(target.robots)}, and the fleet has no such robot"
    kits = [
        set(state.profiles.get(robot, Profile(target.requires)).capabilities) for robot in named
    ]
    if any(kit.issuperset(target.requires) for kit in kits):
        return ""
    nobody = f"none of {', '.join(named)}" if target.robots else "no robot"
    if lacking := [need for need in target.requires if not any(need in kit for kit in kits)]:
        return f"{nobody} has {', '.join(lacking)}"
    return f"{nobody} has all of {', '.join(target.requires)}"


def _closed(target: Target, config: MatcherConfig) -> str:
    if not config.map:
        return "it is closed to every robot"
    wall = too_near_a_wall(
        load_map(config.map),
        config.radius,
        config.tolerance,
        target,
    )
    return wall or "no robot has a way to it, or may take it"
