"""Each limit in the manual holds exactly: what is on it is read, and what is past it is refused."""

from pathlib import Path

import pytest
from cases import on_a_map
from sheets import save, targets_in

from glmm_matching.errors import InputError
from glmm_matching.scenario.load import load_scenario

MANUAL = (Path(__file__).parents[2] / "docs/scenario.md").read_text(encoding="utf-8")
LINE = {"topology": "line"}


def fleet(**sections):
    return load_scenario(on_a_map([[0, 0]], [[1, 1]]) | sections)


def robot(**keys):
    return fleet(robots=[{"name": "a", "position": [0, 0], **keys}])


def target(**keys):
    return fleet(targets=[{"name": "a", "position": [0, 0], **keys}])


def setting(section, key):
    return lambda value, _: fleet(**{section: {key: value}})


def many(robots, targets, **sections):
    return load_scenario(on_a_map([[0, 0]] * robots, [[0, 0]] * targets, network=LINE, **sections))


def edge_topic(length, _):
    robots = {"a" * 64: [0, 0], "b" * 64: [1, 0]}
    return fleet(robots=robots, ros={"prefix": "/" + "p" * (length - 1 - 129 - 15)})


def squared(cost, _):
    return fleet(targets={"a": [cost**0.5 - 1e-6, 0]}, solver={"metric": "squared"})


def cell(length, folder):
    return targets_in(save(folder, "name,x,y,notes\na,1,2," + "n" * length))


LIMITS = {
    "robots": ("1,000", 1000, lambda n, _: many(n, 0)),
    "rows of costs": ("1,000", 1000, lambda n, folder: load_scenario(save(folder, "5\n" * n))),
    "paper": ("100 with", 100, lambda n, _: many(n, n, solver={"preset": "paper"})),
    "targets": ("10,000", 10_000, lambda n, _: many(1, n)),
    "rows of targets": ("10,000", 10_000, lambda n, folder: targets_in(save(folder, "5,5\n" * n))),
    "columns": ("10,000", 10_000, lambda n, folder: load_scenario(save(folder, "5," * n))),
    "named columns": ("10,000", 10_000, lambda n, f: load_scenario(save(f, "a" + ",5" * n))),
    "demand": ("`demand` | 1,000", 1000, lambda n, _: target(demand=n)),
    "stops": ("stops | 1,000", 1000, lambda n, _: target(then=[[1, 2]] * (n - 1))),
    "priority": ("`priority` | ±1,000", 1000, lambda n, _: target(priority=n)),
    "name": ("64 characters", 64, lambda n, _: target(name="a" * n)),
    "namespace": ("64 characters", 64, lambda n, _: robot(namespace="a" * n)),
    "frame": ("64 characters", 64, lambda n, _: fleet(ros={"frame": "a" * n})),
    "topic": ("120 characters", 120, lambda n, _: fleet(ros={"pose_topic": "a" * n})),
    "edge's topic": ("247 for", 247, edge_topic),
    "coordinate": ("| 10⁹ |", 10**9, lambda n, _: target(position=[0, -n])),
    "radius": ("| 10⁹ |", 10**9, setting("drive", "radius")),
    "speed": ("| 10⁹ |", 10**9, setting("drive", "speed")),
    "arrival": ("| 10⁹ |", 10**9, setting("drive", "tolerance")),
    "cost": ("10¹⁵", 10**15, lambda n, _: fleet(costs=[[-n]])),
    "square": ("10¹⁵", 1e15, squared),
    "range": ("10¹⁵", 10**15, lambda n, _: robot(range=n)),
    "heading": ("±6.3", 6.3, lambda n, _: robot(heading=-n)),
    "delay": ("20 s each", 20.0, setting("network", "delay")),
    "jitter": ("20 s each", 20.0, setting("network", "jitter")),
    "timeout": ("10⁹ s", 10**9, setting("solver", "timeout")),
    "patience": ("10⁹ s", 10**9, setting("solver", "patience")),
    "dwell": ("10⁹ s", 10**9, lambda n, _: target(dwell=n)),
    "loss": ("| 1 |", 1.0, setting("network", "loss")),
    "gap": ("| 1 |", 1.0, setting("solver", "tolerance")),
    "seed": ("2⁵³", 2.0**53, setting("network", "seed")),
    "cell": ("131,072", 131_072, cell),
}


@pytest.mark.parametrize(("words", "limit", "read"), LIMITS.values(), ids=LIMITS)
def test_a_limit(tmp_path, words, limit, read):
    assert words in MANUAL.partition("## Limits")[2]
    assert read(limit, tmp_path)
    with pytest.raises(InputError, match=r"limit|must be (from|1 to)|more than"):
        read(limit + 1 if isinstance(limit, int) else limit * 1.001, tmp_path)


def test_a_table_is_limited_in_size(tmp_path):
    path = save(tmp_path, "1,2\n")
    with path.open("r+b") as file:
        file.truncate(32 * 2**20 + 1)
    with pytest.raises(InputError, match="larger than the limit of 32 MiB"):
        load_scenario(path)


def test_a_mapping_that_holds_itself_is_too_deep():
    data = {}
    data["robots"] = data
    with pytest.raises(InputError, match="deeper than the limit of 20"):
        load_scenario(data)
