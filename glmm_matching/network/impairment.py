"""One direction of a radio link. The simulator and the relay share it."""

import random

from glmm_matching.model.scenario import Network


class Impairment:
    def __init__(self, delay: float, jitter: float, loss: float, seed: str) -> None:
        self.delay, self.jitter, self.loss = delay, jitter, loss
        self.duplication = 0.0
        self._random = random.Random(seed)

    @staticmethod
    def of(network: Network, sender: str, receiver: str) -> "Impairment":
        """Return the link with its constant delay drawn. It depends on no other link."""
        seed = f"{network.seed}/{sender}/{receiver}"
        delay = random.Random(f"delay/{seed}").uniform(*network.delay)
        return Impairment(delay, network.jitter, network.loss, seed)

    def transits(self) -> list[float]:
        """Return the seconds that each copy of the next message takes. A lost one has no copy."""
        draw = self._random.random
        if draw() < self.loss:
            return []
        copies = 2 if draw() < self.duplication else 1
        return [self.delay + self.jitter * draw() for _ in range(copies)]
