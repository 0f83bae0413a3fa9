"""When the acting matcher opens a task, and what it does with the answer."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import fmean

from glmm_matching.errands.ledger import Ledger
from glmm_matching.errands.tracking import NOISE
from glmm_matching.matching.matcher.causes import Cause, cause_to_open, cause_to_reopen
from glmm_matching.matching.matcher.charter import Charter
from glmm_matching.matching.matcher.handover import Handover
from glmm_matching.matching.matcher.posing import Posing
from glmm_matching.matching.matcher.roster import Census
from glmm_matching.matching.matcher.search import Search
from glmm_matching.matching.plan import IDLE, Choices, Decision, Plan, Task, Terms, Verdict
from glmm_matching.matching.result import State
from glmm_matching.matching.robot.schedule import REFERENCE_HOP, stall
from glmm_matching.radio.edge import PERIOD, SILENCE_TIMEOUT

_RESTARTING = {Cause.WORK: 2.0, Cause.REPLACEMENT: 15.0}
"""Seconds of starting again and again, after which a task is seen through for all the changes."""


@dataclass
class Step:
    """The agenda's part of the next change."""

    verdict: Verdict | None = None
    closes: bool = False
    terms: Terms | None = None
    asks: dict[str, tuple[int, ...]] = field(default_factory=dict)


class Agenda:
    def __init__(
        self,
        charter: Charter,
        ledger: Ledger,
        new_number: Callable[[], int],
        begun_at: float,
        now: float,
    ) -> None:
        self.search: Search | None = None
        self.state = State.WAITING
        self.opened_at = now
        self.has_begun = False
        """False in the first seconds of a fleet, while its links come up."""
        self.closed_to_all: tuple[str, ...] | None = None
        """None until a task has shown it."""
        self._charter, self._ledger, self._new_number = charter, ledger, new_number
        self._posing, self._handover = Posing(), Handover(charter, ledger)
        self._begun_at = begun_at
        self._restarting_since = {Cause.WORK: now}
        self._posed_at: float | None = None
        self._is_for_a_walk = False

    def able(self, target: str, census: Census) -> list[str]:
        return self._posing.able(self._ledger.jobs[target].serial, census.members)

    def refusal(self, census: Census) -> str:
        robots, targets = len(census.members), len(self._ledger.jobs)
        if self._charter.solver.preset != "paper" or robots in (0, targets):
            return ""
        return f"the paper preset cannot take {robots} robots for {targets} targets"

    def step(self, plan: Plan, census: Census, now: float) -> Step:
        step, task, decision = Step(asks=plan.asks), plan.task, plan.decision
        self._handover.tick(plan, census, now)
        is_whole = len(census.members) + len(census.cut_off) == len(self._charter.robots)
        self.has_begun = bool(task) or (is_whole and now - self._begun_at > SILENCE_TIMEOUT)
        if task and plan.is_open:
            cause = cause_to_reopen(task, self._ledger, census)
            if not self._is_worth_restarting(cause, now):
                step = self._work_on(task, plan, census, cause, now)
                if not step.closes:
                    is_overdue = now - self.opened_at > self._charter.solver.timeout
                    self.state = State.OVERDUE if is_overdue else State.SOLVING
                    return step
                decision = Decision(task, step.verdict) if step.verdict else decision
        if step.closes or not plan.is_open:
            self._restarting_since, cause = {Cause.WORK: now}, Cause.MEMBERS
            if task and decision and not self._handover.is_under_way:
                cause = cause_to_open(task, decision, self._ledger, census)
        if cause is Cause.NONE:
            self.state = State.CERTIFIED
        elif self._may_open(decision is not None, census, now):
            number, ledger = self._new_number(), self._ledger
            step.terms = self._posing.first_try(number, census.members, census.present, ledger)
            self.opened_at, self.state, self._is_for_a_walk = (
                now,
                State.SOLVING,
                cause is Cause.WALK,
            )
        else:
            self.state = State.WAITING
        return step

    def _is_worth_restarting(self, cause: Cause, now: float) -> bool:
        if cause not in _RESTARTING:
            return cause is Cause.MEMBERS
        return now - self._restarting_since.setdefault(cause, now) < _RESTARTING[cause]

    def _may_open(self, has_decided: bool, census: Census, now: float) -> bool:
        charter = self._charter
        known_out = [name for name, report in census.present.items() if report.unavailable]
        named = {*census.members, *census.resting, *census.deaf, *known_out}
        has_waited = now - self._begun_at >= charter.solver.patience
        return (
            bool(census.members)
            and census.is_complete
            and (has_decided or has_waited or len(named) == len(charter.robots))
            and not self.refusal(census)
            and self._handover.is_clear
        )

    def _work_on(self, task: Task, plan: Plan, census: Census, cause: Cause, now: float) -> Step:
        terms, search = task.terms, self.search
        if search is None or search.task.terms.costs_epoch != terms.costs_epoch:
            self.search = search = Search(task, self._charter.solver.tolerance)
            self._posed_at = None
        search.task = task
        for name in terms.members:
            offer = census.present[name].offer
            if offer and offer.costs_epoch == terms.costs_epoch:
                search.hear(name, offer)
        if not search.has_heard_all:
            return Step(asks=plan.asks)
        if self._posed_at is None:
            self._posed_at = now
            if (fitted := self._posing.learn(search, self._ledger.counts.done)) != terms:
                return Step(terms=replace(fitted, epoch=self._new_number()))
        standing = self._standing(task)
        if search.weigh(terms.urgent, standing):
            return self._conclude(search, standing, census, cause, now)
        is_stalled = now - self._posed_at > self._stall(census)
        return Step(asks=search.questions(plan.asks) if is_stalled else plan.asks)

    def _conclude(
        self, search: Search, standing: Choices, census: Census, cause: Cause, now: float
    ) -> Step:
        task, choices, ledger = search.task, search.choices, self._ledger
        assert choices is not None
        swaps = sum(old != new for old, new in zip(standing, choices, strict=True))
        is_in_metres = self._is_for_a_walk and self._charter.solver.metric == "distance"
        if swaps and is_in_metres and search.gain_over(standing) < swaps * NOISE:
            return Step(closes=True)  # the positions are not known that well
        names = [None if k == IDLE else task.targets[k].name for k in choices]
        self._handover.begin(dict(zip(task.terms.members, names, strict=True)), census)
        if cause <= Cause.WALK and not self._handover.is_under_way:
            ledger.break_deadlock(lambda target: self.able(target, census))
        self.closed_to_all = tuple(name for name in ledger.jobs if not self.able(name, census))
        time = now - self.opened_at
        if self._charter.over_edges:
            # The decision has yet to reach the farthest robot.
            time += census.depth * max(_mean_hop(census) - PERIOD / 2, 0)
        return Step(Verdict(choices, search.cost, search.gap, round(time, 3)), closes=True)

    def _standing(self, task: Task) -> Choices:
        index, duties = {t.name: k for k, t in enumerate(task.targets)}, self._ledger.duties
        members = task.terms.members
        return tuple(index.get(duties[r].target, IDLE) if r in duties else IDLE for r in members)

    def _stall(self, census: Census) -> float:
        preset = self._charter.solver.preset
        pace = 1.0 if preset == "paper" else _mean_hop(census) / REFERENCE_HOP
        return pace * stall(len(census.members), preset)


def _mean_hop(census: Census) -> float:
    return fmean(report.hop for report in census.present.values())
