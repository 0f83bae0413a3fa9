"""What any prices prove, given one number from each robot."""

import math
import sys

import numpy as np

from glmm_matching.arrays import Array

_ROUNDING = 8 * sys.float_info.epsilon


def least_cost(prices: Array, floors: Array, demands: Array, places: int) -> float:
    """Return a lower bound on the cost of filling this many places.

    A pair costs c_lk = (c_lk − v_k) + v_k, which is at least the robot's floor,
    min_k (c_lk − v_k), plus the place's price. So take the lowest floors and the lowest prices.
    """
    place_prices = np.repeat(prices, demands.astype(int))
    terms = np.concatenate([np.sort(floors)[:places], np.sort(place_prices)[:places]])
    if np.isinf(terms).any():
        return -math.inf  # fewer robots can take a target: `most_places` says so
    return math.fsum(terms) - _ROUNDING * float(np.abs(terms).sum())


def most_places(prices: Array, reaches: Array, demands: Array) -> int:
    """Return an upper bound on how many places can be filled, by König's theorem.

    For any threshold, each open pair has a target priced at most that, or a robot that reaches
    above it. Where too many robots need too few targets, the dynamics drive those prices down
    without end, and a threshold parts them from the rest.
    """
    order = np.argsort(prices)
    thresholds = np.append(-math.inf, prices[order])
    places_up_to = np.append(0, np.cumsum(demands[order]))
    cheap_places = places_up_to[np.searchsorted(prices[order], thresholds, side="right")]
    far_robots = reaches.size - np.searchsorted(np.sort(reaches), thresholds, side="right")
    return int((cheap_places + far_robots).min())
