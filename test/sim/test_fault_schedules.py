"""Set GLMM_SCHEDULES=20000 for the long run."""

import os

import pytest
from schedules import Schedule

RARE = {
    5: "the first of two robots restarts, and is half of the fleet before it hears the other",
    105: "a watcher remembers a ballot that the fleet has forgotten",
    6357: "the radio is so slow that a ban would lapse before the last robot has failed",
}
SEEDS = sorted({*range(int(os.environ.get("GLMM_SCHEDULES", 150))), *RARE})


@pytest.mark.parametrize("seed", SEEDS)
def test_invariants_hold_and_a_right_result_follows(seed):
    schedule = Schedule(seed)
    schedule.play()
    assert schedule.oracle.decisions.decisions > 0
