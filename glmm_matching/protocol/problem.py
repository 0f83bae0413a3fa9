"""A matching problem, and the decision on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from glmm_matching.arrays import Array, Mask
from glmm_matching.model.target import Target
from glmm_matching.targets.table import TargetRecord

IDLE = -1
_MOST_NAMES = 200

Choices = tuple[int, ...]
"""For each robot that bids, in order, the index of its target, or IDLE."""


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
    needs_far_costs: bool = False
    """Some pair with a huge cost cannot be avoided, so robots offer those."""
    counts: tuple[int, int, int] = (0, 0, 0)
    """The table's `revision`, `walks` and `done`, when it was posed."""
    targets: tuple[str, ...] | None = None
    """Those that are to be had. None stands for all that the table has."""
    kept: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The targets that a robot serves in any case. It bids for the one to follow them."""
    busy: tuple[str, ...] = ()
    """The members that will not be free soon, and only pass the waves on."""
    barred: dict[str, str] = field(default_factory=dict)
    """The targets that priorities and teams rule out for a robot, as `as_bits` writes them."""
    blockers: tuple[str, ...] = ()
    """The robots that use the place of another target, which is left out for that."""
    shortlist: int = 0
    """If set, this is a survey: it has no targets, and each robot names this many of its best."""
    survey: int = 0
    """The costs epoch of the survey that chose the targets, whose costs still hold."""


def as_bits(mask: Mask) -> str:
    """Return a hexadecimal number, whose bit k is the mask's entry k."""
    return f"{sum(1 << k for k in np.flatnonzero(mask).tolist()):x}"


@dataclass(frozen=True)
class MatchingProblem:
    """One matching problem. Each robot that bids works out its costs when it learns of it."""

    formulation: Formulation
    records: tuple[TargetRecord, ...]
    """Of the targets that are to be had."""
    held: tuple[Target, ...] = ()
    """The targets that robots keep."""
    names: tuple[str, ...] = ()
    """Of all the table's targets, if some are left out, and the table is short."""

    @staticmethod
    def on(formulation: Formulation, records: Mapping[str, TargetRecord]) -> "MatchingProblem":
        """Return the problem on a table's records, or raise `KeyError` if one is missing."""
        if formulation.targets is None:
            return MatchingProblem(formulation, tuple(records.values()))
        kept = dict.fromkeys(name for names in formulation.kept.values() for name in names)
        return MatchingProblem(
            formulation,
            tuple(records[name] for name in formulation.targets),
            tuple(records[name].target for name in kept if name in records),
            tuple(records) if len(records) <= _MOST_NAMES else (),
        )

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        return tuple(record.target for record in self.records)

    @cached_property
    def bidders(self) -> tuple[str, ...]:
        return tuple(name for name in self.formulation.members if name not in self.formulation.busy)

    def demands(self) -> Array:
        return np.array([min(t.demand, len(self.bidders)) for t in self.targets], dtype=float)

    def ruled_out(self, robot: str) -> list[int]:
        """Return the targets that priorities and teams have closed to this robot."""
        bits = int(self.formulation.barred.get(robot, "0"), 16)
        return [k for k in range(len(self.records)) if bits >> k & 1] if bits else []

    def barred(self, robot: str) -> list[int]:
        """Return all the targets that the fleet has closed to this robot."""
        banned = [k for k, record in enumerate(self.records) if robot in record.banned]
        return banned + self.ruled_out(robot)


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
