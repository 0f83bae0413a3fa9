"""When the acting matcher opens a problem, and what it does with the answer."""

from dataclasses import dataclass, field, replace
from statistics import fmean

from glmm_matching.matcher.abilities import Abilities
from glmm_matching.matcher.certifier import Certifier
from glmm_matching.matcher.commitments import Commitments, CommitmentTracker
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.formulation import ProblemBuilder
from glmm_matching.matcher.handover import Handover
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.triggers import Trigger, trigger_to_open, trigger_to_restart
from glmm_matching.model.status import State
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.link import SILENCE
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.offer import WorkReport
from glmm_matching.protocol.problem import IDLE, Certificate, Choices, Formulation, MatchingProblem
from glmm_matching.protocol.schedule import REFERENCE_HOP, stall
from glmm_matching.targets.assigning import Orders
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.tracking import NOISE

_RESTARTING = {Trigger.NEWS: 2.0, Trigger.REPLACEMENT: 15.0}
"""Seconds of restarts, after which a problem is solved to its end whatever changes."""
_PATIENCE = 10.0
"""Seconds without a report, after which a problem is posed again without that robot."""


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
        self, config: MatcherConfig, lifecycle: TargetLifecycle, begun_at: float, now: float
    ) -> None:
        self.certifier: Certifier | None = None
        self.state = State.WAITING
        self.opened_at = now
        self.has_begun = False
        """False in the first seconds of a fleet, while its links come up."""
        self.abilities = Abilities()
        self.handover = Handover(config, lifecycle)
        self._config, self._lifecycle, self._begun_at = config, lifecycle, begun_at
        self._builder = ProblemBuilder(lifecycle, self.abilities, config.solver.preset != "paper")
        self._commitments = CommitmentTracker(lifecycle, self.abilities, config.radius)
        self._restarting_since = {Trigger.NEWS: now}
        self._posed_at: float | None = None
        self._is_for_a_walk = False
        self._heard: dict[str, tuple[WorkReport, float]] = {}

    def refusal(self, membership: Membership) -> str:
        if self._config.solver.preset != "paper":
            return ""
        robots, targets = len(membership.members), len(self._lifecycle.index.active)
        if robots in (0, targets):
            return ""
        return f"the paper preset cannot take {robots} robots for {targets} targets"

    def step(self, state: DispatchState, membership: Membership, now: float) -> ProblemUpdate:
        update, problem, members = ProblemUpdate(asks=state.asks), state.problem, membership.members
        is_whole = len(members) + len(membership.cut_off) == len(membership.robots)
        self.has_begun = bool(problem) or (is_whole and now - self._begun_at > SILENCE)
        if problem and state.is_open:
            trigger = trigger_to_restart(problem, self._lifecycle, membership)
            if mute := self._mute(problem, membership, now):
                trigger = Trigger.DEPARTURE
                members = {name: boot for name, boot in members.items() if name not in mute}
            if not self._is_worth_restarting(trigger, now):
                update = self._work_on(problem, state, membership, now)
                if not update.closes:
                    is_overdue = now - self.opened_at > self._config.solver.timeout
                    self.state = State.OVERDUE if is_overdue else State.SOLVING
                    return update
            elif not self._is_worth_restarting(Trigger.NEWS, now):
                # Robots that join wait for the next problem, so that restarts come to an end.
                before = problem.formulation.members.items()
                members = dict(pair for pair in members.items() if pair in before) or members
        commitments = self._commitments.current(membership, members)
        has_decided = bool(state.decision or update.certificate)
        if update.closes or not state.is_open:
            self._restarting_since, trigger = {Trigger.NEWS: now}, Trigger.NEWS
            is_settled = problem and has_decided and not problem.formulation.shortlist
            if problem and is_settled and not self.handover.is_under_way:
                trigger = trigger_to_open(problem, self._lifecycle, membership, commitments)
            if update.certificate and trigger <= Trigger.WALK and self._break_deadlock(commitments):
                trigger = Trigger.NEWS
        if trigger is Trigger.NONE:
            self.state = State.CERTIFIED
        elif self._may_open(has_decided, membership, now):
            update.formulation = self._builder.first_try(members, commitments)
            self.opened_at, self.state = now, State.SOLVING
            self._is_for_a_walk = trigger is Trigger.WALK
        else:
            self.state = State.WAITING
        return update

    def _is_worth_restarting(self, trigger: Trigger, now: float) -> bool:
        if trigger not in _RESTARTING:
            return trigger is Trigger.DEPARTURE
        return now - self._restarting_since.setdefault(trigger, now) < _RESTARTING[trigger]

    def _mute(self, problem: MatchingProblem, membership: Membership, now: float) -> list[str]:
        """Return the few robots that hold the problem up: they seem present, but say nothing."""
        patience, mute = _PATIENCE * max(_mean_hop(membership) / REFERENCE_HOP, 1.0), []
        for name in membership.members.keys() & problem.bidders:
            work, last = membership.present[name].work, self._heard.get(name)
            if last is None or last[0] is not work:
                self._heard[name] = work, now
            elif now - max(last[1], self.opened_at) > patience:
                mute.append(name)
        return mute if 2 * len(mute) < len(membership.members) else []

    def _may_open(self, has_decided: bool, membership: Membership, now: float) -> bool:
        known_out = [name for name, report in membership.present.items() if report.work.unavailable]
        named = {*membership.members, *membership.resting, *membership.deaf, *known_out}
        has_waited = now - self._begun_at >= self._config.solver.patience
        return (
            bool(membership.members)
            and membership.is_complete
            and (has_decided or has_waited or len(named) == len(membership.robots))
            and not self.refusal(membership)
            and self.handover.is_clear
        )

    def _work_on(
        self, problem: MatchingProblem, state: DispatchState, membership: Membership, now: float
    ) -> ProblemUpdate:
        formulation, certifier = problem.formulation, self.certifier
        if not certifier or not certifier.is_for(problem):
            self.certifier = certifier = Certifier(problem, self._config.solver.tolerance)
            self._posed_at = None
        certifier.problem = problem
        if not (problem.records or formulation.shortlist) and (
            state.decision or not problem.bidders
        ):
            nothing = Certificate((IDLE,) * len(problem.bidders), 0.0, 0.0, 0.0)
            return self._conclude(problem, nothing, membership)
        for name in problem.bidders:
            offer = membership.present[name].work.offer
            if offer and offer.costs_epoch == formulation.costs_epoch:
                certifier.add_offer(name, offer)
        if not certifier.has_heard_all:
            return ProblemUpdate(asks=state.asks)
        if formulation.shortlist:
            following = self._builder.after_survey(certifier)
            return ProblemUpdate(closes=following is None, formulation=following)
        if self._posed_at is None:
            self._posed_at = now
            if (fitted := self._builder.learn(certifier)) != formulation:
                return ProblemUpdate(formulation=fitted)
        standing = self._standing(problem)
        if not certifier.certify(formulation.urgent, standing):
            is_stalled = now - self._posed_at > self._stall(membership)
            return ProblemUpdate(asks=certifier.questions(state.asks) if is_stalled else state.asks)
        choices = certifier.choices
        assert choices is not None
        swaps = sum(old != new for old, new in zip(standing, choices, strict=True))
        is_in_metres = self._is_for_a_walk and self._config.solver.metric == "distance"
        if swaps and is_in_metres and certifier.gain_over(standing) < swaps * NOISE:
            return ProblemUpdate(closes=True)  # the positions are not known that well
        time = now - self.opened_at
        if self._config.over_edges:
            # The decision has yet to reach the farthest robot.
            time += membership.depth * max(_mean_hop(membership) - PERIOD / 2, 0)
        certificate = Certificate(choices, certifier.cost, certifier.gap, round(time, 3))
        return self._conclude(problem, certificate, membership)

    def _conclude(
        self, problem: MatchingProblem, certificate: Certificate, membership: Membership
    ) -> ProblemUpdate:
        names = [None if k == IDLE else problem.targets[k].name for k in certificate.choices]
        choices = dict(zip(problem.bidders, names, strict=True))
        offered = {target.name for target in problem.targets}
        self.handover.begin(Orders(choices, problem.formulation.kept, offered), membership)
        return ProblemUpdate(certificate, closes=True)

    def _break_deadlock(self, commitments: Commitments) -> bool:
        """If all robots stay at targets with no dwell, make the oldest one with a dwell urgent."""
        lifecycle = self._lifecycle
        if any(lifecycle.records[name].target.dwell is not None for name in lifecycle.holders()):
            return False
        records = [r for r in lifecycle.index.active if r.target.dwell is not None and r.due >= 0]
        for record in sorted(records, key=lambda record: record.due):
            able = {*self.abilities.able(record, commitments.free_in)} - {*record.banned}
            if len(able) >= record.target.demand:
                lifecycle.write(replace(record, due=-1))
                lifecycle.revise()
                return True
        return False

    def _standing(self, problem: MatchingProblem) -> Choices:
        """Return the choices that would change nothing."""
        index = {target.name: k for k, target in enumerate(problem.targets)}
        plans = (self._lifecycle.plan(robot) for robot in problem.bidders)
        return tuple(
            next((index[a.target] for a in plan if a.target in index), IDLE) for plan in plans
        )

    def _stall(self, membership: Membership) -> float:
        preset = self._config.solver.preset
        pace = 1.0 if preset == "paper" else _mean_hop(membership) / REFERENCE_HOP
        return pace * stall(len(membership.members), preset)


def _mean_hop(membership: Membership) -> float:
    return fmean(report.hop for report in membership.present.values())
