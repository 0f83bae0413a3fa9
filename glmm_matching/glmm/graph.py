"""The communication graph of a general problem."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from glmm_matching.errors import InputError, suggestion
from glmm_matching.glmm.gains import require_positive
from glmm_matching.graph import components, topology

Edge = tuple[int, int]
NAMES = ("ring", "line", "star", "complete")


@dataclass(frozen=True)
class Graph:
    """Undirected edges between agents 0 to N − 1, with their weights and delays.

    `edges` are pairs, or one of `NAMES`, for any number of agents; a star's centre is agent 0.
    `weights` maps an edge to its a_ij; the others take `Gains.a`. `delays` is one number of
    seconds for all, or maps (sender, receiver) to T_ij; the others have none.
    """

    edges: Iterable[Edge] | str
    weights: Mapping[Edge, float] = field(default_factory=dict)
    delays: float | Mapping[Edge, float] = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.edges, str):
            object.__setattr__(self, "edges", _pairs(self.edges))
        elif self.edges not in NAMES:
            raise InputError(f"unknown graph '{self.edges}'; {suggestion(self.edges, NAMES)}")
        if not isinstance(self.weights, Mapping):
            raise InputError(
                f"weights must map edges to numbers, got {self.weights!r}; "
                "a delay is given as delays=..."
            )

    def weight(self, i: int, j: int, default: float) -> float:
        return self.weights.get((i, j), self.weights.get((j, i), default))

    def delay(self, sender: int, receiver: int) -> float:
        if isinstance(self.delays, Mapping):
            return self.delays.get((sender, receiver), 0.0)
        return self.delays

    def neighbours(self, count: int) -> list[list[int]]:
        """Return each agent's neighbours, after checking the graph against `count` agents."""
        found: list[set[int]] = [set() for _ in range(count)]
        edges = topology(self.edges, count) if isinstance(self.edges, str) else self.edges
        for edge in edges:
            if edge[0] == edge[1] or not all(e in range(count) for e in edge):
                raise InputError(f"edge {edge} does not join two of the agents 0 to {count - 1}")
            found[edge[0]].add(edge[1])
            found[edge[1]].add(edge[0])
        pieces = components(range(count), edges)
        if len(pieces) > 1:
            raise InputError(f"the graph is in pieces: {pieces}")
        self._check_labels({(i, j) for i in range(count) for j in found[i]})
        return [sorted(group) for group in found]

    def _check_labels(self, directed: set[Edge]) -> None:
        delayed = self.delays if isinstance(self.delays, Mapping) else {}
        for name, labels in (("weights", self.weights), ("delays", delayed)):
            for edge in labels:
                if edge not in directed:
                    raise InputError(f"{name}: {edge} is not an edge of the graph")
        for (i, j), weight in self.weights.items():
            require_positive(f"the weight of {(i, j)}", weight)
            if self.weights.get((j, i), weight) != weight:
                raise InputError(f"weights: {(i, j)} and {(j, i)} differ, but are one edge")
        for edge in directed:
            delay = self.delay(*edge)
            if not (_is_number(delay) and 0 <= delay < math.inf):
                raise InputError(
                    f"the delay of {edge} must be finite and not negative, got {delay!r}"
                )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) or (isinstance(value, np.ndarray) and value.ndim == 0)


def _pairs(edges: Iterable[Edge]) -> list[Edge]:
    if not isinstance(edges, Iterable):
        raise InputError(f"edges must be pairs of agents, or one of {NAMES}, got {edges!r}")
    pairs = []
    for edge in edges:
        ends = tuple(edge) if isinstance(edge, Iterable) else ()
        if len(ends) != 2 or not all(_is_number(end) and end % 1 == 0 for end in ends):
            raise InputError(f"edge {edge!r} does not join two agents, which are numbered from 0")
        pairs.append((int(ends[0]), int(ends[1])))
    return pairs
