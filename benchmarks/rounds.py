"""The time that a method in rounds takes on a scenario's links.

It is given the benefit of each doubt. A robot starts a round as soon as it has its neighbours'
messages, computing takes no time, and a lost message is sent again a tick later, unasked.
"""

from dataclasses import dataclass

from benchmarks.cases import Case, Run
from glmm_matching.graph import diameter
from glmm_matching.radio.edge import PERIOD
from glmm_matching.scenario.model import Scenario
from glmm_matching.sim.link import Link


@dataclass(frozen=True)
class Rounds:
    """What a method did, whatever the links."""

    count: int
    gap: float
    message_bytes: float
    cpu_per_step: float

    def on_links(self, case: Case) -> Run:
        scenario = case.scenario()
        ways = [way for a, b in scenario.network.edges for way in ((a, b), (b, a))]
        links = {way: Link.of(scenario.network, *way) for way in ways}
        ready, messages = {robot.name: 0.0 for robot in scenario.robots}, 0
        for _ in range(self.count):
            sent_at = ready.copy()
            for (sender, receiver), link in links.items():
                lost = 0
                while not (transits := link.transits()):
                    lost += 1
                messages += 1 + lost
                ready[receiver] = max(
                    ready[receiver], sent_at[sender] + lost * PERIOD + transits[0]
                )
        sent = messages * self.message_bytes / case.robots
        return Run(max(ready.values()), self.gap, sent, self.cpu_per_step)


def neighbours(scenario: Scenario) -> list[list[int]]:
    index = {robot.name: i for i, robot in enumerate(scenario.robots)}
    return [[index[other] for other in scenario.network.neighbours(name)] for name in index]


def hops(scenario: Scenario) -> int:
    return diameter((robot.name for robot in scenario.robots), scenario.network.edges)
