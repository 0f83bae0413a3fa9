"""The generated world, and the bridge's configuration."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import yaml
from cases import from_costs, on_a_map

from glmm_matching.errors import InputError
from glmm_matching.ros.simulation.gazebo import bridge_config, world
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

AWKWARD_FRAME = "<a & 'b'>"


def awkward():
    data = on_a_map([[0, 0, 2], [1, 0]], [[1e3, 5]], ros={"frame": AWKWARD_FRAME})
    data["robots"][0] |= {"name": "</model>", "namespace": "world"}
    data["robots"][1] |= {"namespace": "site/r2"}
    data["targets"][0] |= {"name": '"/><plugin/>::<%', "heading": 1}
    return data


@pytest.fixture(params=[share_path("config/room.yaml"), awkward()], ids=["room", "awkward"])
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
