"""The tutorial's files are saved and its commands are run, and they print what it says."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from glmm_matching.scenario.load import load_scenario

PAGE = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
PROGRAMS = {"glmm-matching": [sys.executable, "-m", "glmm_matching"], "python": [sys.executable]}


@pytest.fixture(autouse=True)
def saved_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text, name in re.findall(r"```\w+\n(# (\w+\.\w+)\n.*?)```", PAGE, re.S):
        (tmp_path / name).write_text(text, encoding="utf-8")


def commands(*steps):
    """Return the words of each command in these steps, with the output that is promised."""
    text = "".join(re.split(r"(?m)^## ", PAGE)[step] for step in steps)
    sessions = "".join(re.findall(r"```console\n(.*?)```", text, re.S))
    found = [part.split("\n", 1) for part in re.split(r"(?m)^\$ ", sessions)[1:]]
    assert found
    return [(shlex.split(line), output) for line, output in found]


def wording(output):
    """Return the lines without their figures, which change whenever the method is tuned."""
    lines = (re.sub(r"(?<!\w)\d[\d.]*(e-\d+)?", "#", line) for line in output.splitlines())
    return sorted(" ".join(line.split()) for line in lines)


def test_the_steps_that_need_no_fleet(programs):
    for (name, *arguments), promised in commands(2, 3, 4):
        program = programs.start(*PROGRAMS[name], *arguments)
        assert program.wait() == 0, program.output
        assert wording(program.output) == wording(promised)
    assert Path("first.png").exists()
    assert load_scenario("real.yaml").robots[0].wiring.goal_action


def test_targets_are_sent_to_a_running_fleet(rig):
    from glmm_matching.ros.bringup.fleet import fleet_nodes

    nodes = fleet_nodes(load_scenario("patrol.yaml"))
    rig.host(nodes, without=("monitor", "actions"))
    for (name, *arguments), promised in commands(5):
        program = rig.programs.start(*PROGRAMS[name], *arguments)
        rig.wait(lambda program=program: program.poll() is not None)
        assert wording(program.output) == wording(promised)
