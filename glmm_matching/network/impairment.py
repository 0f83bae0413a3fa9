"""What a simulated radio does to messages. Virtual time and the relay share it."""

import math
import random
from dataclasses import dataclass

from glmm_matching.model.scenario import Network

DDS_OVERHEAD = 170
"""Bytes that DDS, UDP and IP add to each message."""


def packet_count(size: int, mtu: int) -> int:
    return math.ceil((size + DDS_OVERHEAD) / mtu) if mtu else 1


@dataclass
class Impairment:
    """The delay, loss and range of one direction of one link."""

    delay: float
    jitter: float
    loss: float
    seed: str
    range: float = math.inf
    mtu: int = 0
    """If set, `loss` is for each packet of this size, and else for each message."""
    duplication: float = 0.0

    def __post_init__(self) -> None:
        self._random = random.Random(self.seed)

    @staticmethod
    def of(network: Network, sender: str, receiver: str) -> "Impairment":
        """Return the impairment with its constant delay drawn. It depends on no other link."""
        seed = f"{network.seed}/{sender}/{receiver}"
        delay = random.Random(f"delay/{seed}").uniform(*network.delay)
        return Impairment(delay, network.jitter, network.loss, seed, network.range, network.mtu)

    def transits(self, size: int = 0, distance: float = 0.0) -> list[float]:
        """Return the seconds that each copy of the next message takes. A lost one has no copy."""
        draw = self._random.random
        if distance > self.range or draw() < 1 - (1 - self.loss) ** packet_count(size, self.mtu):
            return []
        copies = 2 if draw() < self.duplication else 1
        return [self.delay + self.jitter * draw() for _ in range(copies)]
