"""Which targets must be served, and which pairs are ruled out, before any cost is known.

This is where priorities and teams enter. What is left is a plain matching problem, and its
certificate is relative to these rules.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.arrays import Array, Mask
from glmm_matching.matcher.rounding import most_places, servable
from glmm_matching.targets.table import TargetRecord, is_for_a_team

_FAVOURITE = 4
"""A team is formed ahead of other work if all its robots list it among this many best targets."""


class Admission:
    """The urgent targets and the allowed pairs of one problem."""

    def __init__(
        self,
        records: Sequence[TargetRecord],
        is_open: Mask,
        free_in: Array,
        ranks: Array,
        feasible: Collection[int],
    ) -> None:
        """`is_open` and `ranks` have a row for each robot that bids. A rank is the target's place
        in the robot's shortlist. `feasible` are the teams for which the fleet has enough robots.
        """
        self.urgent: tuple[int, ...] = ()
        self._records, self._free_in, self._ranks = records, free_in, ranks
        self._is_open, self._feasible = is_open.copy(), feasible
        self._demands = np.array([float(record.target.demand) for record in records])
        self._is_team = np.array([is_for_a_team(record.target) for record in records], dtype=bool)
        self._demands[~self._is_team] = np.minimum(self._demands[~self._is_team], len(is_open))

    @property
    def is_unformed(self) -> Mask:
        """A team's target is either urgent or closed, so the team is whole or not there at all."""
        is_unformed = self._is_team.copy()
        is_unformed[list(self.urgent)] = False
        return is_unformed

    @property
    def is_allowed(self) -> Mask:
        return self._is_open & ~self.is_unformed

    def settle(self, done: int, begun: Collection[str]) -> None:
        """Admit the overdue, and then each priority in turn. Teams that are `begun` go first."""
        records = self._records
        for k in sorted(range(len(records)), key=lambda k: records[k].due):
            if is_overdue(records[k], done) and not self._require(k):
                self._gather_for(k)
        levels: dict[int, list[int]] = {}
        for k, record in enumerate(records):
            levels.setdefault(record.target.priority, []).append(k)
        for priority in sorted(levels, reverse=True):
            level = [k for k in levels[priority] if k not in self.urgent]
            singles = [k for k in level if not self._is_team[k]]
            teams = [k for k in level if self._is_team[k] and k in self._feasible]
            self._form_teams(teams, singles, begun)
            if priority > min(levels):
                self._put_first(singles)
                for k in teams:
                    if k not in self.urgent and not self._require(k):
                        self._gather_for(k)

    def _require(self, k: int) -> bool:
        if self._demands[[*self.urgent, k]].sum() <= len(self._is_open):
            self.urgent = servable(self._is_open, self._demands, [*self.urgent, k])
        return k in self.urgent

    def _gather_for(self, k: int) -> None:
        """Keep robots from other work, or a team would never find enough of them free at once."""
        if self._is_team[k] and k in self._feasible:
            self._confine(self._is_open[:, k].copy(), [*self.urgent, k])

    def _confine(self, robots: Mask, targets: Sequence[int]) -> None:
        others = np.ones(len(self._records), dtype=bool)
        others[list(targets)] = False
        self._is_open[np.ix_(robots, others)] = False

    def _form_teams(self, teams: list[int], singles: list[int], begun: Collection[str]) -> None:
        """Admit the team that its robots rank best, then the other robots' best, and so on."""
        is_spare, left = np.ones(len(self._is_open), dtype=bool), set(teams)
        while left and self._demands[list(self.urgent)].sum() + 2 <= len(self._is_open):
            is_new = {k: self._records[k].target.name not in begun for k in left}
            keenest = {k: self._keenest(k, is_spare) for k in left}
            k = min(left, key=lambda k: (is_new[k], keenest[k][0], self._records[k].due, k))
            left.remove(k)
            rank, robots = keenest[k]
            others = [*self.urgent, *singles]
            is_wanted = rank < _FAVOURITE or not is_new[k]
            if is_wanted or self._places([*others, k]) > self._places(others):
                self._require(k)
            is_spare[robots] &= k not in self.urgent

    def _keenest(self, k: int, is_spare: Mask) -> tuple[float, list[int]]:
        """Return the robots that rank a team's target best, after the worst of their ranks."""
        robots = np.flatnonzero(is_spare & self._is_open[:, k])
        size, ranks = int(self._demands[k]), self._ranks[:, k]
        team = sorted(robots.tolist(), key=ranks.__getitem__)[:size]
        return ranks[team[-1]] if len(team) == size else math.inf, team

    def _places(self, targets: list[int]) -> int:
        return most_places(self._is_open[:, targets], self._demands[targets])

    def _put_first(self, singles: list[int]) -> None:
        """Have as many of these served as can be, by the robots that are free first."""
        robots, contested = _overloaded(self._is_open, self._demands, [*self.urgent, *singles])
        self._confine(robots, contested)
        certain = [k for k in singles if k not in contested]
        self.urgent = wanted = (*self.urgent, *certain)
        for seconds in np.unique(self._free_in)[:-1] if certain else ():
            trial = self._is_open.copy()
            trial[np.ix_(self._free_in > seconds, certain)] = False
            demands = self._demands[list(wanted)]
            if most_places(trial[:, wanted], demands) == demands.sum():
                self._is_open = trial
                return


def is_overdue(record: TargetRecord, done: int) -> bool:
    return record.target.dwell is not None and record.due <= done


def ranks_of(
    shortlists: Mapping[str, Sequence[str]], robots: Sequence[str], names: Sequence[str]
) -> Array:
    """Return each target's place in each robot's shortlist, or inf if it is not there."""
    ranks, columns = (
        np.full((len(robots), len(names)), math.inf),
        {n: k for k, n in enumerate(names)},
    )
    for row, robot in zip(ranks, robots, strict=True):
        listed = [columns[name] for name in shortlists.get(robot, ()) if name in columns]
        row[listed] = range(len(listed))
    return ranks


def _overloaded(is_open: Mask, demands: Array, targets: list[int]) -> tuple[Mask, list[int]]:
    """Return the targets that want more robots than they can all get, and their robots.

    They are those that alternating paths reach from a place that a largest matching leaves empty
    (Dulmage and Mendelsohn). Every largest matching gives them those robots, and fills the rest.
    """
    places = np.repeat(np.array(targets, dtype=int), demands[targets].astype(int))
    table = is_open[:, places]
    rows, columns = linear_sum_assignment(table, maximize=True)
    rows, columns = rows[table[rows, columns]], columns[table[rows, columns]]
    is_reached = np.ones(places.size, dtype=bool)
    is_reached[columns] = False
    while True:
        robots = np.count_nonzero(table[:, is_reached], axis=1) > 0
        if is_reached[columns[robots[rows]]].all():
            return robots, np.unique(places[is_reached]).tolist()
        is_reached[columns[robots[rows]]] = True
