"""The other end of a link that carries mail: whether it works both ways, and how much it loses."""

import math

SILENCE = 5.0
"""Seconds after which a peer counts as gone."""
MATCHER_SILENCE = 4.0
"""The same for a matcher. Its successor needs three crossings of the graph, within the lease."""
LEASE = 2 * SILENCE
"""Seconds that a robot with a lease drives on, after the last beat of an acting matcher."""

_MEMORY = 0.97
_LONGEST_GAP = 30
_MOST_COPIES = 4


class Link:
    """One start of one node. A node that restarts is a new peer."""

    def __init__(self, first_sequence: int, now: float) -> None:
        self.sequence = first_sequence
        """Of the last message to it."""
        self.heard_at = now
        self.loss_there = 0.0
        self._answered_at = -math.inf
        self._their_sequence = 0
        self._lost, self._sent = 0.0, 2.0

    def is_heard(self, now: float) -> bool:
        return now - self.heard_at < SILENCE

    def is_up(self, now: float) -> bool:
        return now - self._answered_at < SILENCE

    @property
    def loss_here(self) -> float:
        return self._lost / self._sent

    def accept(self, sequence: int, loss_there: float, now: float) -> bool:
        """Note a message that shows that the peer hears this node. Say whether it is the newest."""
        gap = sequence - self._their_sequence
        if self.is_up(now):
            if gap <= 0:
                self._lost = max(self._lost - (gap < 0), 0.0)  # it was only overtaken
                return False
            if gap < _LONGEST_GAP:
                self._lost = _MEMORY * self._lost + gap - 1
                self._sent = _MEMORY * self._sent + gap
        self._their_sequence, self._answered_at, self.loss_there = sequence, now, loss_there
        return True

    def copies(self, risk: float) -> int:
        """Return how often to send something, for it to be lost with about this chance."""
        if self.loss_there <= risk:
            return 1
        return min(math.ceil(math.log(risk) / math.log(min(self.loss_there, 0.9))), _MOST_COPIES)
