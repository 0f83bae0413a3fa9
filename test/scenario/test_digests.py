"""Digests tell files that differ in meaning from those that differ in spelling."""

from dataclasses import replace

import pytest
from floors import two_rooms, write_map

from glmm_matching.model.target import Target
from glmm_matching.ros.agent.settings import AgentSettings, agent_settings
from glmm_matching.ros.common.member_settings import node_digests
from glmm_matching.ros.matcher.settings import matcher_settings
from glmm_matching.scenario.digests import (
    differing_fields,
    differing_keys,
    digests_of,
    target_digest,
)
from glmm_matching.scenario.load import load_scenario

ROBOTS = {"r1": [1, 1], "r2": [1, 1.5], "r3": [0.5, 1]}
TARGETS = {"a": {"x": 1, "y": 0.5, "dwell": 5, "robots": ["r1", "r2"]}, "b": [0.5, 0.5]}
SCENARIO = load_scenario({"robots": ROBOTS, "targets": TARGETS})


def digests(**keys):
    return digests_of(load_scenario({"robots": ROBOTS, "targets": TARGETS} | keys))


@pytest.mark.parametrize(
    ("keys", "differing"),
    [
        ({"solver": {"metric": "squared", "lease": True}}, ["metric", "lease"]),
        ({"solver": {"tolerance": 0.002, "timeout": 5}}, ["tolerance"]),
        ({"ros": {"frame": "world"}}, ["frame"]),
        ({"network": {"matcher_link": "edges", "topology": "line"}}, ["matcher_link", "topology"]),
        ({"targets": TARGETS | {"a": TARGETS["a"] | {"dwell": 6}}}, ["targets.dwell"]),
        ({"targets": TARGETS | {"c": [1, 1]}}, ["targets"]),
        ({"robots": ROBOTS | {"r4": [2, 2]}}, []),
        ({"targets": {"b": ["50cm", 0.5, 0], "a": TARGETS["a"] | {"robots": "r2, r1"}}}, []),
    ],
)
def test_the_keys_that_differ_are_named(keys, differing):
    assert differing_keys(digests(), digests(**keys)) == differing


def test_a_map_counts_by_its_walls_and_not_by_its_path(tmp_path):
    def with_map(folder, door, **keys):
        (tmp_path / folder).mkdir()
        return digests(map=str(write_map(tmp_path / folder, two_rooms(0.5, door), **keys)))

    first = with_map("first", 0.5)
    assert with_map("copy", 0.5, image="other.pgm") == first
    assert differing_keys(first, with_map("narrow", 0.3)) == ["map"]


def test_digests_stay_the_same_from_release_to_release():
    assert (digests()["targets"], digests()["tolerance"]) == ("75527d", "c8473c")


def test_one_target_is_compared_by_its_keys():
    target = Target("a", (0.0, 1.0, 0.0), dwell=5.0)
    assert target_digest(target) == target_digest(Target("a", (-0.0, 1, 0), dwell=5))
    assert differing_fields(target, replace(target, dwell=None, priority=1)) == [
        "dwell",
        "priority",
    ]


def test_nodes_carry_the_digests_and_know_their_own_parameters_better():
    agent = agent_settings(SCENARIO, SCENARIO.robots[0], False)
    assert node_digests(agent) == node_digests(matcher_settings(SCENARIO, False)) == digests()
    for settings in (replace(agent, metric="squared"), AgentSettings(metric="squared")):
        assert differing_keys(digests(), node_digests(settings)) == ["metric"]
