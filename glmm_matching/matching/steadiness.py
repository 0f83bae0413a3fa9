"""Ways to give robots their old targets back, so that a tie never makes them swap."""

from collections.abc import Iterator

from glmm_matching.arrays import Array
from glmm_matching.matching.messages import IDLE, Choices

Move = dict[int, int]
"""New targets for a few robots. It fills as many places as before, and overfills none."""


def returns(choices: Choices, standing: Choices, demands: Array) -> Iterator[Move]:
    """Yield the moves that bring robots back to their standing targets, whole chains first."""
    displaced = [r for r, old in enumerate(standing) if old not in (IDLE, choices[r])]
    for longest in (len(choices), 1):
        for robot in displaced:
            move = _chain(robot, choices, standing, demands, longest)
            # An idle robot that takes a free place would fill one more than can be filled.
            if [choices[r] for r in move].count(IDLE) == list(move.values()).count(IDLE):
                yield move


def _chain(head: int, choices: Choices, standing: Choices, demands: Array, longest: int) -> Move:
    """The head goes back and pushes out a newcomer, who goes back in turn, and so on."""
    move: Move = {}
    robot = head
    while standing[robot] != IDLE and len(move) < longest:
        target = move[robot] = standing[robot]
        holders = [r for r, choice in enumerate(choices) if move.get(r, choice) == target]
        if len(holders) <= demands[target]:
            return move
        robot = next(r for r in holders if standing[r] != target)
    return move | {robot: choices[head]}
