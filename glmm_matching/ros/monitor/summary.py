"""The fleet's status in an operator's words."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Activity, State, Status
from glmm_matching.ros.monitor.observation import OUT_OF_SERVICE, Observation

_MOST_NAMES = 4
_TITLES = {
    State.WAITING: "Waiting for the fleet",
    State.SPLIT: "The fleet is split",
    State.OVERDUE: "A decision is overdue",
}


class CardText(NamedTuple):
    """What the card says."""

    title: str
    facts: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    """What is missing or has failed, in red."""
    warnings: tuple[str, ...] = ()
    """What is amiss though the fleet goes on, in amber."""
    notes: tuple[str, ...] = ()
    """What is waited for in the normal course of things, in black."""
    is_finished: bool = False


def summarise(seen: Observation, cost_unit: str, status_topic: str) -> CardText:
    status = seen.status
    notices = tuple(map(_notice, reversed(seen.notices)))
    warnings = status.warnings if status else ()
    pause = ("Simulated time stands still.",) if seen.is_paused else ()
    if seen.is_starting:
        awaited = status.awaited if status else ()
        return CardText(
            "Starting", ("The robots are connecting.",), notices, warnings, pause + awaited
        )
    if status is None:
        silence = f"Nothing is heard on {status_topic}."
        return CardText("No word from the fleet", (), (*notices, silence), (), pause)
    out = {
        name: f"{robot.state.value}: {robot.reason}".removesuffix(": ")
        for name, robot in status.robots.items()
        if robot.state in OUT_OF_SERVICE
        and not (robot.reason and any(robot.reason in words for words in status.awaited))
    }
    held_up = {
        name: f"{robot.state.value}: {robot.reason}"
        for name, robot in status.robots.items()
        if robot.reason and robot.state not in OUT_OF_SERVICE
    }
    failed = {name: f"failed: {reason}" for name, reason in reversed(status.failed.items())}
    waiting = {name: f"waiting: {why}".removesuffix(": ") for name, why in seen.waiting.items()}
    title, is_finished = _title(status)
    return CardText(
        title,
        (*_decision(status, f" {cost_unit}".rstrip()), *_counts(status, len(waiting))),
        (*notices, *status.awaited, *_grouped(out), *_grouped(failed)),
        warnings,
        (*pause, *_grouped(held_up), *_grouped(waiting)),
        is_finished,
    )


def _notice(event: Event) -> str:
    verb = "Refused" if event.event is EventKind.REJECTED else event.event.value.capitalize()
    is_named = not event.target or f"'{event.target}'" in event.reason
    return f"{verb}: {event.reason}" if is_named else f"{verb} {event.target}: {event.reason}"


def _title(status: Status) -> tuple[str, bool]:
    """Return the headline, and whether all that was asked for is achieved."""
    if status.state in _TITLES:
        return _TITLES[status.state], False
    if not status.targets:
        is_done = status.done_count > 0 and not status.failed_count
        return "All targets are done" if is_done else "No targets are left", is_done
    live = {target.name for target in status.targets}
    busy = [r for r in status.robots.values() if r.target in live and r.state not in OUT_OF_SERVICE]
    if not busy:
        return "Deciding" if status.state is State.SOLVING else "No robot has a target", False
    if any(target.dwell is not None for target in status.targets):
        return f"{len(busy)} of {len(status.robots)} robots at work", False
    arrived = sum(robot.state is Activity.ARRIVED for robot in busy)
    is_settled = status.state is State.CERTIFIED and not (status.waiting or status.failed_count)
    if arrived == sum(target.demand for target in status.targets) and is_settled:
        return "The fleet has arrived", True
    return f"{arrived} of {len(busy)} arrived", False


def _decision(status: Status, unit: str) -> tuple[str, ...]:
    """Say what the assignment costs and how good it is, never better than is proven."""
    cost, gap = status.best.cost, status.best.gap
    if not status.best.certified or cost is None or gap is None:
        is_deciding = status.state in (State.SOLVING, State.OVERDUE)
        return ("deciding who goes where",) if is_deciding else ()
    if not any(status.best.assignment.values()):
        return ()
    digits = ".0f" if 1e3 <= abs(cost) < 1e9 else ".4g"
    if 0 <= 2 * gap < cost:
        bound = f"{_rounded_up(100 * gap / (cost - gap), 0.1):g}%"
    else:
        bound = f"{_rounded_up(gap, 0.001):g}{unit}"
    shown = round(cost, 3) if unit else cost  # what is under a millimetre is noise
    return f"certified, cost {shown:{digits}}{unit}", f"within {bound} of the best possible"


def _rounded_up(value: float, least: float) -> float:
    """Round up to two digits, and to at least `least`."""
    if value <= least:
        return least
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step) * step


def _counts(status: Status, waiting: int) -> list[str]:
    states = Counter(robot.state for robot in status.robots.values())
    robots = {state.value: states[state] for state in Activity}
    targets = {"done": status.done_count, "failed": status.failed_count, "waiting": waiting}
    lines = [
        f"{what}: " + ", ".join(f"{count} {word}" for word, count in counts.items() if count)
        for what, counts in (("robots", robots), ("targets", targets))
        if any(counts.values())
    ]
    if not status.acting:
        return [*lines, "no matcher acts"]
    return [*lines, f"matcher on {status.matcher or 'the station'}"]


def _grouped(reasons: Mapping[str, str]) -> tuple[str, ...]:
    """Return each reason once, after the names that it holds for."""
    groups: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        groups.setdefault(reason, []).append(name)
    return tuple(f"{_listed(names)} {reason}" for reason, names in groups.items())


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
