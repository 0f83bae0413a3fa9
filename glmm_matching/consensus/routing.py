"""The way to the leader: back along the link on which its newest heartbeat came first."""

import math

from glmm_matching.consensus.messages import Forwarded, Heartbeat
from glmm_matching.network.link import Link

Stamp = tuple[int, int, int]

LEADER_SILENCE = 4.0
"""Seconds without a heartbeat, after which a server stands for election."""
_LONGEST_WAY = 2 * LEADER_SILENCE
"""Seconds that a live leader's heartbeat may wait on its way, over many congested hops."""


class Routing:
    """Follows the highest term that it has heard of, and passes messages on towards its holder."""

    def __init__(self) -> None:
        self.heartbeat = Heartbeat()
        self.heard_at = -math.inf
        """When its sender sent it, but for the time in flight."""
        self.silent_since = -math.inf
        self.parent: Link | None = None
        self.delivered: list[Forwarded] = []
        """For this node to take, while the heartbeat is its own."""
        self._is_root = False
        self._newest: dict[int, Stamp] = {}
        self._waiting: dict[int, tuple[Forwarded, int]] = {}
        """By origin, with how often each has been sent."""

    @property
    def has_waiting(self) -> bool:
        return bool(self._waiting)

    def is_newer(self, heartbeat: Heartbeat) -> bool:
        return (heartbeat.term, heartbeat.beat) > (self.heartbeat.term, self.heartbeat.beat)

    def follow(
        self, heartbeat: Heartbeat, parent: Link | None, age: float, is_own: bool, now: float
    ) -> None:
        if heartbeat.term != self.heartbeat.term:
            self._newest, self._waiting, self.delivered = {}, {}, []
        self.heartbeat, self.parent, self._is_root = heartbeat, parent, is_own
        self.heard_at, self.silent_since = now - age, now - max(age - _LONGEST_WAY, 0.0)

    def is_new(self, message: Forwarded) -> bool:
        is_later = message.stamp > self._newest.get(message.origin, (0, 0, 0))
        return is_later and message.stamp[0] == self.heartbeat.term

    def pass_on(self, message: Forwarded) -> None:
        if self.is_new(message):
            self._newest[message.origin] = message.stamp
            if self._is_root:
                self.delivered.append(message)
            else:
                self._waiting[message.origin] = message, 0

    def due(self, copies: int, is_tick: bool) -> list[Forwarded]:
        """Return what to send to the parent: news at once, and further copies on a tick."""
        due = [(message, sent) for message, sent in self._waiting.values() if is_tick or not sent]
        for message, sent in due:
            if sent + 1 < copies:
                self._waiting[message.origin] = message, sent + 1
            else:
                del self._waiting[message.origin]
        return [message for message, _ in due]
