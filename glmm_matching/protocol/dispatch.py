"""The part of the replicated state that the dispatcher writes: targets, problem and decision."""

from dataclasses import dataclass, field, replace
from string import hexdigits

from glmm_matching.model.status import RobotStatus, State
from glmm_matching.patches import patched
from glmm_matching.protocol.offer import Profile
from glmm_matching.protocol.problem import IDLE, Certificate, Decision, Formulation, MatchingProblem
from glmm_matching.targets.table import TargetDelta, TargetTable


@dataclass(frozen=True)
class DispatchHealth:
    """How far the dispatcher has come, and what it waits for."""

    state: State = State.WAITING
    awaited: tuple[str, ...] = ()
    closed_to_all: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The targets that no member can take, each with the other robots that perhaps could."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class DispatchDelta:
    """Turns one dispatch state into the next. What is None or empty stays as it is."""

    targets: TargetDelta | None = None
    health: DispatchHealth | None = None
    robots: dict[str, RobotStatus | None] = field(default_factory=dict)
    certificate: Certificate | None = None
    """On the problem before this change."""
    closes: bool = False
    formulation: Formulation | None = None
    """Opens a problem, on the records after this change."""
    asks: dict[str, tuple[int, ...] | None] = field(default_factory=dict)
    profiles: dict[str, Profile | None] = field(default_factory=dict)


@dataclass(frozen=True)
class DispatchState:
    """The targets, the newest problem and the decision in force."""

    table: TargetTable = field(default_factory=TargetTable)
    problem: MatchingProblem | None = None
    """The newest one."""
    is_open: bool = False
    asks: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The costs that the matcher wants to know, after a stall."""
    decision: Decision | None = None
    """The newest certified assignment. It stands until the next one."""
    health: DispatchHealth = field(default_factory=DispatchHealth)
    robots: dict[str, RobotStatus] = field(default_factory=dict)
    profiles: dict[str, Profile] = field(default_factory=dict)
    """Of the robots that have been heard."""

    def after(self, delta: DispatchDelta) -> "DispatchState":
        """Return the next state, or raise `LookupError` if the delta does not fit."""
        table = self.table.after(delta.targets) if delta.targets else self.table
        problem, decision = self.problem, self.decision
        if delta.certificate and problem:
            decision = Decision(problem, delta.certificate)
        if formulation := delta.formulation:
            if problem and problem.formulation.costs_epoch == formulation.costs_epoch:
                problem = replace(problem, formulation=formulation)
            else:
                problem = MatchingProblem.on(formulation, table.records)
        state = DispatchState(
            table,
            problem,
            bool(formulation) or (self.is_open and not delta.closes),
            {} if formulation or delta.closes else patched(self.asks, delta.asks),
            decision,
            delta.health or self.health,
            patched(self.robots, delta.robots),
            patched(self.profiles, delta.profiles),
        )
        state.require_sound()
        return state

    def require_sound(self) -> None:
        """Raise `LookupError` if one part names what another lacks."""
        table = self.table
        held = (each.target for robot in table.assignments for each in table.plan(robot))
        if not all(name in table.records for name in held):
            raise LookupError("an assignment has no record")
        if problem := self.problem:
            formulation, asked = problem.formulation, (k for ks in self.asks.values() for k in ks)
            if not all(0 <= k < len(problem.records) for k in (*formulation.urgent, *asked)):
                raise LookupError("a problem names a target that it lacks")
            if not (formulation.members and 0 <= formulation.places <= len(problem.bidders)):
                raise LookupError("a problem has more places than robots")
            if any(set(mask) - set(hexdigits) or not mask for mask in formulation.barred.values()):
                raise LookupError("a problem's barred pairs cannot be read")
        if decision := self.decision:
            choices, problem = decision.certificate.choices, decision.problem
            if len(choices) != len(problem.bidders) or not all(
                IDLE <= k < len(problem.records) for k in choices
            ):
                raise LookupError("a decision does not fit its problem")
