"""One end of an edge: which waves to take, and how the link is doing."""

import math
from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.network.wave import NO_ECHO, Wave

PERIOD = 0.1
"""Seconds between steps, and so between waves, by default."""
HEARTBEAT = 0.6
"""Seconds between messages when there is nothing to compute."""
SILENCE_TIMEOUT = 6.0
"""Ten heartbeats: at 30% loss, all ten are lost about once a day on a link."""

_LONGEST_ROUND_TRIP = 60.0
_LONGEST_VOUCHING = 30.0
_WINDOW = 40
_NOTHING = np.zeros(0)


@dataclass(frozen=True)
class EdgeHealth:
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
    """Tracks the link to one neighbour, on this robot's clock alone."""

    def __init__(self, boot: int, dropped: Counter[str]) -> None:
        self._boot = boot
        self._dropped = dropped
        self._sent = 0
        self._heard_at = self._echoed_at = -math.inf
        self._their_stamp = 0.0
        self._stream: tuple[int, int] | None = None
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=_WINDOW)
        self._vouched_at = -math.inf
        self.delay: float | None = None
        self.is_echoing = False
        """The neighbour's last wave showed that it hears this end."""

    def is_up(self, now: float) -> bool:
        """Say whether both directions work. A one-way edge would push without being pushed."""
        return now - max(self._echoed_at, self._vouched_at) < SILENCE_TIMEOUT

    def vouch(self, now: float) -> None:
        """Note that other messages pass both ways, so that heartbeats may be rare."""
        if now - self._echoed_at < _LONGEST_VOUCHING:
            self._vouched_at = now

    def send(self, now: float, epoch: int, scale: float = 1.0, values: Array = _NOTHING) -> Wave:
        self._sent += 1
        held = now - self._heard_at
        echo = self._their_stamp + held if held < SILENCE_TIMEOUT else NO_ECHO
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
        recent = [time for time, _ in self._arrivals if now - time < SILENCE_TIMEOUT]
        rate = (len(recent) - 1) / (now - recent[0]) if recent and now > recent[0] else 0.0
        return EdgeHealth(self.is_up(now), rate, self.loss, now - self._heard_at, self.delay)

    def _is_flowing(self, now: float) -> bool:
        return now - self._arrivals[-1][0] < SILENCE_TIMEOUT

    def _hear(self, wave: Wave, now: float) -> None:
        self._heard_at, self._their_stamp = now, wave.stamp
        self.is_echoing = wave.echo != NO_ECHO
        if not self.is_echoing:
            return
        self._echoed_at = now
        round_trip = now - wave.echo
        if -1e-3 < round_trip < _LONGEST_ROUND_TRIP:
            sample = max(round_trip, 0.0) / 2
            self.delay = sample if self.delay is None else 0.8 * self.delay + 0.2 * sample

    def _drop(self, reason: str) -> bool:
        self._dropped[reason] += 1
        return False
