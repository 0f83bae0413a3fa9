"""All that the fleet holds in common. The acting matcher writes it, one change at a time."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.errands.book import Book, Job, Posting
from glmm_matching.matching.result import RobotStatus, State
from glmm_matching.patches import patched
from glmm_matching.scenario.model import Target

Version = tuple[int, int]
"""The ballot of the matcher that wrote it, and how many changes have led to it."""
Electorates = tuple[tuple[str, ...], ...]
"""Those last agreed to be present. While that changes, there are two, and both must agree."""
IDLE = -1
Choices = tuple[int, ...]
"""For each member in order, the index of its target, or IDLE."""

NO_VERSION = (0, 0)


@dataclass(frozen=True)
class Terms:
    """How a task is posed. Targets appear in it by their index."""

    epoch: int
    costs_epoch: int
    """A second try keeps the costs of the first, so that its offers stay true."""
    members: dict[str, int]
    """Names, and boot numbers: a robot that has restarted no longer holds the same costs."""
    places: int
    """How many robots get a target in the dynamics."""
    urgent: tuple[int, ...] = ()
    """The targets that must be served in full."""
    pins: dict[str, int] = field(default_factory=dict)
    """The robots that are at work on a target, and stay."""
    needs_far_costs: bool = False
    """Some pair with a huge cost cannot be avoided, so robots offer those."""


@dataclass(frozen=True)
class Task:
    """One matching problem. Each member works out its costs when it learns of it."""

    terms: Terms
    jobs: tuple[Job, ...]

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        return tuple(job.target for job in self.jobs)

    def demands(self) -> Array:
        robots = len(self.terms.members)
        return np.array([min(target.demand, robots) for target in self.targets], dtype=float)

    def barred(self, robot: str) -> list[int]:
        """Return the targets that the fleet has closed to this robot."""
        pins, pinned = self.terms.pins, set(self.terms.pins.values())
        if robot in pins:
            return [k for k in range(len(self.jobs)) if k != pins[robot]]
        return [k for k, job in enumerate(self.jobs) if robot in job.banned or k in pinned]


@dataclass(frozen=True)
class Verdict:
    choices: Choices
    cost: float
    gap: float
    time: float


@dataclass(frozen=True)
class Decision:
    task: Task
    verdict: Verdict


@dataclass(frozen=True)
class Outlook:
    """How the fleet is doing, for a status anywhere in it."""

    state: State = State.WAITING
    awaited: tuple[str, ...] = ()
    cut_off: tuple[str, ...] = ()
    closed_to_all: tuple[str, ...] = ()
    resting: tuple[str, ...] = ()
    """The robots that a user has taken out. They stay out if they restart."""


@dataclass(frozen=True)
class Change:
    """Turns one plan into the next. What is None or empty stays as it is."""

    base: Version
    version: Version
    posting: Posting | None = None
    outlook: Outlook | None = None
    robots: dict[str, RobotStatus | None] = field(default_factory=dict)
    verdict: Verdict | None = None
    """On the task before this change."""
    closes: bool = False
    terms: Terms | None = None
    """Opens a task, on the jobs after this change."""
    asks: dict[str, tuple[int, ...] | None] = field(default_factory=dict)
    links: dict[str, dict[str, float] | None] = field(default_factory=dict)
    electorates: Electorates | None = None
    source: str | None = None


@dataclass(frozen=True)
class Plan:
    version: Version = NO_VERSION
    source: str = ""
    """A digest of the scenario's targets, by which a new matcher knows its own fleet."""
    electorates: Electorates = ()
    book: Book = field(default_factory=Book)
    task: Task | None = None
    """The newest one."""
    is_open: bool = False
    asks: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The costs that the matcher wants to know, after a stall."""
    decision: Decision | None = None
    """The newest certified assignment. It stands until the next one."""
    outlook: Outlook = Outlook()
    robots: dict[str, RobotStatus] = field(default_factory=dict)
    links: dict[str, dict[str, float]] = field(default_factory=dict)

    def after(self, change: Change) -> "Plan":
        """Return the next plan, or raise `LookupError` if the change does not fit."""
        book = self.book.after(change.posting) if change.posting else self.book
        task, decision = self.task, self.decision
        if change.verdict and task:
            decision = Decision(task, change.verdict)
        if terms := change.terms:
            if task and task.terms.costs_epoch == terms.costs_epoch:
                task = replace(task, terms=terms)
            else:
                task = Task(terms, tuple(book.jobs.values()))
        plan = Plan(
            change.version,
            self.source if change.source is None else change.source,
            self.electorates if change.electorates is None else change.electorates,
            book,
            task,
            bool(terms) or (self.is_open and not change.closes),
            {} if terms or change.closes else patched(self.asks, change.asks),
            decision,
            change.outlook or self.outlook,
            patched(self.robots, change.robots),
            patched(self.links, change.links),
        )
        plan.require_sound()
        return plan

    def require_sound(self) -> None:
        """Raise `LookupError` if one part names what another lacks."""
        if any(duty.target not in self.book.jobs for duty in self.book.duties.values()):
            raise LookupError("a duty has no job")
        if task := self.task:
            terms, asked = task.terms, (k for ks in self.asks.values() for k in ks)
            if not all(
                0 <= k < len(task.jobs) for k in (*terms.urgent, *terms.pins.values(), *asked)
            ):
                raise LookupError("a task names a target that it lacks")
            if not 0 <= terms.places <= len(terms.members) > 0:
                raise LookupError("a task has more places than robots")
        if decision := self.decision:
            choices, task = decision.verdict.choices, decision.task
            if len(choices) != len(task.terms.members) or not all(
                IDLE <= k < len(task.jobs) for k in choices
            ):
                raise LookupError("a decision does not fit its task")
