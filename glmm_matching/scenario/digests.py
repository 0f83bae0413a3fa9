"""Short digests of the keys on which all robots' files must agree.

A digest depends on values alone: not on how they are written, on the order of targets, or on
Python's version. Keys at their defaults are left out, so a new key changes no digest.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from glmm_matching.maps.grid import load_map
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.target import Target
from glmm_matching.scenario.writing import target_data

Digests = Mapping[str, str]

_LENGTH = 6
_PER_KEY = "targets."


def digests_of(scenario: Scenario) -> dict[str, str]:
    """Return a digest for each key. `targets.dwell` and the like cover one key of all targets."""
    network, solver = scenario.network, scenario.solver
    values = {
        "metric": solver.metric,
        "frame": scenario.frame,
        "map": scenario.map and load_map(scenario.map).digest,
        "preset": solver.preset,
        "lease": solver.lease,
        "tolerance": solver.tolerance,
        "matcher_link": network.matcher_link,
        # A named topology suits any list of robots, such as a newcomer's longer one.
        "topology": network.topology or sorted(map(sorted, network.edges)),
    }
    settings = {name: _digest(value) for name, value in values.items()}
    return settings | _of_targets(scenario.targets)


def differing_keys(own: Digests, other: Digests) -> list[str]:
    """Return the keys on which two files disagree. A key that either lacks is not compared.

    Targets with the same names differ as `targets.dwell` and the like, and others as `targets`.
    """
    keys = [key for key in own if not key.startswith(_PER_KEY) and key in other]
    keys = [key for key in keys if own[key] != other[key]]
    if "targets" in keys and own.get(f"{_PER_KEY}name") == other.get(f"{_PER_KEY}name"):
        per_key = sorted(key for key in {*own, *other} if key.startswith(_PER_KEY))
        if per_key := [key for key in per_key if own.get(key) != other.get(key)]:
            keys = [key for key in keys if key != "targets"] + per_key
    return keys


def target_digest(target: Target) -> str:
    return _digest(target_data(target))


def differing_fields(own: Target, other: Target) -> list[str]:
    """Return the keys in which two versions of a target differ."""
    first, second = _canonical(target_data(own)), _canonical(target_data(other))
    return [key for key in first | second if first.get(key) != second.get(key)]


@lru_cache(maxsize=2)  # a launch asks once for each node
def _of_targets(targets: Iterable[Target]) -> dict[str, str]:
    columns: dict[str, dict[str, Any]] = {}
    for target in targets:
        for key, value in target_data(target).items():
            columns.setdefault(key, {})[target.name] = value
    per_key = {_PER_KEY + key: _digest(column) for key, column in columns.items()}
    return {"targets": _digest(per_key)} | per_key


def _digest(value: object) -> str:
    text = json.dumps(_canonical(value), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_LENGTH]


def _canonical(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, list):
        is_names = all(isinstance(item, str) for item in value)
        return sorted(value) if is_names else [_canonical(item) for item in value]
    if isinstance(value, bool | str) or value is None:
        return value
    # A heading from a quaternion may differ in its last bits from one processor to another.
    return f"{value + 0.0:.12g}"
