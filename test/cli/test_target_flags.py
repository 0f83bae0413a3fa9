"""The commands add and change: their flags, and what they do to a real fleet."""

import json
import shlex
import sys

import pytest
from cases import on_a_map
from sheets import keys, sample, warns

from glmm_matching.cli.main import main, parser
from glmm_matching.cli.target_flags import flag, given_fields
from glmm_matching.model.keys import Form, keys_of
from glmm_matching.model.target import Stop, Target
from glmm_matching.parsing.value import Value
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.places import read_target
from glmm_matching.scenario.writing import given_keys


def target_of(*words):
    return read_target(Value(given_fields(parser().parse_args(words)), "add"), True)


@keys(Target)
@pytest.mark.parametrize("command", ["add", "change"])
def test_each_key_has_a_flag(command, name):
    key = keys_of(Target)[name]
    value = sample(key)
    items = value if key.form in (Form.NAMES, Form.STOPS) else [value]
    texts = [item if isinstance(item, str) else json.dumps(item) for item in items]
    words = [word for text in texts for word in (flag(name), text)]
    assert given_keys(target_of(command, "a", "1", "2", *words))[name] == value


def test_stops_and_names_are_written_as_words():
    line = "add a 1 2 --then -3 4 work=unload yaw=0 --then 5,6,dwell=1min --requires 'lift, arm'"
    target = target_of(*shlex.split(line))
    assert target.then == (Stop((-3, 4, 0), 0, 0, "unload"), Stop((5, 6, 0), dwell=60))
    assert target.requires == ("lift", "arm")


def test_a_height_that_may_be_a_heading_is_questioned():
    with warns("Z: warning: 1.57 is read as a height; for a heading, give --heading"):
        target_of("add", "a", "1", "2", "1.57")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("add a 1 2 --then 3", "--then: position must have 2 or 3 numbers"),
        ("add a 1 2 --then 3 4 wrk=a", "--then: unknown key 'wrk'"),
        ("add a 1 2 --work a/b", "--work: work 'a/b' cannot be part of a service's name"),
        ("change a", "change: the change of 'a' gives no key to change"),
        ("change a 1", "X Y: a position needs both x and y"),
        ("change a --unset dwel", "--unset: unknown key 'dwel'; did you mean 'dwell'?"),
        ("change a --dwell 1 --unset dwell", "--unset: give either --dwell or --unset dwell"),
    ],
)
def test_a_bad_flag_is_named_before_any_fleet_is_sought(capsys, line, cause):
    assert main(line.split()) == 2
    assert capsys.readouterr().err.startswith(f"glmm-matching: {cause}")


def test_change_keeps_the_other_keys_and_add_says_which_it_drops(rig):
    data = on_a_map([[0, 0]], [[0.2, 0]], drive={"radius": 0.18, "speed": 0.5})
    data["targets"][0] |= {"heading": 0.5, "dwell": 900, "priority": 2}
    rig.host(fleet_nodes(load_scenario(data)), without=("monitor", "actions"))
    statuses = rig.record_json("/glmm/status")

    def run(line):
        program = rig.programs.start(sys.executable, "-m", "glmm_matching", *line.split())
        rig.wait(lambda: program.poll() is not None)
        return program.output

    assert run("change t1 0.3 0 --unset priority") == "changed t1\n"
    changed = {"position": [0.3, 0, 0], "heading": 0.5, "dwell": 900, "priority": 0}
    rig.wait(lambda: statuses and changed.items() <= statuses[-1]["targets"][0].items())
    output = run("add t1 0.2 0 --dwell 0 --wait")
    assert "dropped its heading 0.5. To keep the other keys, use: glmm-matching change t1" in output
    assert output.endswith("changed t1\nt1 is done, by r1\n")
