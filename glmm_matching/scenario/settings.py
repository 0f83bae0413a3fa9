"""The sections of a scenario that hold settings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from glmm_matching import graph
from glmm_matching.errors import suggestion
from glmm_matching.model.keys import keys_of
from glmm_matching.model.scenario import Battery, Drive, Network, Solver, Wiring
from glmm_matching.parsing.value import Value
from glmm_matching.scenario.reading import read_keys

Section = TypeVar("Section", Battery, Drive, Network, Solver, Wiring)

NETWORK = keys_of(Network)
SOLVER = keys_of(Solver)
DRIVE = keys_of(Drive)
WIRING = keys_of(Wiring)
BATTERY = keys_of(Battery)


def updated(section: Section, fields: Mapping[str, Value], keys: Collection[str]) -> Section:
    """Return the section with the values of those fields that are among `keys`."""
    own = {name: entry for name, entry in fields.items() if name in keys}
    return replace(section, **read_keys(type(section), own))


def read_battery(entry: Value) -> Battery:
    battery = updated(Battery(), entry.mapping("battery", BATTERY), BATTERY)
    if battery.low >= battery.charged:
        raise entry.error(
            f"the battery's 'low' ({battery.low:g}) must be below 'charged' ({battery.charged:g})"
        )
    return battery


def read_network(entry: Value, robots: Sequence[str]) -> Network:
    fields = entry.mapping("network", ("topology", "edges", *NETWORK))
    topology = ""
    if "edges" not in fields:
        topology = fields.get("topology", Value("auto", "")).choice("topology", graph.TOPOLOGIES)
        edges = [(robots[i], robots[j]) for i, j in graph.topology(topology, len(robots))]
    elif "topology" in fields:
        raise fields["edges"].error("give either 'edges' or 'topology', not both")
    else:
        edges = _read_edges(fields["edges"], robots)
    return updated(
        Network(edges=tuple(edges), is_adaptive=topology == "auto", topology=topology),
        fields,
        NETWORK,
    )


def read_pair(entry: Value, what: str, *kinds: tuple[str, Sequence[str]]) -> tuple[str, str]:
    """Read two names, each of which must be among the known ones of its kind."""
    ends = entry.items(what)
    if len(ends) != 2:
        raise entry.error(f"{what} must be [{kinds[0][0]}, {kinds[1][0]}]")
    for end, (kind, known) in zip(ends, kinds, strict=True):
        if end.name() not in known:
            raise end.error(f"unknown {kind} '{end.name()}'; {suggestion(end.name(), known)}")
    return ends[0].name(), ends[1].name()


def _read_edges(entry: Value, robots: Sequence[str]) -> list[tuple[str, str]]:
    edges: dict[frozenset[str], tuple[str, str]] = {}
    for item in entry.items("edges"):
        first, second = read_pair(item, "an edge", ("robot", robots), ("robot", robots))
        if first == second:
            raise item.error(f"this edge joins '{first}' to itself")
        edges.setdefault(frozenset((first, second)), (first, second))
    main, *others = graph.components(robots, edges.values())
    if others:
        cut_off = ", ".join(name for piece in others for name in piece)
        raise entry.error(f"the graph is in pieces: no path joins {main[0]} to {cut_off}")
    return list(edges.values())
