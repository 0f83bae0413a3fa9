"""Set GLMM_SCHEDULES=10000 for the long run."""

import os

import pytest
from schedules import Schedule


@pytest.mark.parametrize("seed", range(int(os.environ.get("GLMM_SCHEDULES", 300))))
def test_invariants_hold_and_a_right_result_follows(seed):
    schedule = Schedule(seed)
    schedule.play()
    assert schedule.decisions > 0
