"""The shipped map in the real Gazebo, through the real bridge. It takes a few minutes."""

import json
import math
import os
import re
import shutil
import signal
import subprocess
from itertools import combinations

import numpy as np
import pytest
import yaml
from cases import on_a_map
from programs import PATIENCE

from glmm_matching.maps.grid import load_map
from glmm_matching.ros.common import qos
from glmm_matching.ros.pads.models import GazeboCall
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

pytest.importorskip("launch_ros", reason="needs launch_ros")

from ament_index_python import get_packages_with_prefixes

if not (shutil.which("gz") and {"ros_gz_sim", "ros_gz_bridge"} <= {*get_packages_with_prefixes()}):
    pytest.skip("needs Gazebo, ros_gz_sim and ros_gz_bridge", allow_module_level=True)

from launches import assert_ends_cleanly, have_arrived, record_places
from nav_msgs.msg import Odometry
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

OFFICE = load_scenario(share_path("config/office.yaml"))
FIRST_PADS = {target.name: target.position[:2] for target in OFFICE.targets}


def output(command):
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout


def control(request):
    assert "true" in output(GazeboCall("control", "WorldControl", request).command(PATIENCE / 2))


def pads():
    text = output(["gz", "topic", "-e", "-n", "1", "-t", "/world/fleet/pose/info"])
    found = re.findall(r'name: "target-(\w+)"\s+id: \d+\s+position {\s+x: (\S+)\s+y: (\S+)', text)
    return {name: (float(x), float(y)) for name, x, y in found}


def drive_without_contact(rig, places, goals):
    grid, radius = load_map(OFFICE.map), OFFICE.drive.radius
    rows, columns = grid.closed.nonzero()
    walls, gaps = grid.to_world(columns + 0.5 + 1j * (rows + 0.5)), []

    def have_parked():
        newest = [heard[-1] for heard in places.values() if heard]
        gaps.extend(math.dist(a, b) - 2 * radius for a, b in combinations(newest, 2))
        for place in newest:
            away = walls - complex(*place)
            sides = np.maximum(np.abs([away.real, away.imag]) - grid.resolution / 2, 0)
            gaps.append(np.hypot(*sides).min() - radius)
        return have_arrived(places, goals, within=OFFICE.drive.tolerance)

    rig.wait(have_parked, patience=4 * PATIENCE)
    print(f"least gap: {min(gaps):.3f} m")
    assert min(gaps) > 0


def test_the_office_is_driven_paused_edited_and_reset(rig, launch):
    program = launch("gazebo", scenario=OFFICE.source, headless=True)
    places, links = record_places(rig, OFFICE), rig.record(TFMessage, "/tf", qos.RELIABLE)
    results, statuses = rig.record_json("/glmm/assignment"), rig.record_json("/glmm/status")
    views = rig.record(MarkerArray, "/glmm/markers", convert=lambda a: [m.text for m in a.markers])

    def shows(words):
        return views and any(words in text for text in views[-1])

    goals = rig.wait(lambda: results)[0]["goals"]
    control("pause: true")
    rig.wait(lambda: shows("stands still"))
    rig.wait_for_more(views, 40)  # longer than a neighbour may be silent
    control("pause: false")
    drive_without_contact(rig, places, goals)
    rig.wait(lambda: shows("The fleet has arrived"))
    assert len(goals) == len(OFFICE.robots)
    assert {status["epoch"] for status in statuses if status["best"]["certified"]} == {
        statuses[-1]["epoch"]
    }
    frames = {(t.header.frame_id, t.child_frame_id) for link in links for t in link.transforms}
    assert frames == {("map", f"{robot.name}/base_link") for robot in OFFICE.robots}

    moved = {"name": "mail", "position": [1.2, 3.4]}
    brief = {"name": "desk", "position": FIRST_PADS["desk"], "dwell": 1}
    edit = {"add": [moved, brief, {"name": "new", "position": [2.5, 3.5]}]}
    rig.publish("/glmm/edit", String(data=json.dumps(edit)))
    wanted = FIRST_PADS | {"mail": (1.2, 3.4), "new": (2.5, 3.5)}
    del wanted["desk"]
    rig.wait(lambda: pads() == wanted)

    control("reset {all: true}")
    starts = {robot.name: robot.position for robot in OFFICE.robots}
    rig.wait(lambda: have_arrived(places, starts, within=0.1))
    drive_without_contact(rig, places, goals)
    rig.wait(lambda: shows("The fleet has arrived") and pads() == FIRST_PADS)
    assert program.output.count("process started") == len(OFFICE.robots) + 4
    assert_ends_cleanly(program)


def pid_of(program, name):
    return int(re.search(rf"\[{name}-\d+\]: process started with pid \[(\d+)", program.output)[1])


def test_a_killed_robot_stops_and_the_launch_ends_with_the_bridge(rig, launch, tmp_path):
    path = tmp_path / "fleet.yaml"
    path.write_text(yaml.safe_dump(on_a_map([[0, 0]], [[200, 0]], drive={"speed": 1.5})))
    program = launch("gazebo", scenario=path, headless=True)

    def time_and_place(odometry):
        stamp = odometry.header.stamp
        return stamp.sec + stamp.nanosec / 1e9, odometry.pose.pose.position.x

    track = rig.record(Odometry, "/r1/odom", qos.RELIABLE, time_and_place)
    rig.wait(lambda: track and track[-1][1] > 4)
    killed_at = track[-1][0]
    os.kill(pid_of(program, "r1"), signal.SIGKILL)
    rig.wait(lambda: track[-1][0] > killed_at + 3)
    stopped_at = next(at for at, x in track if abs(x - track[-1][1]) < 0.005)
    print(f"stopped after {stopped_at - killed_at:.2f} s")
    assert 0.3 < stopped_at - killed_at <= 1

    gazebo = pid_of(program, "gazebo")
    os.kill(pid_of(program, "parameter_bridge"), signal.SIGKILL)
    assert program.wait(PATIENCE) != 0
    assert "the bridge to Gazebo has died, so the launch ends" in program.output
    assert not os.path.exists(f"/proc/{gazebo}")
