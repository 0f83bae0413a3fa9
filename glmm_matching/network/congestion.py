"""Congestion control by delay: a full channel queues messages, while random loss does not."""

from collections.abc import Iterable
from statistics import median_high, median_low

from glmm_matching.network.link import Link
from glmm_matching.timing import Periodic

_TARGET_QUEUE = 0.08
"""Seconds of queueing, above which a node slows down."""
_FULL_QUEUE = 0.25
_MOST_RANDOM_LOSS = 0.6
_SLOWEST = 30.0
_SLOWING, _RECOVERY = 1.25, 0.96
"""What the pace is multiplied by at each review."""
_CONGESTED_PACE = 1.5
_LIMITING_PACE = 2.5


class CongestionControl:
    """Slows a node down while messages queue on its links, and speeds it up again after."""

    def __init__(self) -> None:
        self.pace = 1.0
        """How many times longer than usual to wait between waves."""
        self.is_the_limit = False
        """The channel has slowed the node enough for users to be told."""
        self._review = Periodic(0.5)

    @property
    def is_congested(self) -> bool:
        return self.pace > _CONGESTED_PACE

    def gap(self, is_urgent: bool) -> float:
        """Return the least seconds between packets on a link. They slow down less than waves."""
        return min(0.06 * self.pace, 0.5) if is_urgent else min(0.4 * self.pace, 2.0)

    def review(self, links: Iterable[Link], now: float) -> None:
        if not self._review.is_due(now):
            return
        working = [link for link in links if link.is_up(now)]
        queue = median_high([max(k.queue_here, k.queue_there) for k in working] or [0.0])
        # Links that came up on a full channel have never seen it empty, and so see no queue.
        if median_low([link.loss_here for link in working] or [0.0]) > _MOST_RANDOM_LOSS:
            queue = _FULL_QUEUE
        factor = _RECOVERY if queue < _TARGET_QUEUE else _SLOWING ** (1 + (queue > _FULL_QUEUE))
        self.pace = min(max(self.pace * factor, 1.0), _SLOWEST)
        self.is_the_limit = self.pace > (1.0 if self.is_the_limit else _LIMITING_PACE)
