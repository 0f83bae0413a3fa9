"""How the fleet is doing, in words, as its leader sees it."""

from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.scheduler import Scheduler
from glmm_matching.model.goal import Stage
from glmm_matching.model.status import Activity, RobotStatus, State
from glmm_matching.protocol.state import FleetHealth
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import TargetTable

Losses = dict[str, dict[str, float]]

_NOTABLE_LOSS = 0.2
"""A link's loss is passed on again when it has changed by this much."""


def while_acting(
    config: MatcherConfig,
    membership: Membership,
    scheduler: Scheduler,
    lifecycle: TargetLifecycle,
    last: FleetHealth,
) -> FleetHealth:
    awaited = _awaited(config, membership)
    if refusal := scheduler.refusal(membership):
        awaited.append(refusal)
    closed = last.closed_to_all if scheduler.closed_to_all is None else scheduler.closed_to_all
    return FleetHealth(
        State.SPLIT if membership.cut_off and scheduler.has_begun else scheduler.state,
        tuple(awaited),
        membership.cut_off,
        tuple(name for name in closed if name in lifecycle.records),
        membership.resting,
    )


def without_a_majority(
    config: MatcherConfig, membership: Membership, has_begun: bool
) -> FleetHealth:
    awaited = _awaited(config, membership)
    if not (config.over_edges and has_begun and membership.is_complete and membership.present):
        return FleetHealth(State.WAITING, tuple(awaited))
    awaited.append(f"too few robots to decide: only {', '.join(membership.present)}")
    return FleetHealth(State.SPLIT, tuple(awaited), tuple(membership.present))


def robots(
    config: MatcherConfig, membership: Membership, table: TargetTable
) -> dict[str, RobotStatus]:
    return {name: _robot(name, membership, table) for name in config.robots}


def links(membership: Membership, last: Losses) -> Losses:
    """Return the losses, but leave those of a robot as they were if none has changed much."""

    def is_alike(old: dict[str, float] | None, new: dict[str, float]) -> bool:
        return (
            old is not None
            and old.keys() == new.keys()
            and all(abs(old[name] - new[name]) < _NOTABLE_LOSS for name in new)
        )

    return {
        name: last[name] if is_alike(last.get(name), report.links) else report.links
        for name, report in membership.present.items()
    }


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
    feedback = membership.present[name].feedback
    if feedback.assignment != assignment.number:
        return RobotStatus(Activity.DRIVING, assignment.target)
    if (
        feedback.stage is Stage.ARRIVED
        and assignment.serial == table.records[assignment.target].serial
    ):
        return RobotStatus(Activity.ARRIVED, assignment.target)
    return RobotStatus(Activity.DRIVING, assignment.target, feedback.reason)


def _awaited(config: MatcherConfig, membership: Membership) -> list[str]:
    reports = (
        report for name, report in membership.present.items() if name not in membership.resting
    )
    lines = [words for report in reports if (words := report.unavailable or report.waiting)]
    if silent := [
        n for n in config.robots if n not in membership.present and n not in membership.deaf
    ]:
        lines.append(f"no report from {', '.join(silent)}")
    lines += [f"{name} is heard, but hears nothing" for name in membership.deaf]
    if membership.cut_off:
        lines.append(f"no working links join {', '.join(membership.cut_off)} to the fleet")
    return lines
