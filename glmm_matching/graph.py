"""Undirected graphs: their pieces, and the named topologies."""

from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import TypeVar

import numpy as np

Vertex = TypeVar("Vertex", bound=Hashable)

TOPOLOGIES = ("auto", "ring", "line", "star", "complete")


def components(
    vertices: Iterable[Vertex], edges: Iterable[tuple[Vertex, Vertex]]
) -> list[list[Vertex]]:
    """Return the connected pieces, largest first. Edges to other vertices are ignored."""
    piece_of = {vertex: [vertex] for vertex in vertices}
    for first, second in edges:
        if first in piece_of and second in piece_of and piece_of[first] is not piece_of[second]:
            smaller, larger = sorted((piece_of[first], piece_of[second]), key=len)
            larger += smaller
            piece_of.update(dict.fromkeys(smaller, larger))
    pieces: dict[int, list[Vertex]] = {}
    for vertex, piece in piece_of.items():
        pieces.setdefault(id(piece), []).append(vertex)
    return sorted(pieces.values(), key=len, reverse=True)


def diameter(vertices: Iterable[Vertex], edges: Iterable[tuple[Vertex, Vertex]]) -> int:
    """Return the most hops between two vertices that a path joins."""
    from scipy.sparse.csgraph import shortest_path  # megabytes that a robot's nodes never need

    index = {vertex: number for number, vertex in enumerate(vertices)}
    adjacent = np.zeros((len(index), len(index)))
    for first, second in edges:
        adjacent[index[first], index[second]] = 1
    hops = shortest_path(adjacent, directed=False, unweighted=True)
    return int(hops[np.isfinite(hops)].max())


def circulant(count: int, offsets: Iterable[int]) -> list[tuple[int, int]]:
    """Join each vertex i to i ± offset."""
    pairs = ((i, (i + offset) % count) for offset in offsets for i in range(count))
    return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})


def topology(name: str, count: int) -> list[tuple[int, int]]:
    """Return the edges of one of `TOPOLOGIES`, on the vertices 0 to count − 1."""
    match name:
        case "auto":
            return circulant(count, _short_offsets(count) if count > 5 else [1, 2])
        case "ring":
            return circulant(count, [1])
        case "line":
            return [(i, i + 1) for i in range(count - 1)]
        case "star":
            return [(0, i) for i in range(1, count)]
        case "complete":
            return list(combinations(range(count), 2))
    raise ValueError(f"unknown topology {name!r}")


def _short_offsets(count: int) -> list[int]:
    """Offsets in geometric progression reach any vertex in few hops, like digits in a base.

    With at least four neighbours each, the others stay connected when any two robots die.
    """
    digits = 2 if count <= 30 else 3 if count <= 200 else 4
    return [round(count ** (digit / digits)) for digit in range(digits)]
