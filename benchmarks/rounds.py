"""The time that a method in rounds takes on a scenario's links.

It is given the benefit of each doubt. A robot starts a round as soon as it has its neighbours'
messages, computing takes no time, and a lost message is sent again a tick later, unasked.
"""

import heapq
from dataclasses import dataclass

from benchmarks.cases import Case, Run
from glmm_matching.graph import diameter
from glmm_matching.model.scenario import Scenario
from glmm_matching.network.edge import PERIOD
from glmm_matching.network.impairment import Impairment


@dataclass(frozen=True)
class Rounds:
    """What a method did, whatever the links."""

    count: int
    gap: float
    message_bytes: float
    cpu_per_step: float

    def on_links(self, case: Case) -> Run:
        scenario = case.scenario()
        links = links_of(scenario)
        ready, messages = flood(links, scenario.robots[0].name), 0
        for _ in range(self.count):
            sent_at = ready.copy()
            for (sender, receiver), link in links.items():
                tries, seconds = _until_it_arrives(link)
                messages += tries
                ready[receiver] = max(ready[receiver], sent_at[sender] + seconds)
        sent = messages * self.message_bytes
        return Run(
            max(ready.values()), self.gap, sent / case.robots, self.cpu_per_step, sent / len(links)
        )


def links_of(scenario: Scenario) -> dict[tuple[str, str], Impairment]:
    ways = [way for a, b in scenario.network.edges for way in ((a, b), (b, a))]
    return {way: Impairment.of(scenario.network, *way) for way in ways}


def _until_it_arrives(link: Impairment) -> tuple[int, float]:
    """Return how often a message is sent, and the seconds that it takes."""
    lost = 0
    while not (transits := link.transits()):
        lost += 1
    return 1 + lost, lost * PERIOD + transits[0]


def flood(links: dict[tuple[str, str], Impairment], first: str) -> dict[str, float]:
    """Return when each robot learns the targets from the first."""
    seconds = {way: _until_it_arrives(link)[1] for way, link in links.items()}
    learnt: dict[str, float] = {}
    news = [(0.0, first)]
    while news:
        now, robot = heapq.heappop(news)
        if robot not in learnt:
            learnt[robot] = now
            for way in (way for way in links if way[0] == robot):
                heapq.heappush(news, (now + seconds[way], way[1]))
    return learnt


def neighbours(scenario: Scenario) -> list[list[int]]:
    index = {robot.name: i for i, robot in enumerate(scenario.robots)}
    return [[index[other] for other in scenario.network.neighbours(name)] for name in index]


def hops(scenario: Scenario) -> int:
    return diameter((robot.name for robot in scenario.robots), scenario.network.edges)
