"""Keeps a follower's questions within what the channel carries."""

import math

_PACKET_BITS = 8 * 260
"""Of a usual packet, with the headers of DDS."""
_SHARE = 0.3
"""Of a known bandwidth, for all followers' questions and answers."""
_FREE_RATE = 1.5
"""Questions a second that may be sent whether or not any is answered."""
_EARNED = 1.5
"""Questions that each answer allows. So they dwindle only if over a third go unanswered."""
_USUAL_TRIES = 3
_MEMORY = 0.9
_DOUBT = 1e-4
_LEAST_ANSWERED = 0.01


class Pacer:
    """Two token buckets for questions: one fills with answers, and one with the bandwidth."""

    def __init__(self, bandwidth: float) -> None:
        self._bandwidth = bandwidth
        self._earned = self._allotted = math.inf
        self._filled_at = -math.inf
        self._tries = 1.25
        """The mean number of questions for one answer from a neighbour."""

    @property
    def may_ask(self) -> bool:
        return min(self._earned, self._allotted) > 0

    def conclusive_tries(self, hops: int) -> float:
        """Return how many questions in a row are too many to have been lost by chance."""
        answered = max(min(1 / self._tries, 0.95) ** hops, _LEAST_ANSWERED)
        return math.log(_DOUBT) / math.log(max(1 - answered, 0.2))

    def fill(self, robots: int, now: float) -> None:
        seconds, self._filled_at = min(max(now - self._filled_at, 1e-3), 60), now
        rate = _SHARE * self._bandwidth / (2 * _PACKET_BITS * robots)
        self._earned = min(self._earned + _FREE_RATE * seconds, 2 * robots)
        self._allotted = min(self._allotted + rate * seconds, robots)

    def is_free(self, tries: int) -> bool:
        """Many tries on a radio that loses little show a robot out of reach, not a full channel."""
        return tries >= _USUAL_TRIES and self._tries < 1 + 1 / _EARNED and self._allotted > 0

    def on_question(self, tries: int, searched: int) -> None:
        cost = 1 + searched / 2
        self._earned -= 0 if self.is_free(tries) else cost
        self._allotted -= cost

    def on_answer(self, tries: int, is_direct: bool) -> None:
        self._earned += _EARNED
        if is_direct:
            self._tries += (1 - _MEMORY) * (min(tries, 2 * _USUAL_TRIES) - self._tries)
