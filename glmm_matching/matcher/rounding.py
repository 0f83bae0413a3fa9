"""The cheapest way to fill some places, by offered costs or by lower bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from glmm_matching.arrays import Array, Mask
from glmm_matching.protocol.problem import IDLE, Choices


@dataclass(frozen=True)
class Requirements:
    """What every assignment for a problem must do."""

    demands: Array
    places: int
    urgent: tuple[int, ...] = ()


def cheapest(costs: Array, requirements: Requirements) -> Choices | None:
    """Return None if the pairs with finite costs cannot fill the places. No more can be filled."""
    robots = len(costs)
    is_open = costs < math.inf
    targets = _places(is_open, requirements.demands)
    table = costs[:, targets]
    is_urgent = np.isin(targets, requirements.urgent)
    if targets.size < requirements.places:
        return None
    if is_urgent.any() and targets.size > requirements.places:
        # More than any chain of swaps can save, so that an urgent place is never left out.
        table = table - is_urgent * (robots + 1) * (float(np.ptp(costs[is_open])) or 1.0)
    try:
        rows, columns = linear_sum_assignment(
            np.hstack([table, np.zeros((robots, robots - requirements.places))])
        )
    except ValueError:
        return None
    choices = np.append(targets, np.full(robots - requirements.places, IDLE))[
        columns[np.argsort(rows)]
    ]
    if (
        np.isin(choices, requirements.urgent).sum()
        < requirements.demands[list(requirements.urgent)].sum()
    ):
        return None
    return tuple(choices.tolist())


def most_places(is_open: Mask, demands: Array) -> int:
    table = is_open[:, _places(is_open, demands)]
    return int(table[linear_sum_assignment(table, maximize=True)].sum())


def servable(is_open: Mask, demands: Array, wanted: Sequence[int]) -> tuple[int, ...]:
    """Return as many of the wanted targets as can be served together, the first ones first."""
    chosen: list[int] = []
    for target in wanted:
        trial = [*chosen, target]
        if (places := demands[trial].sum()) <= len(is_open) and places == most_places(
            is_open[:, trial], demands[trial]
        ):
            chosen = trial
    return tuple(chosen)


def picked(costs: Array, choices: Choices) -> Array:
    return np.array([costs[robot, k] for robot, k in enumerate(choices) if k != IDLE])


def _places(is_open: Mask, demands: Array) -> NDArray[np.intp]:
    counts = np.minimum(demands, is_open.sum(axis=0)).astype(int)
    return np.repeat(np.arange(demands.size), counts)
