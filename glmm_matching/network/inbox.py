"""What reaches one robot over a scenario's radio, from any other."""

from collections.abc import Callable

from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.model.scenario import Network
from glmm_matching.network.delay_queue import DelayQueue
from glmm_matching.network.impairment import Impairment

Receipt = Callable[[float], None]
"""Takes a message in, at the time that it is given."""


class Inbox:
    """Delays and drops the messages to one robot, as its link from each sender would."""

    def __init__(self, network: Network, receiver: str) -> None:
        self._network, self._receiver = network, receiver
        self.links: dict[str, Impairment] = {}
        self._in_flight: DelayQueue[Receipt] = DelayQueue()

    def put(self, sender: str, now: float, receipt: Receipt, size: int, distance: float) -> None:
        """`size` is in bytes, and `distance` in metres between the two robots."""
        if sender not in self.links:
            if len(self.links) >= MAX_ROBOTS:
                return
            self.links[sender] = Impairment.of(self._network, sender, self._receiver)
        for seconds in self.links[sender].transits(size, distance):
            self._in_flight.put(now + seconds, receipt)

    def deliver(self, now: float) -> None:
        for receipt in self._in_flight.due(now):
            receipt(now)
