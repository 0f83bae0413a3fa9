"""All that the fleet holds in common. The acting matcher writes it, one change at a time."""

from dataclasses import dataclass, field, replace

from glmm_matching.model.status import RobotStatus, State
from glmm_matching.patches import patched
from glmm_matching.protocol.problem import IDLE, Certificate, Decision, Formulation, MatchingProblem
from glmm_matching.targets.table import TargetDelta, TargetTable

Version = tuple[int, int]
"""The ballot of the matcher that wrote it, and how many changes have led to it."""
Electorates = tuple[tuple[str, ...], ...]
"""Those last agreed to be present. While that changes, there are two, and both must agree."""

NO_VERSION = (0, 0)


@dataclass(frozen=True)
class FleetHealth:
    """How the fleet is doing, for a status anywhere in it."""

    state: State = State.WAITING
    awaited: tuple[str, ...] = ()
    cut_off: tuple[str, ...] = ()
    closed_to_all: tuple[str, ...] = ()
    resting: tuple[str, ...] = ()
    """The robots that a user has taken out. They stay out if they restart."""


@dataclass(frozen=True)
class StateDelta:
    """Turns one state into the next. What is None or empty stays as it is."""

    base: Version
    version: Version
    delta: TargetDelta | None = None
    health: FleetHealth | None = None
    robots: dict[str, RobotStatus | None] = field(default_factory=dict)
    certificate: Certificate | None = None
    """On the problem before this change."""
    closes: bool = False
    formulation: Formulation | None = None
    """Opens a problem, on the records after this change."""
    asks: dict[str, tuple[int, ...] | None] = field(default_factory=dict)
    links: dict[str, dict[str, float] | None] = field(default_factory=dict)
    electorates: Electorates | None = None
    source: str | None = None


@dataclass(frozen=True)
class FleetState:
    version: Version = NO_VERSION
    source: str = ""
    """A digest of the scenario's targets, by which a new matcher knows its own fleet."""
    electorates: Electorates = ()
    table: TargetTable = field(default_factory=TargetTable)
    problem: MatchingProblem | None = None
    """The newest one."""
    is_open: bool = False
    asks: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The costs that the matcher wants to know, after a stall."""
    decision: Decision | None = None
    """The newest certified assignment. It stands until the next one."""
    health: FleetHealth = FleetHealth()
    robots: dict[str, RobotStatus] = field(default_factory=dict)
    links: dict[str, dict[str, float]] = field(default_factory=dict)

    def after(self, change: StateDelta) -> "FleetState":
        """Return the next state, or raise `LookupError` if the change does not fit."""
        table = self.table.after(change.delta) if change.delta else self.table
        problem, decision = self.problem, self.decision
        if change.certificate and problem:
            decision = Decision(problem, change.certificate)
        if formulation := change.formulation:
            if problem and problem.formulation.costs_epoch == formulation.costs_epoch:
                problem = replace(problem, formulation=formulation)
            else:
                problem = MatchingProblem(formulation, tuple(table.records.values()))
        state = FleetState(
            change.version,
            self.source if change.source is None else change.source,
            self.electorates if change.electorates is None else change.electorates,
            table,
            problem,
            bool(formulation) or (self.is_open and not change.closes),
            {} if formulation or change.closes else patched(self.asks, change.asks),
            decision,
            change.health or self.health,
            patched(self.robots, change.robots),
            patched(self.links, change.links),
        )
        state.require_sound()
        return state

    def require_sound(self) -> None:
        """Raise `LookupError` if one part names what another lacks."""
        if any(
            assignment.target not in self.table.records
            for assignment in self.table.assignments.values()
        ):
            raise LookupError("a assignment has no record")
        if problem := self.problem:
            formulation, asked = problem.formulation, (k for ks in self.asks.values() for k in ks)
            if not all(
                0 <= k < len(problem.records)
                for k in (*formulation.urgent, *formulation.pins.values(), *asked)
            ):
                raise LookupError("a problem names a target that it lacks")
            if not 0 <= formulation.places <= len(formulation.members) > 0:
                raise LookupError("a problem has more places than robots")
        if decision := self.decision:
            choices, problem = decision.certificate.choices, decision.problem
            if len(choices) != len(problem.formulation.members) or not all(
                IDLE <= k < len(problem.records) for k in choices
            ):
                raise LookupError("a decision does not fit its problem")
