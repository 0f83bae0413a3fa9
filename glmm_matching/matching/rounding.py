"""From the robots' shares z to a true matching. No cost enters here."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.arrays import Array
from glmm_matching.matching.messages import IDLE, Choices


def round_shares(z: Array, demands: Array) -> Choices:
    """Return a largest matching inside the support of z, and among those the heaviest.

    Ties leave z fractional for good, so the rows' largest entries need not be a matching.
    """
    support = z > 0
    places = np.repeat(
        np.arange(demands.size), np.minimum(demands, support.sum(axis=0)).astype(int)
    )
    weights = (z + support * (len(z) + 1))[:, places]
    choices = np.full(len(z), IDLE)
    for robot, place in zip(*linear_sum_assignment(weights, maximize=True), strict=True):
        if weights[robot, place] > 0:
            choices[robot] = places[place]
    return tuple(choices.tolist())


def served(choices: Choices) -> int:
    return len(choices) - choices.count(IDLE)
