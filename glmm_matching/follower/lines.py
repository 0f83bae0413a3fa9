"""Lines with corners, in the plane."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from glmm_matching.arrays import Array, Mask
from glmm_matching.maps.grid import Points

STEP = 1 / 3
"""The most that the samples of a line lie apart."""
NOWHERE = np.zeros(0, dtype=complex)


def sampled(corners: Sequence[complex], step: float = STEP) -> Points:
    """Return points along a line: each corner but the first, and enough between them."""
    legs = [NOWHERE]
    for start, end in pairwise(corners):
        if count := math.ceil(abs(end - start) / step - 1e-6):
            legs.append(start + (end - start) / count * np.arange(1, count + 1))
    return np.concatenate(legs)


def corners_of(start: complex, samples: Points) -> list[complex]:
    if len(samples) < 2:
        return [start, *samples.tolist()]
    bends = np.abs(samples[2:] - 2 * samples[1:-1] + samples[:-2]) > 1e-4
    return [start, complex(samples[0]), *samples[1:-1][bends].tolist(), complex(samples[-1])]


def first(mask: Mask) -> int:
    """Return how many entries come before the first true one."""
    return int(mask.argmax()) if mask.any() else len(mask)


class Lines:
    """Several lines, to measure distances from. A line may be a single point."""

    def __init__(self, lines: Iterable[Sequence[complex]]) -> None:
        legs = [leg for line in lines for leg in (list(pairwise(line)) or [(line[0], line[0])])]
        self._starts, ends = np.array(legs, dtype=complex).reshape(-1, 2).T[:, :, None]
        self._legs = ends - self._starts
        self._inverses = self._legs.conj() / (np.abs(self._legs) ** 2 + 1e-18)

    def __bool__(self) -> bool:
        return bool(self._legs.size)

    def distances(self, points: Points | complex) -> Array:
        """Return the distance from each leg, by row, to each point."""
        offsets = points - self._starts
        along = np.minimum(np.maximum((offsets * self._inverses).real, 0), 1)
        return np.abs(offsets - along * self._legs)

    def distance(self, points: Points | complex) -> Array:
        return self.distances(points).min(axis=0, initial=math.inf)

    def covers(self, point: complex, reach: float) -> bool:
        return bool(self and self.distance(point)[0] < reach)

    def free_run(self, start: complex, samples: Points, gap: float) -> int:
        """Count the first samples that keep the gap, or come no nearer than the start is."""
        if not (self and samples.size):
            return len(samples)
        distances = self.distances(np.append(start, samples))
        shortfalls = np.minimum(gap, distances[:, :1] - 1e-6) - distances[:, 1:]
        return first(shortfalls.max(axis=0) > 0)
