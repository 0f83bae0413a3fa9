"""Which target is which, in a list of bare positions."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.model.pose import Point
from glmm_matching.model.target import Target

NOISE = 0.1
"""Metres, and radians, by which a target in a stream of lists must move to count as moved."""
STRIDE = 1.0
"""Metres that a target may move at once, and still be walking."""
_MOST_PAIRS = 10**6


def distance(first: Target, second: Target) -> float:
    if first.position is None or second.position is None:
        return 0.0 if first.position == second.position else math.inf
    return math.dist(first.position, second.position)


def identify(seen: Sequence[Target], old: Sequence[Target], is_streamed: bool) -> list[Target]:
    """Return the old targets at their new places. One that is new has no name.

    A position that is unchanged is the same target, and so is the nearest one in a stream. If as
    many others went as came, they have moved, in order.
    """
    kept = _nearest(seen, old) if is_streamed else _unmoved(seen, old)
    stayed = {target.name for target in kept if target}
    gone = [target for target in old if target.name not in stayed]
    if len(gone) == len(seen) - len(stayed):
        kept = [target or gone.pop(0) for target in kept]
    return [
        _moved(target, new, NOISE if is_streamed else 0.0) if target else new
        for target, new in zip(kept, seen, strict=True)
    ]


def _unmoved(seen: Sequence[Target], old: Sequence[Target]) -> list[Target | None]:
    at: dict[Point | None, list[Target]] = defaultdict(list)
    for target in old:
        at[target.position].append(target)
    return [at[new.position].pop(0) if at[new.position] else None for new in seen]


def _nearest(seen: Sequence[Target], old: Sequence[Target]) -> list[Target | None]:
    steps = [distance(new, target) for new, target in zip(seen, old, strict=False)]
    # Trackers mostly keep their order, which also tells apart two targets that cross.
    if len(seen) == len(old) and max(steps, default=0) <= STRIDE / 2:
        return list(old)
    if not 0 < len(seen) * len(old) <= _MOST_PAIRS or not all(t.position for t in old):
        return _unmoved(seen, old)
    here, there = (np.array([target.position for target in group]) for group in (seen, old))
    squares = np.minimum(np.square(here[:, None] - there).sum(axis=2), STRIDE**2)
    pairs = zip(*linear_sum_assignment(squares), strict=True)
    near = {row: old[column] for row, column in pairs if squares[row, column] < STRIDE**2}
    return [near.get(row) for row in range(len(seen))]


def _moved(target: Target, new: Target, noise: float) -> Target:
    if distance(target, new) > noise:
        target = replace(target, position=new.position)
    if new.heading is not None and (
        target.heading is None
        or abs(math.remainder(new.heading - target.heading, math.tau)) > noise
    ):
        target = replace(target, heading=new.heading)
    return target
