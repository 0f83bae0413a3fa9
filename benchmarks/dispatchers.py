"""Two central dispatchers, which know everything at once and take no time to decide."""

import heapq
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from benchmarks.shift_cases import SPEED, Figures, Workload
from glmm_matching.model.target import Target

_DONE = -1


class CentralDispatcher(ABC):
    """Plays a workload from one arrival or completion to the next."""

    def __init__(self, workload: Workload) -> None:
        self._places, self._free_at = list(workload.robots), [0.0] * len(workload.robots)
        self._targets = workload.targets
        self._events = [(time, number) for number, time in enumerate(workload.times)]
        self._waiting: dict[Target, float] = {}
        self._waits: list[float] = []

    def run(self) -> Figures:
        later = iter(self._targets[len(self._events) :])
        while self._events:
            now, number = heapq.heappop(self._events)
            if target := next(later, None) if number == _DONE else self._targets[number]:
                self._waiting[target] = now
            if not (self._events and self._events[0][0] == now):
                self._dispatch(now)
        return Figures(max(self._free_at) / 60, fmean(self._waits), max(self._waits))

    @abstractmethod
    def _dispatch(self, now: float) -> None: ...

    def _first_there(
        self, target: Target, robots: Sequence[int], now: float
    ) -> list[tuple[float, int]]:
        """Return the robots that would reach the target first, each after the time of that."""
        times = [
            (max(self._free_at[r], now) + math.dist(self._places[r], target.position) / SPEED, r)
            for r in robots
        ]
        return sorted(times)[: target.demand]

    def _send(self, target: Target, team: Sequence[tuple[float, int]]) -> None:
        self._waits.append(team[0][0] - self._waiting.pop(target))
        way = sum(math.dist(a.position, b.position) for a, b in pairwise(target.stops))
        end = team[-1][0] + way / SPEED + sum(stop.dwell for stop in target.stops)
        for _, robot in team:
            self._free_at[robot], self._places[robot] = end, target.stops[-1].position
        heapq.heappush(self._events, (end, _DONE))


class NearestFirst(CentralDispatcher):
    """Of the free robots and the waiting targets, sends the nearest pair, or whole team, first."""

    def _dispatch(self, now: float) -> None:
        while True:
            free = [robot for robot, time in enumerate(self._free_at) if time <= now]
            teams = {
                t: self._first_there(t, free, now) for t in self._waiting if t.demand <= len(free)
            }
            if not teams:
                return
            target = min(teams, key=lambda target: teams[target][-1])
            self._send(target, teams[target])


class QueueAuction(CentralDispatcher):
    """Puts each new target at the end of the queue of the robot that would get there first."""

    def _dispatch(self, now: float) -> None:
        for target in list(self._waiting):
            self._send(target, self._first_there(target, range(len(self._places)), now))
