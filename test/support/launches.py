"""Starting the launch files under the real `ros2 launch`, and watching the robots."""

import math
import os
import sys
from contextlib import contextmanager

from ament_index_python import get_packages_with_prefixes
from nav_msgs.msg import Odometry
from rig import position_of

from glmm_matching.ros.common import qos
from glmm_matching.ros.executables import PROGRAMS
from glmm_matching.share import share_path


@contextmanager
def launcher(rig, tmp_path, monkeypatch):
    """Start a launch file of the built package, or else of the checkout."""
    if "glmm_matching" not in get_packages_with_prefixes():
        prefix = tmp_path / "prefix"
        index, scripts = (
            prefix / "share/ament_index/resource_index/packages",
            prefix / "lib/glmm_matching",
        )
        for folder in (index, scripts):
            folder.mkdir(parents=True)
        (index / "glmm_matching").touch()
        (prefix / "share/glmm_matching").symlink_to(share_path("."))
        for name in PROGRAMS:
            command = f'exec "{sys.executable}" -m glmm_matching.ros {name} "$@"'
            (scripts / name).write_text(f"#!/bin/sh\n{command}\n")
            (scripts / name).chmod(0o755)
        monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    # Only on a terminal does launch know that Ctrl-C has already reached its children.
    keyboard, terminal = os.openpty()

    def start(name, *flags, **arguments):
        pairs = (f"{key}:={value}" for key, value in arguments.items())
        words = "ros2", "launch", *flags, "glmm_matching", f"{name}.launch.py", *pairs
        return rig.programs.start(*words, stdin=terminal)

    yield start
    os.close(keyboard)
    os.close(terminal)


def assert_ends_cleanly(program):
    program.assert_ends_quietly()
    assert "process has died" not in program.output
    assert program.output.count("finished cleanly") == program.output.count("process started") > 0


def record_places(rig, scenario):
    def place(odometry):
        return position_of(odometry.pose)[:2]

    return {
        r.name: rig.record(Odometry, r.topic("odom"), qos.NEWEST, place) for r in scenario.robots
    }


def have_arrived(places, goals, within):
    return all(places[r] and math.dist(places[r][-1], goals[r][:2]) < within for r in goals)
