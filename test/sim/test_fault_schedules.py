"""Set GLMM_SCHEDULES=20000 for the long run."""

import os

import pytest
from schedules import Schedule

RARE = {
    94: "a second machine is the only one of its name that a candidate reaches",
    1100: "a robot retires in the smaller piece of a split",
    2108: "a leader comes back to voters that have forgotten a later term",
    2822: "a target with a dwell lies where two robots stay",
    5956: "two machines under one name are each part of a majority",
    9538: "three robots with the minority's file could take turns at standing",
}
SEEDS = sorted({*range(int(os.environ.get("GLMM_SCHEDULES", 100))), *RARE})


@pytest.mark.parametrize("seed", SEEDS)
def test_invariants_hold_and_a_right_result_follows(seed):
    schedule = Schedule(seed)
    schedule.play()
    assert schedule.oracle.decisions.decisions > 0
