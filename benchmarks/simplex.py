"""DISROPT's distributed simplex, with all its agents in one process."""

import time
from typing import Any

import mpi4py
import numpy as np

mpi4py.rc.initialize = False

from disropt.agents import Agent
from disropt.algorithms import DistributedSimplex
from disropt.communicators import Communicator
from disropt.functions import Variable
from disropt.problems import LinearProblem

from benchmarks.cases import Case, cost_matrix, true_gap
from benchmarks.rounds import Rounds, hops, neighbours
from glmm_matching.arrays import Array


class Board(Communicator):
    """Shows an agent the bases that its neighbours had when the round began."""

    def __init__(self, rank: int, bases: list[Array]) -> None:
        self.rank, self.size, self._bases = rank, len(bases), bases

    def neighbors_exchange(self, own: Array, senders: list[int], *rest: Any, **options: Any) -> Any:
        return {sender: self._bases[sender] for sender in senders}


def run(case: Case) -> Rounds:
    """Run to its own stopping rule: a basis unchanged for twice the diameter, plus one."""
    scenario = case.scenario()
    costs, bases = cost_matrix(scenario), [np.zeros(0)] * case.robots
    agents = [_agent(i, costs[i], group, bases) for i, group in enumerate(neighbours(scenario))]
    rounds, started = 0, time.process_time()
    while not all(np.array_equal(agent.B, old) for agent, old in zip(agents, bases, strict=True)):
        bases[:] = [agent.B for agent in agents]
        for agent in agents:
            agent.iterate_run(None)
        rounds += 1
    cpu = (time.process_time() - started) / (rounds * case.robots)
    gap = true_gap(costs, float(agents[0].J.item()))
    return Rounds(rounds + 2 * hops(scenario), gap, bases[0].nbytes, cpu)


def _agent(robot: int, row: Array, group: list[int], bases: list[Array]) -> DistributedSimplex:
    count = row.size
    # Rows for the robots, then for all targets but the last, which the others imply.
    columns = np.vstack([np.outer(np.eye(count)[robot], np.ones(count)), np.eye(count)[:-1]])
    z = Variable(count)
    agent = Agent(group, group, Board(robot, bases))
    constraint = columns.T @ z == np.ones((len(columns), 1))
    agent.set_problem(LinearProblem(row[:, None] @ z, constraint))
    indices = list(range(robot * count, (robot + 1) * count))
    return DistributedSimplex(agent, count**2, indices)
