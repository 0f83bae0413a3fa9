"""A field that the model declares reaches every way in and out. None is named here one by one."""

from dataclasses import MISSING, fields, replace
from pathlib import Path

import pytest
from sheets import ONE, keys, robots_in, sample, save, targets_in

from glmm_matching.model.edit import Edit, TargetChange
from glmm_matching.model.keys import Form, keys_of
from glmm_matching.model.scenario import Battery, Drive, Network, RobotSpec, Solver, Wiring
from glmm_matching.model.target import Stop, Target
from glmm_matching.network import codec
from glmm_matching.ros.agent.settings import agent_scenario, agent_settings, robot_of
from glmm_matching.ros.bringup.fleet import robot_nodes
from glmm_matching.ros.matcher.settings import matcher_scenario, matcher_settings
from glmm_matching.scenario.digests import differing_keys, digests_of
from glmm_matching.scenario.edit import read_edit
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.writing import edit_text, given_keys

BARE = Target("a", (0.0, 0.0, 0.0))
READ_BY_HAND = {
    Stop: {"position"},
    Target: {"name", "position"},
    RobotSpec: {"name", "namespace", "position", "forbidden", "costs", "wiring"},
    Network: {"edges", "is_adaptive", "topology"},
}
RECORDS = (Stop, Target, RobotSpec, Wiring, Network, Solver, Drive, Battery)


def with_key(record, name):
    """Return a scenario in which the first robot or target has a sample value for this key."""
    item = ONE[0] | {name: sample(keys_of(record)[name])}
    able = {"name": "b", "position": [1, 0], "capabilities": ["a", "b"]}
    robots, targets = ([item], ONE) if record is RobotSpec else (ONE, [item])
    return load_scenario({"robots": [*robots, able], "targets": targets})


@pytest.mark.parametrize("record", RECORDS)
def test_every_field_is_declared_and_documented(record):
    undeclared = {spec.name for spec in fields(record)} - keys_of(record).keys()
    assert undeclared == READ_BY_HAND.get(record, set())
    assert all(s.default is not MISSING for s in fields(record) if s.name in keys_of(record))
    page = (Path(__file__).parents[2] / "docs/scenario.md").read_text(encoding="utf-8")
    assert [name for name in keys_of(record) if f"| `{name}` |" not in page] == []


@keys(Target)
def test_a_targets_key_reaches_edits_parameters_digests_and_the_wire(name):
    scenario = with_key(Target, name)
    (target,) = scenario.targets
    assert given_keys(target)[name] == sample(keys_of(Target)[name])

    edit = Edit((target,), change=(TargetChange(replace(target, name="b"), (name,)),))
    again = read_edit(edit_text(edit))
    assert again.add == (target,)
    assert again.change[0].applied_to(BARE) == target
    assert codec.unpack(codec.pack(edit), Edit) == codec.decode(codec.encode(edit), Edit) == edit
    assert read_edit(f'{{"add": [{codec.encode_bare(target)}]}}').add == (target,)

    assert matcher_scenario(matcher_settings(scenario, False)).targets == (target,)
    plain = digests_of(replace(scenario, targets=(BARE,)))
    assert f"targets.{name}" in differing_keys(digests_of(scenario), plain)


@keys(RobotSpec)
def test_a_robots_key_reaches_its_agent(name):
    scenario = with_key(RobotSpec, name)
    robot = scenario.robots[0]
    assert given_keys(robot)[name] == sample(keys_of(RobotSpec)[name])
    settings = agent_settings(scenario, robot, False)
    assert agent_scenario(settings, robot_of(settings, RobotSpec("a", "a"))).robots[0] == robot


@keys(Wiring)
def test_a_ros_key_reaches_one_of_the_robots_nodes(name):
    def nodes(ros):
        scenario = load_scenario({"robots": ONE, "targets": ONE, "ros": ros})
        return robot_nodes(scenario, scenario.robots[0])

    usual = {"follower": name != "follower"}
    assert nodes(usual | {name: sample(keys_of(Wiring)[name])}) != nodes(usual)


def cells(name, value):
    if isinstance(value, dict):
        inner = dict(zip("xyz", value["position"], strict=True)) | value
        return {f"{name}_{key}": item for key, item in inner.items() if key != "position"}
    return {name: " ".join(value) if isinstance(value, list) else value}


@pytest.mark.parametrize(
    ("record", "name"), [(record, n) for record in (Target, RobotSpec) for n in keys_of(record)]
)
def test_a_key_has_a_column(tmp_path, record, name):
    key = keys_of(record)[name]
    value = sample(key)
    row = {"name": "a", "x": 0, "y": 0} | cells(name, value[0] if key.form is Form.STOPS else value)
    path = save(tmp_path, f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    (read,) = targets_in(path) if record is Target else robots_in(path)
    assert given_keys(read)[name] == value
