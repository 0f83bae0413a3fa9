"""RViz's configuration: fitted to a scenario, and kept between launches."""

import math

import pytest
import yaml
from cases import on_a_map

from glmm_matching.ros.monitor.rviz import kept_config, rviz_config
from glmm_matching.scenario.load import load_scenario

MANAGER = "Visualization Manager"


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Return the file that a launch would give to RViz."""
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "home"))

    def config(target=(4, 3), name="fleet.yaml", **more):
        (tmp_path / name).write_text(yaml.safe_dump(on_a_map([[0, 0]], [list(target)], **more)))
        return kept_config(load_scenario(tmp_path / name))

    return config


def save_changes(path):
    config = yaml.safe_load(path.read_text())
    displays = config[MANAGER]["Displays"]
    displays[0]["Namespaces"]["names"] = False
    displays[:] = [{"Class": "rviz_default_plugins/LaserScan", "Name": "Scan"}, *displays[:-1]]
    config[MANAGER]["Views"]["Current"] |= {"Pitch": 0.5, "Distance": 3}
    path.write_text(yaml.safe_dump(config) + "  QMainWindow State: 000000123\n")


@pytest.mark.parametrize("corner", [(140, 40), (200, 10), (100.2, 0.3)])
def test_the_field_fills_the_view(corner):
    scenario = load_scenario(on_a_map([[100, 0]], [list(corner)]))
    view = yaml.safe_load(rviz_config(scenario))[MANAGER]["Views"]["Current"]
    up, focus = view["Distance"] * math.tan(math.pi / 8), view["Focal Point"]
    shares = [
        share
        for x, y in ((100, 0), corner)
        for share in (abs(x - focus["X"]) / (1.19 * up), abs(y - focus["Y"]) / up)
    ]
    assert 0.85 < max(shares) < 0.95


def test_it_uses_the_fleets_names_and_leaves_nav2s_alone():
    data = on_a_map([[0, 0]], [[4, 2]], ros={"prefix": "/site", "frame": "<a & 'b'>"})
    manager = yaml.safe_load(rviz_config(load_scenario(data)))[MANAGER]
    assert manager["Global Options"]["Fixed Frame"] == "<a & 'b'>"
    parts = manager["Displays"] + manager["Tools"]
    assert {p["Class"].split("/")[1]: p["Topic"]["Value"] for p in parts if "Topic" in p} == {
        "MarkerArray": "/site/markers",
        "Map": "/site/map",
        "SetGoal": "/site/add_target",
        "PublishPoint": "/site/clicked_point",
    }


def test_what_is_saved_is_there_at_the_next_launch(launch):
    save_changes(path := launch())
    saved = path.read_text()
    assert launch().read_text() == saved
    assert "LaserScan" not in launch(name="other.yaml").read_text()


def test_a_changed_scenario_is_framed_anew_and_the_rest_is_kept(launch):
    save_changes(launch())
    text = launch(target=(40, 30), ros={"prefix": "/site"}).read_text()
    config = yaml.load(text, yaml.BaseLoader)
    displays, view = config[MANAGER]["Displays"], config[MANAGER]["Views"]["Current"]
    assert [display["Name"] for display in displays] == ["Scan", "Fleet", "Map", "Grid"]
    assert displays[1]["Topic"]["Value"] == "/site/markers"
    assert displays[1]["Namespaces"]["names"] == "false"
    assert (view["Pitch"], float(view["Distance"]) > 40) == ("0.5", True)
    assert config["Window Geometry"]["QMainWindow State"] == "000000123"


@pytest.mark.parametrize("damage", [b"", b"Panels: [", b"\xff\x00"])
def test_a_broken_file_is_set_aside(launch, caplog, damage):
    fresh = launch().read_text()
    launch().write_bytes(damage)
    assert launch().read_text() == fresh
    assert launch().with_suffix(".broken").read_bytes() == damage
    assert "is no RViz configuration" in caplog.text


def test_a_home_that_cannot_be_written_costs_only_the_keeping(launch, tmp_path, caplog):
    (tmp_path / "home").touch()
    assert MANAGER in launch().read_text()
    assert "will not be kept" in caplog.text
