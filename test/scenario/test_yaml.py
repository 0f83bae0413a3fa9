"""Scenario files: what they mean, however they were saved, and what is refused."""

import math
import re
from pathlib import Path

import pytest

from glmm_matching import graph
from glmm_matching.errors import InputError
from glmm_matching.model import limits
from glmm_matching.model.scenario import Drive, Network, Solver, Wiring
from glmm_matching.model.target import Target
from glmm_matching.scenario.load import load_scenario

STORED = Path(__file__).parents[1] / "stored"
CLEAN = """\
robots:
  - {name: no, position: [1e3, 010]}
  - {name: r2, position: [3, 4]}
targets:
  - {name: Süd, position: [40, 7]}
  - {name: 007, position: [9, 9]}
"""


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        path = tmp_path / "fleet.yaml"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return load_scenario(path)

    return from_text


def test_a_stored_version_1_file_opens_whole():
    scenario = load_scenario(STORED / "v1/scenario.yaml")
    first, south, _ = scenario.robots
    assert (first.position, first.heading, first.forbidden) == ((12, 80.5, 0), 1.5, {"gate"})
    assert (south.name, south.namespace, south.range) == ("Süd", "south", 60)
    assert south.costs == {"dock": math.inf, "gate": -3}
    assert first.wiring == Wiring(
        "/mocap/{robot}", "PoseStamped", "start", "lengths", "wheels", True, True
    )
    assert not south.wiring.follower
    assert scenario.targets == (Target("dock", (40, 7, 0)), Target("gate", (9, 9, 2), 2))
    edges = ("r1", "Süd"), ("Süd", "r3")
    assert scenario.network == Network(edges, (0.2, 0.3), 0.05, 0.1, 7, "delayed")
    assert (scenario.solver, scenario.drive) == (Solver("fast", 0.01, 100, 30), Drive(0.2, 0.3))
    assert (scenario.prefix, scenario.frame) == ("/site", "world")


def test_names_stay_text_and_numbers_are_decimal(load):
    scenario = load(CLEAN)
    assert [each.name for each in scenario.robots + scenario.targets] == ["no", "r2", "Süd", "007"]
    assert scenario.robots[0].position == (1000, 10, 0)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_and_line_end(load, encoding, line_end):
    assert load(CLEAN.replace("\n", line_end).encode(encoding)) == load(CLEAN)


def test_a_comments_code_page_does_not_matter(load):
    plain = CLEAN.replace("Süd", "south")
    assert load(f"# Склад\n{plain}".encode("cp1251")) == load(plain)


def test_letter_case_and_anchors(load):
    shouted = CLEAN.replace("robots", "Robots").replace("position", "POSITION")
    assert load(f"---\n{shouted}...\n") == load(CLEAN)
    merged = "robots: [&a {name: a, position: [1, 2], range: 5}, {<<: *a, name: b}]\ntargets: []"
    assert [(r.name, r.range) for r in load(merged).robots] == [("a", 5), ("b", 5)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CLEAN + "netwrok: {}", 7, "unknown key 'netwrok' in the scenario; did you mean 'network'"),
        (CLEAN + "robots: []", 7, "the key 'robots' is repeated"),
        (CLEAN + "version: 2\nnews: 1", 7, "this release reads version 1, not 2"),
        (CLEAN.replace("r2", "no"), 3, "duplicate robot name 'no'"),
        (CLEAN.replace("r2", "r 2"), 3, "'r 2' cannot be a ROS namespace"),
        (CLEAN.replace("[3, 4]", "[.nan, 4]"), 3, "must be a number, got '.nan'"),
        (CLEAN.replace("[3, 4]", "[3]"), 3, "2 or 3 numbers, got 1"),
        (CLEAN.replace(", position: [3, 4]", ""), 3, "'r2' has no position"),
        (CLEAN.replace("[9, 9]", "[9, 9], demand: 1.5"), 6, "demand must be a whole number"),
        (CLEAN + "network: {edges: []}", 7, "the graph is in pieces: no path joins no to r2"),
        (CLEAN + "network: {edges: [[no, r3]]}", 7, "unknown robot 'r3'"),
        (CLEAN + "network: {delay: [3, 2]}", 7, "one number of seconds, or [low, high]"),
        (CLEAN + "network: {loss: 30}", 7, "loss must be from 0 to 1"),
        (CLEAN + "forbidden: [[no, Sud]]", 7, "did you mean 'Süd'"),
        (CLEAN + "costs: [[1, 2], [3]]", 7, "1 costs for 2 targets"),
        (CLEAN + "costs: [[1, 2], [3, 1e999]]", 7, "a cost must be from"),
        (CLEAN + "costs: nowhere.csv", 7, "there is no file"),
        (CLEAN + "ros: {pose_topic: $(x)}", 7, "is not a ROS name"),
        (CLEAN + "forbidden: [[no, 007]]\nsolver: {preset: paper}", 8, "paper preset cannot"),
        (CLEAN + "solver:\n\ttimeout: 1", 8, "indent with spaces, not tabs"),
        (CLEAN + "solver: !!python/object:os.system {}", 7, "is not supported"),
        (CLEAN + "---\n" + CLEAN, 8, "a second YAML document"),
        ("robots: []\ntargets: []", 1, "at least one robot"),
        ("robots: [{name: a, position: [1, 2]}]", 1, "has no 'targets'"),
        ("robots: " + "[" * 50, 1, "nested deeper than the limit"),
        ("robots: " + "[" * 100_000, 1, "nest"),  # libyaml may reach its own limit first
        ("robots: &a [*a]", 1, "names no finished anchor"),
        (CLEAN.replace("Süd", "Цель").encode("cp1251"), 5, "the code page is unknown"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_a_mistake_is_named_with_its_line(load, text, line, cause):
    with pytest.raises(InputError, match=rf"fleet\.yaml:{line}: .*{re.escape(cause)}"):
        load(text)


def test_what_is_past_a_limit_is_refused(load):
    laughs = "".join(f"k{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 30))
    robots = ", ".join(["{}"] * (limits.MAX_ROBOTS + 1))
    for text, cause in (
        (f"k0: &a0 x\n{laughs}", "values, aliases expanded"),
        (f"robots: [{robots}]\ntargets: []", "1001 robots are more than the limit"),
        (CLEAN + "#" * limits.MAX_YAML_BYTES, "larger than the limit of 4 MiB"),
    ):
        with pytest.raises(InputError, match=cause):
            load(text)


@pytest.mark.parametrize(("count", "most_hops"), [(1, 0), (5, 2), (20, 4), (100, 6), (1000, 10)])
def test_the_auto_graph_is_whole_sparse_and_short(count, most_hops):
    edges = graph.topology("auto", count)
    assert len(graph.components(range(count), edges)) == 1
    assert len(edges) <= 4 * count
    assert graph.diameter(range(count), edges) <= most_hops
