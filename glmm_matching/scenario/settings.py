"""The sections of a scenario that hold settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from glmm_matching import graph
from glmm_matching.errors import suggestion
from glmm_matching.model.limits import MAX_COORDINATE, MAX_DELAY, MAX_SECONDS, MAX_SEED
from glmm_matching.model.scenario import (
    MATCHER_LINKS,
    METRICS,
    POSE_TYPES,
    PRESETS,
    Drive,
    Network,
    Solver,
    Wiring,
)
from glmm_matching.parsing.units import LENGTH, SHARE, SPEED, TIME
from glmm_matching.parsing.value import Value
from glmm_matching.scenario import ros_names

Section = TypeVar("Section", Drive, Network, Solver, Wiring)
Readers = Mapping[str, Callable[[Value, str], Any]]


def _delay(entry: Value, key: str) -> tuple[float, float]:
    ends = entry.value if isinstance(entry.value, list) else [entry, entry]
    seconds = [end.number(key, 0, MAX_DELAY, units=TIME) for end in ends]
    if len(seconds) != 2 or seconds[0] > seconds[1]:
        raise entry.error(f"{key} must be one number of seconds, or [low, high]")
    return seconds[0], seconds[1]


NETWORK: Readers = {
    "delay": _delay,
    "jitter": lambda entry, key: entry.number(key, 0, MAX_DELAY, units=TIME),
    "loss": lambda entry, key: entry.number(key, 0, 1, units=SHARE),
    "seed": lambda entry, key: entry.whole(key, 0, MAX_SEED),
    "matcher_link": lambda entry, key: entry.choice(key, MATCHER_LINKS),
}
SOLVER: Readers = {
    "preset": lambda entry, key: entry.choice(key, PRESETS),
    "tolerance": lambda entry, key: entry.number(key, 0, 1, units=SHARE),
    "timeout": lambda entry, key: entry.positive(key, MAX_SECONDS, TIME),
    "patience": lambda entry, key: entry.number(key, 0, MAX_SECONDS, True, TIME),
    "metric": lambda entry, key: entry.choice(key, METRICS),
    "lease": Value.flag,
}
DRIVE: Readers = {
    "radius": lambda entry, key: entry.positive(key, MAX_COORDINATE, LENGTH),
    "speed": lambda entry, key: entry.positive(key, MAX_COORDINATE, SPEED),
    "tolerance": lambda entry, key: entry.positive(key, MAX_COORDINATE, LENGTH),
}
WIRING: Readers = {
    "pose_topic": ros_names.topic,
    "pose_type": lambda entry, key: entry.choice(key, POSE_TYPES),
    "odom_frame": Value.name,
    "cost_topic": ros_names.topic,
    "cmd_vel_topic": ros_names.topic,
    "stamped_cmd_vel": Value.flag,
    "follower": Value.flag,
    "goal_action": ros_names.topic,
    "base_frame": Value.name,
}


def updated(section: Section, fields: Mapping[str, Value], readers: Readers) -> Section:
    """Return the section with those fields read that `readers` knows."""
    values = {key: readers[key](entry, key) for key, entry in fields.items() if key in readers}
    return replace(section, **values)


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
    return updated(Network(edges=tuple(edges), is_adaptive=topology == "auto"), fields, NETWORK)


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
