"""How the fleet is doing, in words, as its leader sees it."""

from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.model.status import State
from glmm_matching.protocol.state import FleetHealth

Losses = dict[str, dict[str, float]]

_NOTABLE_LOSS = 0.2
"""A link's loss is passed on again when it has changed by this much."""


def while_acting(config: MatcherConfig, membership: Membership, has_begun: bool) -> FleetHealth:
    state = State.SPLIT if membership.cut_off and has_begun else None
    awaited = tuple(_awaited(config, membership))
    return FleetHealth(state, awaited, membership.cut_off, membership.resting)


def without_a_majority(
    config: MatcherConfig, membership: Membership, has_begun: bool
) -> FleetHealth:
    awaited = _awaited(config, membership)
    if not (config.over_edges and has_begun and membership.is_complete and membership.present):
        return FleetHealth(State.WAITING, tuple(awaited))
    awaited.append(f"too few robots to decide: only {', '.join(membership.present)}")
    return FleetHealth(State.SPLIT, tuple(awaited), tuple(membership.present))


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


def _awaited(config: MatcherConfig, membership: Membership) -> list[str]:
    reports = (
        report for name, report in membership.present.items() if name not in membership.resting
    )
    lines = [
        words for report in reports if (words := report.work.unavailable or report.work.waiting)
    ]
    if silent := [
        n for n in config.robots if n not in membership.present and n not in membership.deaf
    ]:
        lines.append(f"no report from {', '.join(silent)}")
    lines += [f"{name} is heard, but hears nothing" for name in membership.deaf]
    if membership.cut_off:
        lines.append(f"no working links join {', '.join(membership.cut_off)} to the fleet")
    return lines
