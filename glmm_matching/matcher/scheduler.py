"""When the acting matcher opens a problem, and what it does with the answer."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import fmean

from glmm_matching.matcher.certifier import Certifier
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.formulation import ProblemBuilder
from glmm_matching.matcher.handover import Handover
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.triggers import Trigger, trigger_to_open, trigger_to_reopen
from glmm_matching.model.status import State
from glmm_matching.network.edge import PERIOD, SILENCE_TIMEOUT
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.problem import (
    IDLE,
    Certificate,
    Choices,
    Decision,
    Formulation,
    MatchingProblem,
)
from glmm_matching.protocol.schedule import REFERENCE_HOP, stall
from glmm_matching.protocol.state import Version
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.tracking import NOISE

_RESTARTING = {Trigger.WORK: 2.0, Trigger.REPLACEMENT: 15.0}
"""Seconds of restarts, after which a problem is solved to its end whatever changes."""


@dataclass
class ProblemUpdate:
    """The scheduler's part of the next change."""

    certificate: Certificate | None = None
    closes: bool = False
    formulation: Formulation | None = None
    asks: dict[str, tuple[int, ...]] = field(default_factory=dict)


class Scheduler:
    """Opens, restarts and closes problems, one at a time."""

    def __init__(
        self,
        config: MatcherConfig,
        lifecycle: TargetLifecycle,
        new_number: Callable[[], int],
        begun_at: float,
        now: float,
    ) -> None:
        self.certifier: Certifier | None = None
        self.state = State.WAITING
        self.opened_at = now
        self.has_begun = False
        """False in the first seconds of a fleet, while its links come up."""
        self.closed_to_all: tuple[str, ...] | None = None
        """None until a problem has shown it."""
        self._config, self._lifecycle, self._new_number = config, lifecycle, new_number
        self._builder, self._handover = ProblemBuilder(), Handover(config, lifecycle)
        self._begun_at = begun_at
        self._restarting_since = {Trigger.WORK: now}
        self._posed_at: float | None = None
        self._is_for_a_walk = False

    def able(self, target: str, membership: Membership) -> list[str]:
        return self._builder.able(self._lifecycle.records[target].serial, membership.members)

    def refusal(self, membership: Membership) -> str:
        robots, targets = len(membership.members), len(self._lifecycle.records)
        if self._config.solver.preset != "paper" or robots in (0, targets):
            return ""
        return f"the paper preset cannot take {robots} robots for {targets} targets"

    def step(
        self, state: DispatchState, version: Version, membership: Membership, now: float
    ) -> ProblemUpdate:
        step, problem, decision = ProblemUpdate(asks=state.asks), state.problem, state.decision
        self._handover.tick(state, version, membership, now)
        is_whole = len(membership.members) + len(membership.cut_off) == len(membership.robots)
        self.has_begun = bool(problem) or (is_whole and now - self._begun_at > SILENCE_TIMEOUT)
        if problem and state.is_open:
            trigger = trigger_to_reopen(problem, self._lifecycle, membership)
            if not self._is_worth_restarting(trigger, now):
                step = self._work_on(problem, state, membership, trigger, now)
                if not step.closes:
                    is_overdue = now - self.opened_at > self._config.solver.timeout
                    self.state = State.OVERDUE if is_overdue else State.SOLVING
                    return step
                decision = Decision(problem, step.certificate) if step.certificate else decision
        if step.closes or not state.is_open:
            self._restarting_since, trigger = {Trigger.WORK: now}, Trigger.MEMBERS
            if problem and decision and not self._handover.is_under_way:
                trigger = trigger_to_open(problem, decision, self._lifecycle, membership)
        if trigger is Trigger.NONE:
            self.state = State.CERTIFIED
        elif self._may_open(decision is not None, membership, now):
            number, lifecycle = self._new_number(), self._lifecycle
            step.formulation = self._builder.first_try(
                number, membership.members, membership.present, lifecycle
            )
            self.opened_at, self.state, self._is_for_a_walk = (
                now,
                State.SOLVING,
                trigger is Trigger.WALK,
            )
        else:
            self.state = State.WAITING
        return step

    def _is_worth_restarting(self, trigger: Trigger, now: float) -> bool:
        if trigger not in _RESTARTING:
            return trigger is Trigger.MEMBERS
        return now - self._restarting_since.setdefault(trigger, now) < _RESTARTING[trigger]

    def _may_open(self, has_decided: bool, membership: Membership, now: float) -> bool:
        config = self._config
        known_out = [name for name, report in membership.present.items() if report.work.unavailable]
        named = {*membership.members, *membership.resting, *membership.deaf, *known_out}
        has_waited = now - self._begun_at >= config.solver.patience
        return (
            bool(membership.members)
            and membership.is_complete
            and (has_decided or has_waited or len(named) == len(membership.robots))
            and not self.refusal(membership)
            and self._handover.is_clear
        )

    def _work_on(
        self,
        problem: MatchingProblem,
        state: DispatchState,
        membership: Membership,
        trigger: Trigger,
        now: float,
    ) -> ProblemUpdate:
        formulation, certifier = problem.formulation, self.certifier
        if (
            certifier is None
            or certifier.problem.formulation.costs_epoch != formulation.costs_epoch
        ):
            self.certifier = certifier = Certifier(problem, self._config.solver.tolerance)
            self._posed_at = None
        certifier.problem = problem
        for name in formulation.members:
            offer = membership.present[name].work.offer
            if offer and offer.costs_epoch == formulation.costs_epoch:
                certifier.add_offer(name, offer)
        if not certifier.has_heard_all:
            return ProblemUpdate(asks=state.asks)
        if self._posed_at is None:
            self._posed_at = now
            if (
                fitted := self._builder.learn(certifier, self._lifecycle.counts.done)
            ) != formulation:
                return ProblemUpdate(formulation=replace(fitted, epoch=self._new_number()))
        standing = self._standing(problem)
        if certifier.certify(formulation.urgent, standing):
            return self._conclude(certifier, standing, membership, trigger, now)
        is_stalled = now - self._posed_at > self._stall(membership)
        return ProblemUpdate(asks=certifier.questions(state.asks) if is_stalled else state.asks)

    def _conclude(
        self,
        certifier: Certifier,
        standing: Choices,
        membership: Membership,
        trigger: Trigger,
        now: float,
    ) -> ProblemUpdate:
        problem, choices, lifecycle = certifier.problem, certifier.choices, self._lifecycle
        assert choices is not None
        swaps = sum(old != new for old, new in zip(standing, choices, strict=True))
        is_in_metres = self._is_for_a_walk and self._config.solver.metric == "distance"
        if swaps and is_in_metres and certifier.gain_over(standing) < swaps * NOISE:
            return ProblemUpdate(closes=True)  # the positions are not known that well
        names = [None if k == IDLE else problem.targets[k].name for k in choices]
        self._handover.begin(dict(zip(problem.formulation.members, names, strict=True)), membership)
        if trigger <= Trigger.WALK and not self._handover.is_under_way:
            lifecycle.break_deadlock(lambda target: self.able(target, membership))
        self.closed_to_all = tuple(
            name for name in lifecycle.records if not self.able(name, membership)
        )
        time = now - self.opened_at
        if self._config.over_edges:
            # The decision has yet to reach the farthest robot.
            time += membership.depth * max(_mean_hop(membership) - PERIOD / 2, 0)
        return ProblemUpdate(
            Certificate(choices, certifier.cost, certifier.gap, round(time, 3)), closes=True
        )

    def _standing(self, problem: MatchingProblem) -> Choices:
        index, assignments = (
            {t.name: k for k, t in enumerate(problem.targets)},
            self._lifecycle.assignments,
        )
        members = problem.formulation.members
        return tuple(
            index.get(assignments[r].target, IDLE) if r in assignments else IDLE for r in members
        )

    def _stall(self, membership: Membership) -> float:
        preset = self._config.solver.preset
        pace = 1.0 if preset == "paper" else _mean_hop(membership) / REFERENCE_HOP
        return pace * stall(len(membership.members), preset)


def _mean_hop(membership: Membership) -> float:
    return fmean(report.hop for report in membership.present.values())
