"""How agents that hear only their neighbours add up numbers over the whole fleet.

This is the echo algorithm. A root floods a query. Each agent's parent is the neighbour that it
first heard the query from, and sums flow back along that tree. A message repeats all that its
receiver may lack, so any message may be lost.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import Array

EMPTY: Array = np.zeros(0)
_HEADER_LENGTH = 6


class RoundId(NamedTuple):
    """Identifies one query. Where two rounds meet, the greater wins."""

    generation: int
    root: int
    number: int


@dataclass(frozen=True, slots=True)
class RoundMessage:
    """What an agent tells one neighbour of the current round."""

    round: RoundId
    scaling_id: int
    """Identifies the scaling of the waves beside this message."""
    is_child: bool
    """Whether the receiver is the sender's parent."""
    query: Array
    reply: Array
    """The size of the sender's branch, its checksum, and its sums; or nothing yet."""

    def encode(self) -> Array:
        header = (*self.round, self.scaling_id, self.is_child, self.query.size)
        return np.concatenate([header, self.query, self.reply])

    @staticmethod
    def decode(data: Array) -> "RoundMessage | None":
        if data.size < _HEADER_LENGTH:
            return None
        generation, root, number, scaling_id, is_child, length = map(int, data[:_HEADER_LENGTH])
        if not 0 <= length <= data.size - _HEADER_LENGTH:
            return None
        query, reply = np.split(data[_HEADER_LENGTH:], [length])
        return RoundMessage(
            RoundId(generation, root, number), scaling_id, bool(is_child), query, reply
        )


class FleetSums(NamedTuple):
    """The sums that have reached the root at the end of a round."""

    agents: int
    is_complete: bool
    """Whether every neighbour of every agent that replied has replied too."""
    sums: Array
    """As many as the shortest reply had."""


def short_hash(name: object) -> int:
    """Return 40 bits, so that sums of them stay exact as floats."""
    return int.from_bytes(hashlib.blake2b(str(name).encode(), digest_size=5).digest(), "big")


class Convergecast:
    """One agent's part in the rounds of query and reply. Port i is the edge to neighbour i."""

    def __init__(self, name: str, neighbours: Sequence[str], query: Array) -> None:
        self._own = short_hash(name)
        # Over the whole fleet each edge adds this once and takes it away once.
        self._checksum = sum(self._own - short_hash(other) for other in neighbours)
        self._heard: list[RoundMessage | None] = [None] * len(neighbours)
        self._join(RoundId(0, self._own, 0), query, None)

    def receive(self, port: int, message: RoundMessage) -> Array | None:
        """Take a message. Return its query if this agent must become the root to be counted."""
        self._heard[port] = message
        if message.round <= self.round or not message.query.size:
            return None
        generation, root, number = message.round
        if root != self._own and (number == 0 or self.round == (generation, root, number - 1)):
            self._join(message.round, message.query, port)
            return None
        # It has restarted, or was cut off: nothing that was decided without it holds.
        return message.query

    def ask(self, query: Array) -> None:
        """Open the next round, as the root."""
        self._join(self.round._replace(number=self.round.number + 1), query, None)

    def become_root(self, query: Array) -> None:
        generation = max(message.round.generation for message in self._heard if message)
        self._join(RoundId(generation + 1, self._own, 0), query, None)

    def is_due(self, up: Sequence[bool]) -> bool:
        """Say whether only this agent's own reply is missing from its branch."""
        return not self._reply.size and all(
            message is not None
            and message.round == self.round
            and (message.reply.size or not message.is_child)
            for message, is_up in zip(self._heard, up, strict=True)
            if is_up
        )

    def reply(self, own: Array) -> FleetSums | None:
        """Add this agent's numbers to its children's. The root gets the fleet's sums."""
        parts = [np.concatenate([(1, self._checksum), own])]
        parts += [n.reply for n in self._heard if n and n.round == self.round and n.reply.size]
        length = min(part.size for part in parts)
        self._reply = np.sum([part[:length] for part in parts], axis=0)
        if self._parent is not None:
            return None
        return FleetSums(int(self._reply[0]), bool(self._reply[1] == 0), self._reply[2:])

    def message(self, port: int, scaling_id: int) -> RoundMessage:
        heard, is_parent = self._heard[port], port == self._parent
        query = self.query if heard is None or heard.round < self.round else EMPTY
        return RoundMessage(
            self.round, scaling_id, is_parent, query, self._reply if is_parent else EMPTY
        )

    def _join(self, round: RoundId, query: Array, parent: int | None) -> None:
        self.round, self.query, self._parent = round, query, parent
        self._reply = EMPTY
