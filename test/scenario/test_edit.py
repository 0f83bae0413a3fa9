"""Edits to a running fleet's targets."""

import json
import re

import pytest

from glmm_matching.errors import InputError
from glmm_matching.model.edit import Edit
from glmm_matching.model.target import Target
from glmm_matching.scenario.edit import EditError, read_edit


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


def test_a_change_keeps_what_it_does_not_name_and_null_resets():
    old = Target("a", (1, 2, 0), heading=1, dwell=5, priority=3)
    edit = read_edit("{change: {a: {x: 4, y: 4, heading: null}}, retire: [r2], id: 17}")
    assert edit.change[0].applied_to(old) == Target("a", (4, 4, 0), dwell=5, priority=3)
    assert (edit.retire, edit.id) == (("r2",), "17")
    (work,) = read_edit("change: [{name: a, work: load}]").change
    assert [work.applied_to(t).dwell for t in (old, Target("a", None))] == [5, 0]


@pytest.mark.parametrize(
    ("text", "target", "label"),
    [
        ("{add: [{name: bay, positon: [3, 1]}], id: e1}", "bay", "e1"),
        ("{add: [{x: 1, y: 1}, {ID: bay, x: 1}]}", "bay", ""),
        ("{add: {bay: {dwel: 1}}, Id: e2}", "bay", "e2"),
        ("{add: {name: bay, position: [1, 2]}}", "bay", ""),
        ("{change: [{name: bay}], id: [e3]}", "bay", ""),
        ("{remove: bay, id: e4}", "bay", "e4"),
        ("{retire: [r1, r1], id: e5}", None, "e5"),
        ("{add: [{name: bay", None, ""),
    ],
)
def test_a_refusal_carries_the_name_and_the_id_that_could_be_read(text, target, label):
    with pytest.raises(EditError) as caught:
        read_edit(text)
    assert (caught.value.target, caught.value.id) == (target, label)
