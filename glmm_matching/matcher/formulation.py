"""The formulation of a problem: which targets are to be had, and how many places can be filled."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from glmm_matching.arrays import Mask
from glmm_matching.matcher.abilities import Abilities
from glmm_matching.matcher.admission import Admission, is_overdue, ranks_of
from glmm_matching.matcher.certifier import Certifier
from glmm_matching.matcher.commitments import Commitments
from glmm_matching.matcher.rounding import most_places, servable
from glmm_matching.protocol.problem import Formulation, as_bits
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import TargetRecord, is_for_a_team

LONG_LIST = 64
_LONG_LIST_PER_ROBOT = 4
"""A list is long, and worth a survey, if it has more than both of these."""


@dataclass
class Draft:
    """What the matcher knew when it opened the newest problem, for that problem's later tries."""

    formulation: Formulation
    commitments: Commitments
    records: list[TargetRecord]
    """Of all the targets that were to be had."""
    is_long: bool
    shortlists: Mapping[str, Sequence[str]] = field(default_factory=dict)
    is_second_try: bool = False


class ProblemBuilder:
    """Poses problems, after a survey of the robots if the list is long or teams compete."""

    def __init__(self, lifecycle: TargetLifecycle, abilities: Abilities, may_survey: bool) -> None:
        self._lifecycle, self._abilities, self._may_survey = lifecycle, abilities, may_survey
        self._draft: Draft | None = None

    def first_try(self, members: dict[str, int], commitments: Commitments) -> Formulation:
        lifecycle, counts = self._lifecycle, self._lifecycle.counts
        bidders = [name for name in members if name in commitments.free_in]
        records = [r for r in lifecycle.index.active if commitments.is_open(r)] if bidders else []
        formulation = Formulation(
            0,
            0,
            members,
            0,
            counts=(counts.revision, counts.walks, counts.done),
            kept=commitments.kept,
            busy=tuple(name for name in members if name not in bidders),
            blockers=commitments.blockers,
        )
        is_long = len(records) > max(LONG_LIST, _LONG_LIST_PER_ROBOT * len(bidders))
        self._draft = draft = Draft(formulation, commitments, records, is_long and self._may_survey)
        teams = (r.target.demand for r in records if is_for_a_team(r.target))
        do_teams_compete = min(teams, default=len(members) + 1) <= len(bidders) and (
            len(records) > 1 and sum(record.target.demand for record in records) > len(bidders)
        )
        if draft.is_long or do_teams_compete:
            # One to spare, since a target may go while the survey is under way.
            return self._numbered(replace(formulation, targets=(), shortlist=len(bidders) + 1))
        return self._posed(draft)

    def after_survey(self, certifier: Certifier) -> Formulation | None:
        """Return the problem on the shortlists, a larger survey, or None to start afresh."""
        draft, survey = self._draft, certifier.problem.formulation
        if draft is None:
            return None
        draft.shortlists = {robot: offer.shortlist for robot, offer in certifier.offers.items()}
        valid = {record.target.name for record in self._still_there(draft)}
        known = self._lifecycle.records
        for names in draft.shortlists.values() if draft.is_long else ():
            singles = [n for n in names if n not in known or not is_for_a_team(known[n].target)]
            is_cut_short = len(singles) >= survey.shortlist
            if is_cut_short and len(valid.intersection(singles)) < len(draft.shortlists):
                return self._numbered(replace(survey, shortlist=2 * survey.shortlist))
        draft.formulation = replace(draft.formulation, survey=survey.costs_epoch)
        return self._posed(draft)

    def learn(self, certifier: Certifier) -> Formulation:
        """Return the right formulation, now that each robot has said what is closed to it."""
        problem, draft = certifier.problem, self._draft
        formulation, is_open, demands = problem.formulation, certifier.is_open, problem.demands()
        is_news = self._abilities.learn(certifier, self._lifecycle.records)
        has_rules = bool(formulation.barred or formulation.urgent)
        if is_news and has_rules and draft and not draft.is_second_try:
            draft.is_second_try = True
            return self._posed(draft)
        is_near = is_open & ~certifier.is_far
        places, urgent = (
            most_places(is_near, demands),
            servable(is_open, demands, formulation.urgent),
        )
        needs_far = places < most_places(is_open, demands) or urgent != servable(
            is_near, demands, urgent
        )
        fitted = replace(formulation, places=places, urgent=urgent, needs_far_costs=needs_far)
        return (
            fitted if fitted == formulation else replace(fitted, epoch=self._lifecycle.new_number())
        )

    def _posed(self, draft: Draft) -> Formulation:
        formulation, commitments, abilities = draft.formulation, draft.commitments, self._abilities
        bidders = [name for name in formulation.members if name not in formulation.busy]
        records = self._candidates(draft, len(bidders))
        names = [record.target.name for record in records]
        is_able, is_open = self._pairs(records, bidders, commitments)
        feasible = {
            k
            for k, record in enumerate(records)
            if is_for_a_team(record.target)
            and names[k] not in commitments.blocked
            and len({*abilities.able(record, commitments.on_duty)} - {*record.banned})
            >= record.target.demand
        }
        free_in = np.array([commitments.free_in[name] for name in bidders], dtype=float)
        ranks = ranks_of(draft.shortlists, bidders, names)
        admission = Admission(records, is_open, free_in, ranks, feasible)
        admission.settle(self._lifecycle.counts.done, self._lifecycle.holders().keys())
        is_allowed, restricted = admission.is_allowed, set(abilities.restricted)
        # A target that a robot has called closed stays in, since only an offer can take that back.
        is_ruled_out = (is_able.sum(axis=0) > 0) & (is_allowed.sum(axis=0) == 0)
        used = [k for k, name in enumerate(names) if not is_ruled_out[k] or name in restricted]
        demands = np.array([min(records[k].target.demand, len(bidders)) for k in used], dtype=float)
        is_barred = (~is_allowed & (is_able | admission.is_unformed))[:, used]
        targets = tuple(names[k] for k in used)
        is_whole = len(targets) == len(self._lifecycle.records) and targets == (
            *self._lifecycle.records,
        )
        return self._numbered(
            replace(
                formulation,
                places=most_places(is_allowed[:, used], demands),
                urgent=tuple(used.index(k) for k in admission.urgent),
                targets=None if is_whole else targets,
                barred={
                    r: as_bits(row) for r, row in zip(bidders, is_barred, strict=True) if row.any()
                },
            )
        )

    def _candidates(self, draft: Draft, robots: int) -> list[TargetRecord]:
        records, done = self._still_there(draft), self._lifecycle.counts.done
        if not draft.is_long:
            return records
        overdue = (record for record in records if is_overdue(record, done))
        wanted = {name for names in draft.shortlists.values() for name in names}
        wanted |= {r.target.name for r in heapq.nsmallest(robots, overdue, key=lambda r: r.due)}
        wanted |= self._lifecycle.holders().keys()
        return [record for record in records if record.target.name in wanted]

    def _still_there(self, draft: Draft) -> list[TargetRecord]:
        now = self._lifecycle.records
        pairs = ((old, now.get(old.target.name)) for old in draft.records)
        return [new for old, new in pairs if new and new.serial == old.serial]

    def _pairs(
        self, records: Sequence[TargetRecord], bidders: Sequence[str], commitments: Commitments
    ) -> tuple[Mask, Mask]:
        """Return the pairs that are thought open, and those of them that no place in use closes."""
        is_able = np.zeros((len(bidders), len(records)), dtype=bool)
        is_free = np.ones_like(is_able)
        for k, record in enumerate(records):
            able = set(self._abilities.able(record, bidders)).difference(record.banned)
            is_able[:, k] = [robot in able for robot in bidders]
            for user in commitments.blocked.get(record.target.name, ()):
                is_free[:, k] &= [robot == user.robot for robot in bidders]
        return is_able, is_able & is_free

    def _numbered(self, formulation: Formulation) -> Formulation:
        epoch = self._lifecycle.new_number()
        return replace(formulation, epoch=epoch, costs_epoch=epoch)
