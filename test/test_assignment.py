"""The lean way to SciPy's solver gives what the usual one does."""

import numpy as np
import pytest
from scipy import optimize

from glmm_matching.assignment import linear_sum_assignment


@pytest.mark.parametrize("shape", [(6, 6), (3, 7), (7, 3), (0, 2)])
def test_it_agrees_with_scipy(shape):
    costs = np.random.default_rng(0).uniform(size=shape)
    costs[costs > 0.9] = np.inf
    assert np.array_equal(linear_sum_assignment(costs), optimize.linear_sum_assignment(costs))


def test_it_can_maximize():
    assert list(linear_sum_assignment(np.eye(2)[::-1], maximize=True)[1]) == [1, 0]
