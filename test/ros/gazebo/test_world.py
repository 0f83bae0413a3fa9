"""The generated world, and the bridge's configuration."""

import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from cases import from_costs, on_a_map

from glmm_matching.errors import InputError
from glmm_matching.maps.grid import load_map
from glmm_matching.ros.gazebo.program import partition, require_gazebo
from glmm_matching.ros.gazebo.world import bridge_config, world
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

ROOM, OFFICE = share_path("config/room.yaml"), share_path("config/office.yaml")
AWKWARD_FRAME = "<a & 'b'>"


def awkward():
    data = on_a_map([[0, 0, 2], [1, 0]], [[1e3, 5]], ros={"frame": AWKWARD_FRAME})
    data["robots"][0] |= {"name": "</model>", "namespace": "world"}
    data["robots"][1] |= {"namespace": "site/r2"}
    data["targets"][0] |= {"name": '"/><plugin/>::<%', "heading": 1}
    return data


@pytest.fixture(params=[ROOM, OFFICE, awkward()], ids=["room", "office", "awkward"])
def scenario(request):
    return load_scenario(request.param)


def parse_errors(path):
    """Return what the real parser objects to."""
    for tool in filter(shutil.which, ("gz", "ign")):
        check = subprocess.run([tool, "sdf", "-k", path], capture_output=True, text=True)
        if check.stdout.strip() == "Valid." or "Error" in check.stderr:
            return re.findall(r"Error.*|Warning.*", check.stderr)
    return pytest.skip("needs `gz sdf` or `ign sdf`")


def test_the_real_parser_takes_the_world(scenario, tmp_path):
    path = tmp_path / "world.sdf"
    path.write_text(world(scenario), encoding="utf-8")
    assert parse_errors(path) == []
    path.write_text(world(scenario).replace("<child>left_wheel", "<child>x"), encoding="utf-8")
    assert parse_errors(path)


def test_every_joint_and_topic_that_is_named_exists(scenario):
    root = ElementTree.fromstring(world(scenario))
    robots = root.findall("world/model[plugin]")
    sent, taken = ["/clock", "/tf"], []
    for model in robots:
        drive, pose = model.findall("plugin")
        joints = {joint.get("name") for joint in model.findall("joint")}
        assert {drive.findtext("left_joint"), drive.findtext("right_joint")} == joints
        assert pose.findtext("odom_frame") == scenario.frame
        assert pose.findtext("odom_topic") != drive.findtext("odom_topic")
        assert pose.findtext("tf_topic") == "/tf"
        sent.append(pose.findtext("odom_topic"))
        taken.append(drive.findtext("topic"))

    bridged = yaml.safe_load(bridge_config(scenario))
    for direction, topics in (("GZ_TO_ROS", sent), ("ROS_TO_GZ", taken)):
        assert [e["gz_topic_name"] for e in bridged if e["direction"] == direction] == topics
    wanted = {robot.topic(name) for robot in scenario.robots for name in ("odom", "cmd_vel")}
    assert {entry["ros_topic_name"] for entry in bridged} == wanted | {"/clock", "/tf"}
    assert len(robots) == len(scenario.robots)
    assert root.find(".//uri") is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (on_a_map([[0, 0], [0.1, 0]], []), "'r1' and 'r2' would start inside each other"),
        (from_costs([[1]]), "Gazebo needs a position for 'r1'"),
    ],
)
def test_a_fleet_that_cannot_stand_in_a_world_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        world(load_scenario(data))


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_a_few_boxes_stand_where_the_maps_walls_are():
    scenario = load_scenario(OFFICE)
    walls = ElementTree.fromstring(world(scenario)).findall(".//model[@name='walls']//collision")
    grid = load_map(scenario.map)
    rows, columns = np.indices(grid.cells.shape) + 0.5
    cells, is_built = grid.to_world(columns + 1j * rows), np.zeros(grid.cells.shape, bool)
    for wall in walls:
        (x, y, *_), (length, width, _) = numbers(wall, "pose"), numbers(wall, ".//size")
        is_built |= (abs(cells.real - x) < length / 2) & (abs(cells.imag - y) < width / 2)
    assert np.array_equal(is_built, grid.closed)
    assert len(walls) < 60


def test_the_window_opens_on_the_fleet(scenario):
    gui = ElementTree.fromstring(world(scenario)).find("world/gui")
    *camera, _, pitch, yaw = numbers(gui, "plugin[@filename='MinimalScene']/camera_pose")
    left = np.array([-math.sin(yaw), math.cos(yaw), 0])
    ahead = np.array([left[1] * math.cos(pitch), -left[0] * math.cos(pitch), -math.sin(pitch)])
    rays = np.array([thing.position for thing in scenario.robots + scenario.targets]) - camera
    across, up = (abs(rays @ axis) / (rays @ ahead) for axis in (left, np.cross(ahead, left)))
    assert (rays @ ahead).min() > 0
    assert 0.3 < across.max() < 1
    assert up.max() < 0.7


def test_each_launch_has_a_partition_of_its_own_unless_one_is_set(monkeypatch):
    monkeypatch.delenv("GZ_PARTITION", raising=False)
    assert partition() != partition()
    monkeypatch.setenv("GZ_PARTITION", "mine")
    assert partition() == "mine"


def test_a_missing_gazebo_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs Gazebo Harmonic or later, and there is no `gz`"):
        require_gazebo()
