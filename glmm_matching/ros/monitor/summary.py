"""The fleet's status, in a few words."""

from collections.abc import Mapping
from typing import NamedTuple

from glmm_matching.model.status import Activity, State, Status

_MOST_NAMES = 4
_TITLES = {
    State.WAITING: "Waiting for the fleet",
    State.SOLVING: "Solving",
    State.SPLIT: "The fleet is split",
    State.OVERDUE: "Solving, past the time-out",
}


class CardText(NamedTuple):
    """What the card says."""

    title: str
    proof: str
    """The state, the cost and the gap."""
    facts: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    delays: tuple[str, ...] = ()
    """Why targets wait, which may be no fault."""
    is_finished: bool = False


def silence(topic: str) -> CardText:
    return CardText("No matcher", "", faults=(f"Nothing is heard on {topic}.",))


def summarise(status: Status, cost_unit: str) -> CardText:
    waiting = waiting_targets(status)
    counts = f"{status.done_count} done, {status.failed_count} failed, {len(waiting)} waiting"
    host = (f"matcher on {status.matcher}",) if status.matcher else ()
    title, is_finished = _title(status)
    out = {
        name: f"{robot.state.value}: {robot.reason}".removesuffix(": ")
        for name, robot in status.robots.items()
        if robot.state in (Activity.ABSENT, Activity.UNAVAILABLE)
        and not (robot.reason and any(robot.reason in words for words in status.awaited))
    }
    failed = {name: f"failed: {reason}" for name, reason in reversed(status.failed.items())}
    return CardText(
        title,
        _proof(status, f" {cost_unit}".rstrip()),
        (f"targets: {counts}", *host),
        (*status.awaited, *_grouped(out), *_grouped(failed)),
        _grouped({name: f"waiting: {why}".removesuffix(": ") for name, why in waiting.items()}),
        is_finished,
    )


def waiting_targets(status: Status) -> dict[str, str]:
    """Return the targets that lack robots, each with the reason if one is known."""
    unserved = status.best.unserved if status.best.certified else ()
    return {t.name: "" for t in status.targets if t.name in unserved} | status.waiting


def _title(status: Status) -> tuple[str, bool]:
    if status.state in _TITLES:
        return _TITLES[status.state], False
    if not status.targets:
        is_done = status.done_count > 0 and not status.failed_count
        return "All targets are done" if is_done else "No targets are left", is_done
    live = {target.name for target in status.targets}
    sent = {robot: target for robot, target in status.best.assignment.items() if target in live}
    arrived = sum(
        robot.state is Activity.ARRIVED and robot.target == sent.get(name, "")
        for name, robot in status.robots.items()
    )
    if not sent:
        return "No robot has a target", False
    if arrived == len(sent) and not (waiting_targets(status) or status.failed_count):
        return "The fleet has arrived", True
    return f"{arrived} of {len(sent)} arrived", False


def _proof(status: Status, unit: str) -> str:
    cost, gap = status.best.cost, status.best.gap
    if cost is None or gap is None:
        return f"{status.state.value}, no matching yet"
    digits = ".0f" if 1e3 <= abs(cost) < 1e9 else ".4g"
    bound = "< 0.001" if gap < 0.001 and abs(cost) >= 1 else f"{gap:.2g}"
    return f"{status.state.value}, cost {cost:{digits}}{unit}, gap {bound}{unit}"


def _grouped(reasons: Mapping[str, str]) -> tuple[str, ...]:
    """Return each reason once, after the names that it holds for."""
    groups: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        groups.setdefault(reason, []).append(name)
    return tuple(f"{_listed(names)} {reason}" for reason, names in groups.items())


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
