"""The `glmm-matching` command."""

import json
import os
import signal
import subprocess
import sys

import pytest
import yaml
from cases import on_a_map, standard
from PIL import Image
from programs import PATIENCE

from glmm_matching.cli import files
from glmm_matching.cli.main import main
from glmm_matching.errors import InputError
from glmm_matching.ros.bringup.confinement import confine

COMMAND = sys.executable, "-m", "glmm_matching"


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "fleet.yaml"
        path.write_text(yaml.safe_dump(data), encoding="utf-8")
        return str(path)

    return save


def test_solve_prints_a_table_that_names_the_idle_and_the_unserved(saved, capsys):
    data = on_a_map([[0, 0], [9, 0]], [[3, 4], [50, 0]], forbidden=[["r1", "t2"], ["r2", "t2"]])
    assert main(["solve", saved(data)]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[:3] == [["robot", "target"], ["r1", "t1"], ["r2", "(idle)"]]
    assert lines[4:6] == [["unserved", "t2"], ["cost", "5"]]
    assert [line[0] for line in lines[6:]] == ["proven", "certified"]


def test_solve_takes_a_bare_matrix_and_prints_one_object(tmp_path, capsys):
    (tmp_path / "costs.csv").write_text("4,1,3\n2,0,5\n3,2,2\n")
    assert main(["solve", str(tmp_path / "costs.csv"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["assignment"] == {"r1": "t2", "r2": "t1", "r3": "t3"}
    assert (result["cost"], result["unserved"], result["certified"]) == (5, [], True)
    assert 0 <= result["gap"] <= 0.005 < result["time"]


def test_a_time_out_exits_3_with_the_best_so_far(saved, capsys):
    assert main(["solve", saved(standard(0, 20)), "--timeout", "3", "--json"]) == 3
    output = capsys.readouterr()
    result = json.loads(output.out)
    assert not result["certified"]
    assert len(set(result["assignment"].values())) == 20
    assert "no certificate within 3 s" in output.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--tolerance", "nan"], "--tolerance: tolerance must be a number"),
        (["--timeout", "0"], "--timeout: timeout must be more than 0"),
        (["--plot", "nowhere/a.png"], "there is no folder 'nowhere'"),
        (["--plot", "fleet.yaml"], "the name must end in .png"),
    ],
)
def test_a_bad_flag_exits_2(saved, capsys, flags, cause):
    assert main(["solve", saved(standard(0)), "--json", *flags]) == 2
    output = capsys.readouterr()
    assert cause in output.err
    assert output.out == ""


@pytest.mark.parametrize("command", ["solve", "run"])
def test_a_bad_scenario_exits_2(saved, capsys, command):
    path = saved({"robots": [], "tragets": []})
    assert main([command, path]) == 2
    assert f"{path}:2: unknown key 'tragets'" in capsys.readouterr().err


def test_a_plot_takes_any_names(saved, tmp_path):
    data = standard(0)
    data["targets"][0]["name"] = r"$\frac$ <b>"
    assert main(["solve", saved(data), "--plot", str(tmp_path / "plot.png")]) == 0
    with Image.open(tmp_path / "plot.png") as picture:
        assert len(picture.getcolors(10**6)) > 100


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path = tmp_path / "plot.png"
    path.write_text("old")

    def fill_the_disk():
        with files.replacing(path) as file:
            file.write(b"half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        fill_the_disk()
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_progress_shows_on_a_terminal(saved):
    screen, terminal = os.openpty()
    subprocess.run([*COMMAND, "solve", saved(standard(0))], stderr=terminal, check=True)
    assert b"s  waiting" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_a_demo_is_confined_whatever_the_environment_says(monkeypatch):
    environment = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "ROS_STATIC_PEERS": "robot.invalid",
        "RMW_IMPLEMENTATION": "rmw_zenoh_cpp",
    }
    monkeypatch.setattr(os, "environ", environment)
    assert confine() == environment["ROS_DOMAIN_ID"] != "0"
    assert environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert not environment.keys() & {"ROS_STATIC_PEERS", "RMW_IMPLEMENTATION"}


def test_run_drives_until_all_have_arrived(rig, saved, tmp_path):
    data = on_a_map([[0, 0], [4, 0]], [[1, 1], [3, 1]], drive={"speed": 2, "radius": 0.2})
    program = rig.programs.start(*COMMAND, "run", saved(data), "--animate", tmp_path / "run.gif")
    assert program.wait(PATIENCE) == 0
    assert "all arrived" in program.output
    with Image.open(tmp_path / "run.gif") as animation:
        assert animation.n_frames > 5


def test_run_until_matched_prints_one_object(rig, saved):
    path = saved(on_a_map([[0, 0], [9, 0]], [[8, 1], [1, 1]]))
    output = subprocess.check_output([*COMMAND, "run", path, "--until", "matched", "--json"])
    assert json.loads(output)["assignment"] == {"r1": "t2", "r2": "t1"}


def test_ctrl_c_ends_a_run_without_a_traceback(rig, saved):
    program = rig.programs.start(*COMMAND, "run", saved(standard(0, loss=1)))
    statuses = rig.record_json("/glmm/status")
    rig.wait(lambda: statuses)
    program.signal_all(signal.SIGINT)
    assert program.wait(PATIENCE) == 130
    assert "Traceback" not in program.output
