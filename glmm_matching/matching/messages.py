"""What the matcher and the robots say to each other.

Any message may be lost, late or doubled. The matcher repeats its orders until the reports show
that they have arrived.
"""

from dataclasses import dataclass

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.matching.result import Result
from glmm_matching.scenario.model import Target

IDLE = -1
Choices = tuple[int, ...]
"""For each member in order, the index of its target, or IDLE."""


@dataclass(frozen=True)
class Task:
    """Opens a problem. Each member works out its costs now, and holds them."""

    epoch: int
    costs_epoch: int
    """A retry keeps the costs of the first try, since what that has proven rests on them."""
    members: dict[str, int]
    """Names, and boot numbers: a robot that has restarted no longer holds the same costs."""
    targets: tuple[Target, ...]
    places: int
    """How many robots must get a target."""
    source: str
    """A digest of the scenario's targets, by which a new matcher knows its own fleet."""

    def demands(self) -> Array:
        return np.array([min(t.demand, len(self.members)) for t in self.targets], dtype=float)


@dataclass(frozen=True)
class Trial:
    """Asks each member what one assignment costs it, and how it would do at some prices."""

    number: int
    prices: tuple[Array, ...]
    choices: Choices


@dataclass(frozen=True)
class Probe:
    epoch: int
    scale: float
    """The unit of cost for the dynamics. They do not start while it is 0."""
    start: Array
    """The prices to start from, then the price of idling. Empty once all have started."""
    trials: tuple[Trial, ...]


@dataclass(frozen=True)
class Decision:
    task: Task
    result: Result


@dataclass(frozen=True)
class Recall:
    """A restarted matcher asks one robot what the last one said."""

    robot: str


Orders = Task | Probe | Decision | Recall


@dataclass(frozen=True)
class Answer:
    trial: int
    cost: float | None
    """Of the trial's target: 0 for none, and None if the robot cannot take it."""
    floors: tuple[float, ...]
    """min_k (c_k − v_k) for each of the trial's prices. Empty if it can take no target."""
    reach: float | None
    """The highest of the trial's first prices among the targets that it can take."""


@dataclass(frozen=True)
class Memory:
    task: Task
    decision: Decision | None


@dataclass(frozen=True)
class Report:
    robot: str
    boot: int
    sequence: int
    epoch: int
    decided: int
    """The epoch of the newest decision that the robot has."""
    waiting: str
    """What it lacks to work out its costs, in words."""
    costs_changed: bool
    links: dict[str, float]
    """The loss on each edge that works."""
    hop: float
    """Seconds for news to reach a neighbour and be used."""
    spread: float
    """Roughly how much its cheapest targets differ."""
    prices: Array
    shares: tuple[tuple[int, float], ...]
    """z by target, coarsely and only where it is large: finer values would betray the costs."""
    answers: tuple[Answer, ...]
    memory: Memory | None
