"""How the fleet is doing, in words, as its leader sees it."""

from glmm_matching.errands.book import Book
from glmm_matching.errands.ledger import Ledger
from glmm_matching.errands.messages import Stage
from glmm_matching.matching.matcher.agenda import Agenda
from glmm_matching.matching.matcher.charter import Charter
from glmm_matching.matching.matcher.roster import Census
from glmm_matching.matching.plan import Outlook
from glmm_matching.matching.result import Activity, RobotStatus, State

Losses = dict[str, dict[str, float]]

_NOTABLE_LOSS = 0.2
"""A link's loss is passed on again when it has changed by this much."""


def while_acting(
    charter: Charter, census: Census, agenda: Agenda, ledger: Ledger, last: Outlook
) -> Outlook:
    awaited = _awaited(charter, census)
    if refusal := agenda.refusal(census):
        awaited.append(refusal)
    closed = last.closed_to_all if agenda.closed_to_all is None else agenda.closed_to_all
    return Outlook(
        State.SPLIT if census.cut_off and agenda.has_begun else agenda.state,
        tuple(awaited),
        census.cut_off,
        tuple(name for name in closed if name in ledger.jobs),
        census.resting,
    )


def without_a_majority(charter: Charter, census: Census, has_begun: bool) -> Outlook:
    awaited = _awaited(charter, census)
    if not (charter.over_edges and has_begun and census.is_complete and census.present):
        return Outlook(State.WAITING, tuple(awaited))
    awaited.append(f"too few robots to decide: only {', '.join(census.present)}")
    return Outlook(State.SPLIT, tuple(awaited), tuple(census.present))


def robots(charter: Charter, census: Census, book: Book) -> dict[str, RobotStatus]:
    return {name: _robot(name, census, book) for name in charter.robots}


def links(census: Census, last: Losses) -> Losses:
    """Return the losses, but leave those of a robot as they were if none has changed much."""

    def is_alike(old: dict[str, float] | None, new: dict[str, float]) -> bool:
        return (
            old is not None
            and old.keys() == new.keys()
            and all(abs(old[name] - new[name]) < _NOTABLE_LOSS for name in new)
        )

    return {
        name: last[name] if is_alike(last.get(name), report.links) else report.links
        for name, report in census.present.items()
    }


def _robot(name: str, census: Census, book: Book) -> RobotStatus:
    duty = book.duties.get(name)
    if name not in census.present:
        reason = "it is heard, but hears nothing" if name in census.deaf else "it is out of reach"
        return RobotStatus(Activity.ABSENT, duty.target if duty else None, reason)
    if name in census.unavailable:
        return RobotStatus(
            Activity.UNAVAILABLE, duty.target if duty else None, census.unavailable[name]
        )
    if duty is None:
        return RobotStatus(Activity.IDLE)
    claim = census.present[name].claim
    if claim.duty != duty.number:
        return RobotStatus(Activity.DRIVING, duty.target)
    if claim.stage is Stage.ARRIVED and duty.serial == book.jobs[duty.target].serial:
        return RobotStatus(Activity.ARRIVED, duty.target)
    return RobotStatus(Activity.DRIVING, duty.target, claim.reason)


def _awaited(charter: Charter, census: Census) -> list[str]:
    reports = (report for name, report in census.present.items() if name not in census.resting)
    lines = [words for report in reports if (words := report.unavailable or report.waiting)]
    if silent := [n for n in charter.robots if n not in census.present and n not in census.deaf]:
        lines.append(f"no report from {', '.join(silent)}")
    lines += [f"{name} is heard, but hears nothing" for name in census.deaf]
    if census.cut_off:
        lines.append(f"no working links join {', '.join(census.cut_off)} to the fleet")
    return lines
