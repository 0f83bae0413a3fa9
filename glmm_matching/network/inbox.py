"""What reaches one robot over a scenario's radio, from any other."""

import heapq
from collections.abc import Callable
from itertools import count

from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.model.scenario import Network
from glmm_matching.network.impairment import Impairment

Receipt = Callable[[float], None]
"""Takes a message in, at the time that it is given."""


class Inbox:
    def __init__(self, network: Network, receiver: str) -> None:
        self._network, self._receiver = network, receiver
        self.links: dict[str, Impairment] = {}
        self._in_flight: list[tuple[float, int, Receipt]] = []
        self._order = count()

    def put(self, sender: str, now: float, receipt: Receipt) -> None:
        if sender not in self.links:
            if len(self.links) >= MAX_ROBOTS:
                return
            self.links[sender] = Impairment.of(self._network, sender, self._receiver)
        for seconds in self.links[sender].transits():
            heapq.heappush(self._in_flight, (now + seconds, next(self._order), receipt))

    def deliver(self, now: float) -> None:
        while self._in_flight and self._in_flight[0][0] <= now:
            heapq.heappop(self._in_flight)[2](now)
