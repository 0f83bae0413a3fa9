"""Edits to a running fleet's targets."""

import json
import re

import pytest

from glmm_matching.errors import InputError
from glmm_matching.model.edit import Edit
from glmm_matching.model.target import Target
from glmm_matching.scenario.edit import read_edit


def test_yaml_and_json_mean_the_same():
    bay = {"name": "Süd", "position": [1, 2], "demand": 2, "heading": 1.5, "dwell": 0}
    expected = Edit((Target("Süd", (1, 2, 0), 2, 1.5, 0),), ("007",))
    assert read_edit(json.dumps({"add": [bay], "remove": ["007"]})) == expected
    assert read_edit(f"add:\n  - {bay}\nremove: [007]") == expected


def test_names_and_positions_may_be_left_out():
    two = read_edit("add: [{position: [1, 2]}, {position: [3, 4]}]").add
    assert two == (Target("", (1, 2, 0)), Target("", (3, 4, 0)))
    assert read_edit("add: [{name: a}]", needs_position=False).add == (Target("a", None),)


def test_a_file_is_never_read(tmp_path):
    path = tmp_path / "targets.csv"
    path.write_text("name,x,y\na,1,2\n")
    for text in (f"add: {path}", f"add: [{path}]", str(path)):
        with pytest.raises(InputError, match="must be a"):
            read_edit(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("{add: [], remove: []}", "the edit is empty"),
        ("{ad: []}", "did you mean 'add'"),
        ("{add: [", "not valid YAML"),
        ("add: [{name: a}]", "'a' has no position"),
        ("add: [{demand: 2}]", "this target has no position"),
        ("add: [{position: [1e12, 0]}]", "a position must be from"),
        ("remove: [a, a]", "duplicate target name 'a'"),
        ("add: [&a {name: a, position: [1, 2]}, *a]", "duplicate target name 'a'"),
        ("{add: [{name: a, position: [1, 2]}], remove: [a]}", "both added and removed"),
        (f"remove: {list(range(10_001))}", "more than the limit of 10000"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_edit_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=rf"^edit.*{re.escape(cause)}"):
        read_edit(text)
