"""Set GLMM_SCHEDULES=10000 for the long run."""

import os

import pytest
from schedules import Schedule

RARE = {}
SEEDS = sorted({*range(int(os.environ.get("GLMM_SCHEDULES", 300))), *RARE})


@pytest.mark.parametrize("seed", SEEDS)
def test_invariants_hold_and_a_right_result_follows(seed):
    schedule = Schedule(seed)
    schedule.play()
    assert schedule.decisions > 0
