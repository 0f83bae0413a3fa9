import os
import random
import re
import shutil
import socket
import subprocess
from contextlib import ExitStack, closing
from glob import glob

import pytest


def domains_cleanest_first():
    """A killed node leaves Fast DDS's shared memory behind, which can harm later nodes."""
    ports = re.findall(r"_port(\d+)", " ".join(glob("/dev/shm/fast*")))
    littered = {(int(port) - 7400) // 250 for port in ports}  # as RTPS maps domains to ports
    return sorted(random.sample(range(10, 100), 90), key=lambda number: number in littered)


@pytest.fixture
def domain(monkeypatch):
    """Keep DDS on loopback, in a domain that no other test on this machine has."""
    with socket.socket(socket.AF_UNIX) as claim:
        for number in domains_cleanest_first():
            try:
                claim.bind(f"\0glmm_matching_domain_{number}")
                break
            except OSError:
                continue
        for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        monkeypatch.setenv("ROS_DOMAIN_ID", str(number))
        monkeypatch.setenv("GZ_IP", "127.0.0.1")
        monkeypatch.setenv("GZ_PARTITION", f"glmm_matching_{number}")
        yield number


@pytest.fixture
def programs(request, tmp_path, monkeypatch):
    from programs import Programs

    for folder in (request.config.rootpath / "test/support", request.config.rootpath):
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
    with Programs(tmp_path) as started:
        yield started


@pytest.fixture
def rig(domain, programs):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    from rig import Rig

    with Rig(programs) as host:
        yield host


@pytest.fixture
def launch(rig, tmp_path, monkeypatch):
    pytest.importorskip("launch_ros", reason="needs launch_ros")
    if not shutil.which("ros2"):
        pytest.skip("needs the ros2 command")
    from launches import launcher

    with launcher(rig, tmp_path, monkeypatch) as start:
        yield start


@pytest.fixture
def new_machine(domain, monkeypatch):
    """Make machines that reach nothing but each other, and there discover by multicast."""
    if not all(map(shutil.which, ("ip", "unshare", "nsenter"))):
        pytest.skip("needs iproute2 and util-linux")
    if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("needs the rights to make network namespaces")
    from machines import Machine

    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.delenv("CYCLONEDDS_URI", raising=False)
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(Machine()))
