"""A matching problem, and the decision on it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.model.target import Target
from glmm_matching.targets.table import TargetRecord

IDLE = -1

Choices = tuple[int, ...]
"""For each member in order, the index of its target, or IDLE."""


@dataclass(frozen=True)
class Formulation:
    """How a problem is posed. Targets appear in it by their index."""

    epoch: int
    costs_epoch: int
    """A second try keeps the costs of the first, so that its offers stay true."""
    members: dict[str, int]
    """Names, and boot numbers: a robot that has restarted no longer holds the same costs."""
    places: int
    """How many robots get a target in the dynamics."""
    urgent: tuple[int, ...] = ()
    """The targets that must be served in full."""
    kept: dict[str, int] = field(default_factory=dict)
    """The robots that are at work on a target, and stay."""
    needs_far_costs: bool = False
    """Some pair with a huge cost cannot be avoided, so robots offer those."""


@dataclass(frozen=True)
class MatchingProblem:
    """One matching problem. Each member works out its costs when it learns of it."""

    formulation: Formulation
    records: tuple[TargetRecord, ...]

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        return tuple(record.target for record in self.records)

    def demands(self) -> Array:
        robots = len(self.formulation.members)
        return np.array([min(target.demand, robots) for target in self.targets], dtype=float)

    def barred(self, robot: str) -> list[int]:
        """Return the targets that the fleet has closed to this robot."""
        kept, taken = self.formulation.kept, set(self.formulation.kept.values())
        if robot in kept:
            return [k for k in range(len(self.records)) if k != kept[robot]]
        return [k for k, record in enumerate(self.records) if robot in record.banned or k in taken]


@dataclass(frozen=True)
class Certificate:
    """An assignment, with its cost and a proven bound on how far that is above the optimum."""

    choices: Choices
    cost: float
    gap: float
    time: float


@dataclass(frozen=True)
class Decision:
    """A problem, with the certificate that closed it."""

    problem: MatchingProblem
    certificate: Certificate
