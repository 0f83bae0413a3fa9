"""From the robots' shares z to a true matching. No cost enters here."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.arrays import Array
from glmm_matching.matching.messages import IDLE, Choices

_FULLNESS_WEIGHT = 3


def round_shares(z: Array, demands: Array) -> Choices:
    """Return a largest matching inside the support of z, and among those the heaviest.

    Ties leave z fractional for good, so the rows' largest entries need not be a matching. Any
    matching inside the support is then optimal, if it uses the robots and places that z fills.
    """
    support = z > 0
    counts = np.minimum(demands, support.sum(axis=0)).astype(int)
    places = np.repeat(np.arange(demands.size), counts)
    rank = np.arange(places.size) - np.searchsorted(places, places)
    fullness = np.clip(z.sum(axis=0)[places] - rank, 0, 1) + np.fmin(z.sum(axis=1), 1)[:, None]
    worth = z[:, places] + _FULLNESS_WEIGHT * fullness
    weights = support[:, places] * (worth + worth.max(initial=0) * len(z))
    choices = np.full(len(z), IDLE)
    for robot, place in zip(*linear_sum_assignment(weights, maximize=True), strict=True):
        if weights[robot, place] > 0:
            choices[robot] = places[place]
    return tuple(choices.tolist())


def served(choices: Choices) -> int:
    return len(choices) - choices.count(IDLE)
