"""The one queue of delayed messages, for virtual time and for simulated radios under ROS."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Generic, TypeVar

Item = TypeVar("Item")


class DelayQueue(Generic[Item]):
    """Holds items until their time, and keeps those of the same time in order."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Item]] = []
        self._order = count()

    def put(self, time: float, item: Item) -> None:
        heapq.heappush(self._heap, (time, next(self._order), item))

    def due(self, now: float) -> Iterator[Item]:
        return (item for _, item in self.due_with_times(now))

    def due_with_times(self, now: float) -> Iterator[tuple[float, Item]]:
        """Take out what is due, also if it is put in meanwhile."""
        while self._heap and self._heap[0][0] <= now:
            time, _, item = heapq.heappop(self._heap)
            yield time, item
