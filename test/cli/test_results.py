"""What `solve` and `run` make of a scenario: warnings, paths, dwells, outcomes and Ctrl-C."""

import json
import math
import subprocess
import sys
from importlib.util import find_spec
from itertools import pairwise

import pytest
import yaml
from cases import on_a_map, standard
from PIL import Image
from sheets import save

from glmm_matching.cli.main import main, parser
from glmm_matching.cli.output import CommandOutput
from glmm_matching.sim.outcome import Outcome
from glmm_matching.sim.solve import solve

OUTCOME = Outcome({"t1": ("r1", "r2")}, {"t2": "no way"}, {"r1": (3, -0.001, 0), "r2": (9, 0, 2)})


@pytest.fixture
def saved(tmp_path):
    return lambda data: str(save(tmp_path, yaml.safe_dump(data), "fleet.yaml"))


@pytest.fixture
def walled(tmp_path):
    """A room of 6 m by 4 m, with a wall at x = 3 m that ends at y = 3 m."""
    image = Image.new("L", (60, 40), 255)
    image.paste(0, (29, 10, 31, 40))
    image.save(tmp_path / "room.png")
    keys = {"image": "room.png", "resolution": 0.1, "origin": [0, 0, 0], "negate": 0}
    thresholds = {"occupied_thresh": 0.65, "free_thresh": 0.25}
    return save(tmp_path, yaml.safe_dump(keys | thresholds), "room.yaml").name


MATCH = "import sys; from glmm_matching.api import match; match(sys.argv[1])"


@pytest.mark.parametrize(
    "program",
    [
        ["-m", "glmm_matching", "solve", "--json"],
        ["-c", MATCH],
        pytest.param(
            ["-c", f"import launch; {MATCH}"],  # which takes over Python's logging
            marks=pytest.mark.skipif(not find_spec("launch_ros"), reason="needs launch_ros"),
        ),
    ],
    ids=["command", "Python", "launch"],
)
def test_a_warning_reaches_standard_error_once(saved, tmp_path, program):
    save(tmp_path, "id,x,y,battery\nr1,0,0,91\n")
    path = saved({"robots": "sheet.csv", "targets": {"a": [3, 4]}})
    ended = subprocess.run([sys.executable, *program, path], capture_output=True, check=True)
    assert ended.stderr.count(b"sheet.csv:1: warning: skipped the column 'battery'") == 1
    assert b"battery" not in ended.stdout


def test_with_a_map_the_result_has_paths(saved, walled, capsys):
    data = on_a_map([[2, 1], [0.5, 0.5]], [[4, 1]], map=walled, forbidden=[["r2", "t1"]])
    assert main(["solve", saved(data), "--json"]) == 0
    ((robot, path),) = json.loads(capsys.readouterr().out)["paths"].items()
    assert (robot, path[0], path[-1]) == ("r1", [2, 1], [4, 1])
    assert 2 * math.hypot(1, 2) < sum(math.dist(*leg) for leg in pairwise(path)) < 5.5


@pytest.mark.parametrize(
    ("robot", "target", "cause"),
    [
        ([3, 1], [4, 1], "fleet.yaml: robot 'r1' at (3, 1) is inside a wall"),
        ([2, 1], [7, 1], "fleet.yaml: target 't1' at (7, 1) is off the map"),
    ],
)
def test_places_are_checked_against_the_map(saved, walled, capsys, robot, target, cause):
    assert main(["solve", saved(on_a_map([robot], [target], map=walled))]) == 2
    assert cause in capsys.readouterr().err


def test_with_dwells_solve_gives_the_first_assignment(saved, capsys):
    targets = {"near": {"x": 3, "y": 4, "dwell": 0}, "far": {"x": 9, "y": 9, "dwell": 5}}
    assert main(["solve", saved({"robots": {"r1": [0, 0]}, "targets": targets}), "--json"]) == 0
    output = capsys.readouterr()
    result = json.loads(output.out)
    assert (result["assignment"], result["unserved"]) == ({"r1": "near"}, ["far"])
    assert not result.keys() & {"done", "failed", "positions", "paths"}
    assert "this is the first assignment" in output.err


def finish(path, *flags):
    reporter = CommandOutput(parser().parse_args(["run", *flags]), path)
    solve(reporter.scenario, reporter.watch)
    return reporter.finish(OUTCOME)


def test_the_outcome_of_a_run_is_in_the_object_and_in_the_table(saved, capsys):
    path = saved(on_a_map([[0, 0], [9, 0]], [[3, 0], [9, 1]]))
    assert finish(path, "--json") == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["done"], result["failed"]) == ({"t1": ["r1", "r2"]}, {"t2": "no way"})
    assert (result["positions"]["r2"], result["cost"]) == ([9, 0, 2], 4)
    finish(path)
    assert capsys.readouterr().out.splitlines()[:8] == [
        "robot  target  ended at",
        "r1     t1      3.00, 0.00",
        "r2     t2      9.00, 0.00, 2.00",
        "",
        "done    t1  by r1, r2",
        "failed  t2  no way",
        "",
        "cost        4",
    ]


@pytest.mark.parametrize(
    ("robots", "words"), [(12, "the best assignment so far"), (0, "before the first assignment")]
)
def test_ctrl_c_prints_the_best_so_far(saved, capsys, monkeypatch, robots, words):
    watch = CommandOutput.watch

    def watch_until_ctrl_c(reporter, status):
        watch(reporter, status)
        if len(status.best.assignment) == robots:
            raise KeyboardInterrupt

    monkeypatch.setattr(CommandOutput, "watch", watch_until_ctrl_c)
    assert main(["solve", saved(standard(0, 12)), "--json", "--tolerance", "0"]) == 130
    output = capsys.readouterr()
    result = json.loads(output.out)
    assert not result["certified"]
    assert len(result["assignment"]) == robots
    assert words in output.err
