"""Costs as path lengths on a map. Of a long list, only the nearest targets are searched for."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.maps.planner import Planner
from glmm_matching.model.pose import Point
from glmm_matching.model.target import Target

_BATCH = 4
"""Targets to a search, for each that is wanted."""


@dataclass(frozen=True)
class Quota:
    """How many of the best targets are wanted, and which of them count."""

    count: int
    counts: Callable[[int, float], bool]
    """Is given a target's index, and the length of the way to it."""


def path_lengths(paths: Planner, here: Point, targets: Sequence[Target]) -> Array:
    """Return the way to each target's first stop, or inf if any of its stops is out of reach."""
    stops = [(k, s.position) for k, t in enumerate(targets) for s in t.stops if s.position]
    lengths, ways = paths.lengths(here, [place for _, place in stops]), defaultdict(list)
    for (k, _), length in zip(stops, lengths.tolist(), strict=True):
        ways[k].append(length)
    row = np.full(len(targets), math.inf)
    for k, (first, *others) in ways.items():
        if math.inf not in others and not paths.out_of_reach(targets[k]):
            row[k] = first
    return row


def best_path_lengths(
    paths: Planner, here: Point, targets: Sequence[Target], quota: Quota, slack: float
) -> Array:
    """Return NaN for targets that cannot be among the best, since no path beats a straight line.

    Targets within `slack` metres of the best are searched for too.
    """
    ranked = sorted(
        (-t.priority, math.dist(here[:2], t.position[:2]) - slack, k)
        for k, t in enumerate(targets)
        if t.position
    )
    row, found, size = (
        np.full(len(targets), math.nan),
        list[tuple[int, float]](),
        _BATCH * quota.count,
    )
    for first in range(0, len(ranked), size):
        if sum(each <= ranked[first][:2] for each in found) >= quota.count:
            break
        batch = [k for *_, k in ranked[first : first + size]]
        row[batch] = path_lengths(paths, here, [targets[k] for k in batch])
        found += [(-targets[k].priority, row[k]) for k in batch if quota.counts(k, row[k])]
    return row
