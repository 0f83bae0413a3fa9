"""The time for news to cross the graph, which no method on these edges alone can beat."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from benchmarks.cases import Case, Run
from benchmarks.rounds import neighbours
from glmm_matching.network.impairment import Impairment


def run(case: Case) -> Run:
    scenario = case.scenario()
    names = [robot.name for robot in scenario.robots]
    delays = np.zeros((case.robots, case.robots))
    for i, others in enumerate(neighbours(scenario)):
        delays[i, others] = [
            Impairment.of(scenario.network, names[i], names[j]).delay for j in others
        ]
    return Run(float(shortest_path(delays).max()))
