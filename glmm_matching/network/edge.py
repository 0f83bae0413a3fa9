"""One end of an edge, for waves: which to take, and what to send."""

import math
from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.network.link import SILENCE, Links
from glmm_matching.network.wave import NO_ECHO, Wave

PERIOD = 0.1
"""Seconds between steps, and so between waves, by default."""

_WINDOW = 40
_NOTHING = np.zeros(0)


@dataclass(frozen=True)
class EdgeHealth:
    """How an edge is doing, for diagnostics."""

    up: bool
    rate: float
    """Messages received a second."""
    loss: float
    """The share that was lost, or overtaken by a newer one."""
    age: float
    """Seconds since the last message."""
    delay: float | None
    """Half the round trip."""


class EdgeEnd:
    """Numbers the waves to one neighbour, and keeps those from it in order."""

    def __init__(self, name: str, boot: int, links: Links, dropped: Counter[str]) -> None:
        self.is_echoing = False
        """The neighbour's last wave showed that it hears this end."""
        self._name, self._boot, self._links, self._dropped = name, boot, links, dropped
        self._sent = 0
        self._stream: tuple[int, int] | None = None
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=_WINDOW)

    @property
    def delay(self) -> float | None:
        link = self._links.newest(self._name)
        return link.delay if link else None

    def is_up(self, now: float) -> bool:
        """Say whether both directions work. A one-way edge would push without being pushed."""
        return self._links.is_up(self._name, now)

    def send(self, now: float, epoch: int, scale: float = 1.0, values: Array = _NOTHING) -> Wave:
        self._sent += 1
        link = self._links.newest(self._name)
        echo = link.their_stamp + now - link.heard_at if link and link.is_heard(now) else NO_ECHO
        return Wave(epoch, self._sent, self._boot, now, echo, scale, values)

    def accept(self, wave: Wave, now: float, epoch: int, length: int | None) -> bool:
        """Say whether the wave holds the newest values for this epoch; count it if it is bad.

        `length` is None while the agent has no dynamics that could take the values.
        """
        if wave.epoch != epoch:
            # Waves of the last problem are in flight after each change: the link still works.
            self._hear(wave, now)
            return self._drop("epoch")
        if length is not None and wave.values.size not in (0, length):
            return self._drop("length")
        if self._stream != (wave.boot, epoch) or not self._is_flowing(now):
            self._stream = (wave.boot, epoch)
            self._arrivals.clear()
        elif wave.sequence <= self._arrivals[-1][1]:
            return self._drop("stale")
        self._arrivals.append((now, wave.sequence))
        self._hear(wave, now)
        return length is not None and wave.values.size > 0

    @property
    def loss(self) -> float:
        if not self._arrivals:
            return 0.0
        return 1 - len(self._arrivals) / (self._arrivals[-1][1] - self._arrivals[0][1] + 1)

    def health(self, now: float) -> EdgeHealth:
        recent = [time for time, _ in self._arrivals if now - time < SILENCE]
        rate = (len(recent) - 1) / (now - recent[0]) if recent and now > recent[0] else 0.0
        link = self._links.newest(self._name)
        age = now - link.heard_at if link else math.inf
        return EdgeHealth(self.is_up(now), rate, self.loss, age, self.delay)

    def _is_flowing(self, now: float) -> bool:
        return now - self._arrivals[-1][0] < SILENCE

    def _hear(self, wave: Wave, now: float) -> None:
        self.is_echoing = wave.echo != NO_ECHO
        if link := self._links.open(self._name, wave.boot, now):
            link.hear(wave.stamp, self.is_echoing, now)
            if self.is_echoing:
                link.note_round_trip(now - wave.echo)

    def _drop(self, reason: str) -> bool:
        self._dropped[reason] += 1
        return False
