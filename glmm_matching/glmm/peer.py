"""One agent of a general problem, with all that it agrees on with its neighbours.

Virtual time and the nodes drive the same object: they hand it messages, and step it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.dynamics import GivenDynamics, ScaledDynamics
from glmm_matching.glmm.frame import SKETCH_ROWS, Balancer, Frame, first_frame, sketch
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.local import LocalProblem
from glmm_matching.glmm.optimality import (
    Candidate,
    Evidence,
    Status,
    Testimony,
    room,
    testify,
    verdict,
)
from glmm_matching.glmm.problem import Problem
from glmm_matching.glmm.survey import NOTHING, Note, Survey, Tally, number_for

TOLERANCE = 1e-6
_SHORTEST_WINDOW, _LONGEST_WINDOW = 7.0, 100.0
"""Hops for which each agent watches its motion before it answers."""
_PATIENCE = 5
"""Rounds for which the first frame waits for agents that are missing."""
_LARGEST_ANSWER = 1e90
_ENDINGS = (None, Status.CONVERGED, Status.NOT_CONVEX)


class Message(NamedTuple):
    waves: Array
    note: Note


@dataclass(frozen=True)
class Question:
    """What the leader asks about, and what it decided from the last answers."""

    candidate: Candidate
    window: float = 0.0
    ending: Status | None = None
    frame_name: int = 0
    frame: Frame | None = None

    def encode(self) -> Array:
        candidate, frame = self.candidate, self.frame
        parts = [candidate.z, candidate.span, candidate.resolution, candidate.finest]
        parts += [frame.origin, frame.basis.ravel()] if frame else []
        return np.concatenate([(self.window, _ENDINGS.index(self.ending), self.frame_name), *parts])

    @staticmethod
    def decode(data: Array, size: int) -> "Question":
        rows = data[3:].reshape(-1, size)
        frame = Frame(rows[4], rows[5:]) if len(rows) > 4 else None
        window, ending, name = data[:3]
        return Question(Candidate(*rows[:4]), window, _ENDINGS[int(ending)], int(name), frame)


class Peer:
    """Port i is the edge to neighbour i. With no gains, the fleet scales the problem itself."""

    def __init__(
        self,
        name: str,
        neighbours: Sequence[str],
        problem: Problem,
        gains: Gains | None = None,
        tolerance: float = TOLERANCE,
        weights: Sequence[float] | None = None,
    ) -> None:
        self._problem, self._tolerance = LocalProblem(problem), tolerance
        weights = weights or [gains.a if gains else Gains.a] * len(neighbours)
        self.dynamics = (
            GivenDynamics(problem, gains, weights)
            if gains
            else ScaledDynamics(self._problem, weights)
        )
        self._scaled = self.dynamics if isinstance(self.dynamics, ScaledDynamics) else None
        self._ports = range(len(neighbours))
        self.span = room(self._problem) if gains else np.zeros(problem.size)
        self.question = Question(self._candidate(self.span))
        self._survey = Survey(name, neighbours, self.question.encode())
        self._testimony: Testimony | None = None
        self._balancer = Balancer(problem.size)
        self._age = 0.0

    @property
    def ending(self) -> Status | None:
        """How the whole fleet's search ended. The agent rests while it has."""
        return self.question.ending

    @property
    def x(self) -> Array:
        return self.question.candidate.z if self.ending else self.dynamics.x

    def multipliers(self) -> tuple[Array, Array]:
        source = self._testimony if self.ending and self._testimony else self.dynamics.terms
        return source.lambda_squared, source.mu

    def resume(self, frame: Frame | None) -> None:
        """Start in a frame that all know from an earlier run."""
        question = Question(self._candidate(self.span), frame_name=1, frame=frame)
        self._survey.question = question.encode()
        self._take_question()

    def fits(self, message: Message) -> bool:
        """Say whether the message is for a problem of this size, scaled in this way."""
        size, (waves, note) = self._problem.size, message
        bare = 3 + 4 * size
        if note.question.size:
            if note.question.size not in (bare, bare + bool(self._scaled) * size * (size + 1)):
                return False
            question = note.question
            if question[1] not in range(len(_ENDINGS)):
                return False
            frame = Question.decode(question, size).frame
            if frame and not frame.is_sound():
                return False
        if note.answer.size and note.round == self._survey.round:
            extra = note.answer.size - 2 - size - self._shape().size
            if extra not in (0, Evidence.length(size)):
                return False
        return waves.size in (0, 2 * size)

    def hear(self, port: int, message: Message) -> None:
        survey, (waves, note) = self._survey, message
        before = survey.round
        if (missed := survey.hear(port, note)) is not None:
            question = Question.decode(missed, self._problem.size)
            survey.take_over(replace(question, ending=None).encode())
        if survey.round != before:
            self._take_question()
        # Waves in other units are passed over: the last one is held, as through a gap.
        if waves.size and note.frame == self.question.frame_name:
            self.dynamics.agent.ports.incoming[port] = waves.reshape(2, -1)

    def step(self, up: Sequence[bool], seconds: float, hop: float) -> list[Message]:
        """Move on by some seconds, where a message takes `hop`. Return one for each port."""
        waves = None
        if not self.ending:
            hops = min(1.0, seconds / hop)
            self._age += hops
            if self._age >= self.question.window and self._survey.is_due(up):
                self._answer()
            if not self.ending:
                waves = self.dynamics.step(up, seconds, hops)
                self.span = np.maximum(self.span, np.abs(self.x - self._problem.start))
        return self.messages(waves)

    def messages(self, waves: Array | None = None) -> list[Message]:
        name = self.question.frame_name
        return [
            Message(NOTHING if waves is None else waves[port], self._survey.note(port, name))
            for port in self._ports
        ]

    def _take_question(self) -> None:
        name = self.question.frame_name
        self.question = question = Question.decode(self._survey.question, self._problem.size)
        self._age = 0.0
        if self.ending:
            return
        if self._scaled:
            if question.frame and (question.frame_name != name or not self._scaled.frame):
                self._scaled.enter(question.frame)
            self._scaled.restart_record()
        self._testimony = None
        if self._tolerance and self._survey.round.number:
            self._testimony = testify(
                self._problem, question.candidate, self.x, *self.multipliers(), self._tolerance
            )

    def _shape(self) -> Array:
        """Return zeros in the shape of what this agent tells of the scales."""
        size = self._problem.size
        if not self._scaled:
            return NOTHING
        return np.zeros((2, size, size) if self.question.frame else (size + SKETCH_ROWS, size))

    def _answer(self) -> None:
        scales = NOTHING
        if self._scaled and self.question.frame:
            scales = self._scaled.record
        elif self._scaled:
            scales = sketch(self._problem, self.question.candidate.z)
        parts = [self.span, scales.ravel()]
        parts = [part if _is_sendable(part) else np.zeros(part.size) for part in parts]
        if self._testimony and _is_sendable(evidence := self._testimony.evidence.flat()):
            parts.append(evidence)
        if tally := self._survey.answer(np.concatenate(parts)):
            self._survey.ask(self._decide(tally).encode())
            self._take_question()

    def _decide(self, tally: Tally) -> Question:
        """As the leader, end the search, or choose the next candidate and frame."""
        asked, size, shape = self.question, self._problem.size, self._shape()
        span, scales, evidence = np.split(tally.sums, [size, size + shape.size])
        if tally.is_whole and evidence.size:
            ending = verdict(Evidence.of(evidence, size), asked.candidate, self._tolerance)
            if ending:
                return replace(asked, ending=ending)
        frame, name, x = asked.frame, asked.frame_name, self.x
        if self._scaled:
            scales = scales.reshape(shape.shape) / tally.agents
            # Part of a fleet may have no optimum, and better units would only speed its flight.
            if frame and tally.is_whole:
                frame = self._balancer.better(frame, x, *scales)
            elif not frame and (tally.is_whole or self._survey.round.number >= _PATIENCE):
                frame = first_frame(x, scales)
            if frame is not asked.frame:
                name = number_for((name, self._survey.round))
        # News must have time to cross the fleet, as this round's did.
        window = float(np.clip(self._age - asked.window, _SHORTEST_WINDOW, _LONGEST_WINDOW))
        span = np.maximum(asked.candidate.span, span / tally.agents)
        return Question(self._candidate(span), window, None, name, frame)

    def _candidate(self, span: Array) -> Candidate:
        z, start = self._problem.box.clip(self.dynamics.x), self._problem.start
        return Candidate.at(z, start, span, self._tolerance, 1e-3 if self._scaled else 1.0)


def _is_sendable(numbers: Array) -> bool:
    return bool(np.abs(numbers).max(initial=0.0) < _LARGEST_ANSWER)
