"""How agents that hear only their neighbours add up numbers over the whole fleet.

A leader floods a question. Each agent's parent is the neighbour that it first heard it from,
and sums flow back along those edges. A note repeats all that its receiver may lack, so any
note may be lost.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import Array

NOTHING: Array = np.zeros(0)
_HEADER_LENGTH = 6


class Round(NamedTuple):
    """Names one question. Where two meet, the greater wins."""

    term: int
    leader: int
    number: int


@dataclass(frozen=True, slots=True)
class Note:
    round: Round
    frame: int
    """Names the units of the waves beside this note."""
    is_child: bool
    """Whether the receiver is the sender's parent."""
    question: Array
    answer: Array
    """The size of the sender's branch, its balance, and its sums; or nothing yet."""

    def encode(self) -> Array:
        header = (*self.round, self.frame, self.is_child, self.question.size)
        return np.concatenate([header, self.question, self.answer])

    @staticmethod
    def decode(data: Array) -> "Note | None":
        if data.size < _HEADER_LENGTH:
            return None
        term, leader, number, frame, is_child, length = map(int, data[:_HEADER_LENGTH])
        if not 0 <= length <= data.size - _HEADER_LENGTH:
            return None
        question, answer = np.split(data[_HEADER_LENGTH:], [length])
        return Note(Round(term, leader, number), frame, bool(is_child), question, answer)


class Tally(NamedTuple):
    agents: int
    is_whole: bool
    """Whether every neighbour of every agent that answered has answered too."""
    sums: Array
    """As many as the shortest answer had."""


def number_for(name: object) -> int:
    """Return 40 bits, so that sums of them stay exact as floats."""
    return int.from_bytes(hashlib.blake2b(str(name).encode(), digest_size=5).digest(), "big")


class Survey:
    """One agent's part in the rounds. Port i is the edge to neighbour i."""

    def __init__(self, name: str, neighbours: Sequence[str], question: Array) -> None:
        self._own = number_for(name)
        # Over the whole fleet each edge adds this once and takes it away once.
        self._balance = sum(self._own - number_for(other) for other in neighbours)
        self._heard: list[Note | None] = [None] * len(neighbours)
        self._join(Round(0, self._own, 0), question, None)

    def hear(self, port: int, note: Note) -> Array | None:
        """Take a note. Return its question if this agent must open a new term to be counted."""
        self._heard[port] = note
        if note.round <= self.round or not note.question.size:
            return None
        term, leader, number = note.round
        if leader != self._own and (number == 0 or self.round == (term, leader, number - 1)):
            self._join(note.round, note.question, port)
            return None
        # It has restarted, or was cut off: nothing that was decided without it holds.
        return note.question

    def ask(self, question: Array) -> None:
        """Open the next round, as the leader."""
        self._join(self.round._replace(number=self.round.number + 1), question, None)

    def take_over(self, question: Array) -> None:
        term = max(note.round.term for note in self._heard if note)
        self._join(Round(term + 1, self._own, 0), question, None)

    def is_due(self, up: Sequence[bool]) -> bool:
        """Say whether only this agent's own answer is missing from its branch."""
        return not self._answer.size and all(
            note is not None
            and note.round == self.round
            and (note.answer.size or not note.is_child)
            for note, is_up in zip(self._heard, up, strict=True)
            if is_up
        )

    def answer(self, own: Array) -> Tally | None:
        """Add this agent's numbers to its children's. The leader gets the fleet's sums."""
        parts = [np.concatenate([(1, self._balance), own])]
        parts += [n.answer for n in self._heard if n and n.round == self.round and n.answer.size]
        length = min(part.size for part in parts)
        self._answer = np.sum([part[:length] for part in parts], axis=0)
        if self._parent is not None:
            return None
        return Tally(int(self._answer[0]), bool(self._answer[1] == 0), self._answer[2:])

    def note(self, port: int, frame: int) -> Note:
        heard, is_parent = self._heard[port], port == self._parent
        question = self.question if heard is None or heard.round < self.round else NOTHING
        return Note(self.round, frame, is_parent, question, self._answer if is_parent else NOTHING)

    def _join(self, round: Round, question: Array, parent: int | None) -> None:
        self.round, self.question, self._parent = round, question, parent
        self._answer = NOTHING
