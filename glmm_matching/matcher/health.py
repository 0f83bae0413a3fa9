"""How the fleet is doing, in words, as its matcher sees it."""

from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.model.status import State
from glmm_matching.protocol.state import FleetHealth
from glmm_matching.scenario.digests import Digests, differing_keys

Losses = dict[str, dict[str, float]]

_NOTABLE_LOSS = 0.2
"""A link's loss is passed on again when it has changed by this much."""
_MOST_WARNINGS = 20


def while_acting(membership: Membership, has_begun: bool) -> FleetHealth:
    return FleetHealth(
        State.SPLIT if membership.cut_off and has_begun else None,
        _awaited(membership),
        membership.cut_off,
        membership.resting,
        _warnings(membership),
        membership.contested,
        membership.twins,
    )


def without_a_majority(
    config: MatcherConfig, membership: Membership, has_begun: bool
) -> FleetHealth:
    awaited, warnings, present = _awaited(membership), _warnings(membership), membership.present
    if not (
        has_begun and membership.is_complete and 0 < 2 * len(present) <= len(membership.robots)
    ):
        return FleetHealth(State.WAITING, awaited, warnings=warnings)
    awaited += (f"too few robots to decide: only {', '.join(present)}",)
    state = State.SPLIT if config.over_edges else State.WAITING
    return FleetHealth(state, awaited, tuple(present) * config.over_edges, warnings=warnings)


def differences(who: str, own: Digests, fleets: Digests) -> tuple[str, ...]:
    keys = ", ".join(differing_keys(own, fleets))
    return (f"{who}'s scenario differs from the fleet's in {keys}",) if keys else ()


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


def _awaited(membership: Membership) -> tuple[str, ...]:
    present, deaf = membership.present, membership.deaf
    lines = [
        words
        for name, report in present.items()
        if name not in membership.resting
        and (words := membership.unavailable.get(name) or report.work.waiting)
    ]
    if silent := [name for name in membership.robots if name not in present and name not in deaf]:
        lines.append(f"no report from {', '.join(silent)}")
    lines += [f"{name} is heard, but hears nothing" for name in deaf]
    if membership.cut_off:
        lines.append(f"no working links join {', '.join(membership.cut_off)} to the fleet")
    return tuple(lines)


def _warnings(membership: Membership) -> tuple[str, ...]:
    retired = membership.retired
    lines = [f"a second machine runs as {name}, and gets no target" for name in membership.twins]
    for name, report in sorted(membership.reached.items()):
        if report.settings != membership.settings and name not in retired:
            lines += differences(name, report.settings or {}, membership.settings)
        lines += report.warnings
    if any(report.is_congested for report in membership.present.values()):
        lines.append("the radio channel is the limit, or a computer is overloaded: messages queue")
    return tuple(dict.fromkeys(lines))[:_MOST_WARNINGS]
