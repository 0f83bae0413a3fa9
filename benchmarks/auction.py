"""The consensus-based auction algorithm, CBAA (Choi, Brunet and How, 2009)."""

import time

import numpy as np

from benchmarks.cases import Case, cost_matrix, true_gap
from benchmarks.rounds import Rounds, hops, neighbours


def run(case: Case) -> Rounds:
    """Run until no bid changes, then for a diameter more, so that robots can know that."""
    scenario = case.scenario()
    costs, others = cost_matrix(scenario), neighbours(scenario)
    bids = np.full(costs.shape, np.inf)  # the lowest cost that each robot has heard for each target
    held: list[int | None] = [None] * case.robots
    rounds, started = 0, time.process_time()
    while True:
        before = bids.copy()
        for robot, row in enumerate(costs):
            if held[robot] is None or bids[robot, held[robot]] < row[held[robot]]:
                held[robot] = target = int(np.where(row < bids[robot], row, np.inf).argmin())
                bids[robot, target] = row[target]
        bids = np.array([bids[[i, *group]].min(axis=0) for i, group in enumerate(others)])
        if np.array_equal(bids, before):
            break
        rounds += 1
    cpu = (time.process_time() - started) / ((rounds + 1) * case.robots)
    assert len(set(held)) == case.robots, "tied bids left two robots on one target"
    gap = true_gap(costs, costs[range(case.robots), held].sum())
    return Rounds(rounds + hops(scenario), gap, bids[0].nbytes, cpu)
