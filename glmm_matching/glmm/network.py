"""The communication graph of a general problem."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from glmm_matching.errors import InputError
from glmm_matching.glmm.gains import require_positive
from glmm_matching.graph import components

Edge = tuple[int, int]


@dataclass(frozen=True)
class Graph:
    """Undirected edges between agents 0 to N − 1, with their weights and delays.

    `weights` maps an edge to its a_ij; the others take `Gains.a`. `delays` is one number of
    seconds for all, or maps (sender, receiver) to T_ij; the others have none.
    """

    edges: Iterable[Edge]
    weights: Mapping[Edge, float] = field(default_factory=dict)
    delays: float | Mapping[Edge, float] = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "edges", [tuple(edge) for edge in self.edges])

    def weight(self, i: int, j: int, default: float) -> float:
        return self.weights.get((i, j), self.weights.get((j, i), default))

    def delay(self, sender: int, receiver: int) -> float:
        if isinstance(self.delays, Mapping):
            return self.delays.get((sender, receiver), 0.0)
        return self.delays

    def neighbours(self, count: int) -> list[list[int]]:
        """Return each agent's neighbours, after checking the graph against `count` agents."""
        found: list[set[int]] = [set() for _ in range(count)]
        for edge in self.edges:
            if len(edge) != 2 or edge[0] == edge[1] or not all(e in range(count) for e in edge):
                raise InputError(f"edge {edge} does not join two of the agents 0 to {count - 1}")
            found[edge[0]].add(edge[1])
            found[edge[1]].add(edge[0])
        pieces = components(range(count), self.edges)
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
            if not 0 <= self.delay(*edge) < math.inf:
                raise InputError(f"the delay of {edge} must be finite and not negative")
