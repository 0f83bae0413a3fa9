"""A robot's shortlist, by which a long list of targets becomes a small problem.

N robots fill at most N places. A robot that is matched to a target outside its N best could
therefore move to one of those that is left free, so an optimum needs no other targets.
"""

import math
from collections.abc import Sequence

import numpy as np

from glmm_matching.agent.path_costs import Quota
from glmm_matching.arrays import Array
from glmm_matching.model.target import Target
from glmm_matching.protocol.problem import Formulation
from glmm_matching.targets.table import TargetTable, is_for_a_team


class Survey:
    """One robot's costs for the whole list, of which it names only the best targets."""

    def __init__(self, formulation: Formulation, table: TargetTable, robot: str) -> None:
        self.costs_epoch, self._count = formulation.costs_epoch, formulation.shortlist
        kept = {name for names in formulation.kept.values() for name in names}
        self._records = [r for r in table.index.active if r.target.name not in kept]
        self.targets = tuple(record.target for record in self._records)
        self.shortlist: tuple[str, ...] = ()
        self.row: Array | None = None
        self.quota = Quota(self._count, self._counts)
        self._robot = robot

    def answer(self, row: Array) -> None:
        """List the best targets: the highest priority first, and then the cheapest.

        A team may not be formed, so teams are listed besides the others, and as many at most.
        """
        self.row, names, counts = row, [], {True: 0, False: 0}
        for k in np.lexsort((row, -np.array([t.priority for t in self.targets]))).tolist():
            target, is_team = self.targets[k], is_for_a_team(self.targets[k])
            is_open = row[k] < math.inf and self._robot not in self._records[k].banned
            if is_open and counts[is_team] < self._count:
                names.append(target.name)
                counts[is_team] += 1
            if counts[False] == self._count:
                break
        self.shortlist = tuple(names)

    def row_for(self, targets: Sequence[Target]) -> Array | None:
        """Return the costs of these targets, unless one has changed or was never worked out."""
        names = {target.name for target in targets}
        columns = {t.name: k for k, t in enumerate(self.targets) if t.name in names}
        if self.row is None or not all(
            t.name in columns and self.targets[columns[t.name]] == t for t in targets
        ):
            return None
        row = self.row[[columns[target.name] for target in targets]]
        return None if np.isnan(row).any() else row

    def _counts(self, k: int, cost: float) -> bool:
        return not is_for_a_team(self.targets[k]) and self._robot not in self._records[k].banned
