"""The launch files, under the real `ros2 launch`."""

import math
import signal
from itertools import combinations

import pytest
import yaml
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

pytest.importorskip("launch_ros", reason="needs launch_ros")

from ament_index_python import get_packages_with_prefixes
from geometry_msgs.msg import PoseStamped
from launches import assert_ends_cleanly, have_arrived, record_places
from rig import optimal_for, pose_at
from std_msgs.msg import Header


def saved(data, path):
    path.write_text(yaml.safe_dump(data), encoding="utf-8")
    return path


def test_sim_drives_the_papers_case_to_the_optimal_goals(rig, launch):
    scenario = load_scenario(share_path("config/paper.yaml"))
    program, places = launch("sim"), record_places(rig, scenario)
    rig.wait_for_goals(rig.record_goals(scenario), optimal_for(scenario))
    rig.wait(lambda: have_arrived(places, optimal_for(scenario), within=0.5))
    assert_ends_cleanly(program)
    assert program.output.count("process started") == len(scenario.robots) + 2
    assert "LOCALHOST lets only 32 processes" in program.output


def test_sim_follows_its_own_clock_and_keeps_text_as_text(rig, launch, tmp_path):
    data = on_a_map([[0, 0]], [[1, 1]])
    data["robots"][0] |= {"name": "$(env HOME) Süd", "namespace": "y"}
    data["targets"][0] |= {"name": "1e3"}
    path = saved(data, tmp_path / "a fleet's; file.yaml")
    program = launch("sim", scenario=path, use_sim_time=True, rviz=True, headless=True)
    results = rig.record_json("/glmm/assignment")
    assert rig.wait(lambda: results)[0]["assignment"] == {"$(env HOME) Süd": "1e3"}
    assert_ends_cleanly(program)


def test_a_station_and_three_robots_reach_the_optimal_goals(rig, launch, tmp_path):
    path = saved(on_a_map(*RIVALS, ros={"pose_type": "PoseStamped"}), tmp_path / "fleet.yaml")
    scenario = load_scenario(path)
    programs = [launch("robot", scenario=path, robot=robot.name) for robot in scenario.robots]
    programs.append(launch("station", scenario=path))
    for robot in scenario.robots[:2]:
        pose = PoseStamped(header=Header(frame_id="map"), pose=pose_at(*robot.position))
        rig.repeat(robot.topic("odom"), pose)
    rig.wait(lambda: "waiting: no pose from r3 on /r3/odom\n" in programs[-1].output)
    rig.repeat("/r3/odom", PoseStamped(header=Header(frame_id="map"), pose=pose_at(9, 0)))
    rig.wait_for_goals(rig.record_goals(scenario), optimal_for(scenario))
    for program in programs:
        assert_ends_cleanly(program)


def test_problem_starts_the_example(rig, launch):
    diagnostics, program = rig.record_diagnostics(), launch("problem")
    names = [f"glmm: r{number}" for number in range(1, 5)]
    rig.wait(lambda: all(diagnostics.get(name, {}).get("message") == "ok" for name in names))
    assert_ends_cleanly(program)


@pytest.mark.parametrize("name", ["sim", "gazebo", "station", "robot"])
def test_a_bad_scenario_stops_the_launch_with_its_cause(launch, tmp_path, name):
    path = saved(on_a_map(*RIVALS, netwrok={}), tmp_path / "bad.yaml")
    program = launch(name, scenario=path, robot="r1")
    assert program.wait(PATIENCE) != 0
    assert f"{path}:1: unknown key 'netwrok' in the scenario; did you mean" in program.output
    assert "Traceback" not in program.output
    assert "process started" not in program.output


@pytest.mark.parametrize(("name", "package"), [("sim", "rviz2"), ("gazebo", "ros_gz_bridge")])
def test_a_missing_package_is_named_before_anything_starts(launch, name, package):
    if package in get_packages_with_prefixes():
        pytest.skip(f"needs a ROS 2 without {package}")
    program = launch(name, rviz=True)
    assert program.wait(PATIENCE) != 0
    assert f"{package}, which ROS 2 does not find here: run `sudo apt install" in program.output
    assert "Traceback" not in program.output
    assert "process started" not in program.output


@pytest.mark.parametrize(
    ("enclave", "cause"), [("r 1", "expected a name such as"), ("/glmm/station", "SROS 2 is off")]
)
def test_an_enclave_that_would_protect_nothing_is_refused(launch, enclave, cause):
    program = launch("station", scenario="room", enclave=enclave)
    assert program.wait(PATIENCE) != 0
    assert f"enclave: {cause}" in program.output
    assert "process started" not in program.output


def test_a_missing_rviz_config_is_named(launch, tmp_path):
    program = launch("sim", rviz=True, rviz_config=tmp_path / "mine.rviz")
    assert program.wait(PATIENCE) != 0
    assert f"rviz_config: there is no file {tmp_path / 'mine.rviz'}" in program.output


@pytest.mark.parametrize("name", ["sim", "gazebo", "station", "robot", "problem"])
def test_every_argument_is_described(launch, name):
    program = launch(name, "--show-args")
    assert program.wait(PATIENCE) == 0
    assert "'scenario'" in program.output
    assert "'use_sim_time'" in program.output
    assert "no description given" not in program.output


def test_gazebo_drives_the_room_to_its_goals_without_contact(rig, launch):
    if not {"ros_gz_sim", "ros_gz_bridge"} <= get_packages_with_prefixes().keys():
        pytest.skip("needs ros_gz_sim and ros_gz_bridge")
    scenario = load_scenario(share_path("config/room.yaml"))
    program, places = launch("gazebo", headless=True), record_places(rig, scenario)
    results, distances = rig.record_json("/glmm/assignment"), []
    goals = rig.wait(lambda: results)[0]["goals"]

    def have_parked():
        newest = [heard[-1] for heard in places.values() if heard]
        distances.extend(math.dist(a, b) for a, b in combinations(newest, 2))
        return have_arrived(places, goals, within=0.1)

    rig.wait(have_parked, patience=3 * PATIENCE)
    assert len(goals) == len(scenario.robots)
    assert min(distances) > 2 * scenario.drive.radius
    program.signal_all(signal.SIGINT)
    assert program.wait(PATIENCE) == 0
