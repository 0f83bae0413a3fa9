"""A fleet as real processes, and a probe that watches it."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Pose, PoseArray, Twist
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from glmm_matching.ros import dds
from glmm_matching.ros.bringup.host import Host
from glmm_matching.ros.bringup.processes import fleet_processes, simulator_process
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario

_PATIENCE = 120
_LAST_WORDS = 10


def has_launch() -> bool:
    command = "ros2", "pkg", "prefix", "glmm_matching"
    return (
        bool(shutil.which("ros2")) and not subprocess.run(command, capture_output=True).returncode
    )


class Fleet:
    """The standard case in the built-in simulator, on the automatic graph.

    The robots of a parked one start on their targets.
    """

    def __init__(
        self, host: Host, folder: Path, robots: int, matcher_link: str, is_parked: bool
    ) -> None:
        self._host, self._folder, self._size = host, folder, robots
        self._rng = np.random.default_rng(robots)
        data: dict[str, Any] = {
            kind: [{"name": f"{kind[0]}{i}", "position": p} for i, p in enumerate(self._places())]
            for kind in ("robots", "targets")
        }
        if is_parked:
            data["targets"] = [
                {"name": f"t{i}", "position": list(robot["position"])}
                for i, robot in enumerate(data["robots"])
            ]
        data["network"] = {"delay": [0.2, 0.3], "matcher_link": matcher_link}
        self.path = folder / "fleet.yaml"
        self.path.write_text(yaml.safe_dump(data), encoding="utf-8")
        self._started: list[psutil.Popen] = []
        self.results: list[dict[str, Any]] = []
        self.probe = probe = host.add(
            lambda **options: FleetNode("probe", start_parameter_services=False, **options)
        )
        self._targets = probe.create_publisher(PoseArray, "/glmm/targets", qos.RELIABLE)
        probe.create_subscription(
            String,
            "/glmm/assignment",
            lambda text: self.results.append(json.loads(text.data)),
            qos.LATCHED,
        )
        # DDS sends nothing on a topic that nobody takes, and a user would be watching this one.
        probe.create_subscription(
            DiagnosticArray, "/diagnostics", lambda _: None, qos.RELIABLE, raw=True
        )

    def launch(self) -> None:
        self._start("ros2", "launch", "glmm_matching", "sim.launch.py", f"scenario:={self.path}")

    def spawn(self, use_sim_time: bool = False) -> None:
        """Start what the launch would, but for a source of /clock."""
        scenario = simulated(load_scenario(self.path), stretch=True)
        for process in [simulator_process(scenario, False), *fleet_processes(scenario)]:
            file = process.write_file(self._folder / f"{len(self._started)}.yaml", use_sim_time)
            program = sys.executable, "-m", "glmm_matching.ros", "nodes"
            self._start(*program, *process.arguments, "--ros-args", "--params-file", file)

    def publish_clock(self, period: float) -> list[float]:
        """Publish /clock at the speed of real time, and return the growing list of its ticks."""
        publisher = self.probe.create_publisher(Clock, "/clock", qos.RELIABLE)
        started, ticks = time.monotonic(), []

        def tick() -> None:
            ticks.append(time.monotonic() - started)
            publisher.publish(Clock(clock=Time(seconds=ticks[-1]).to_msg()))

        self.probe.every(period, tick)
        return ticks

    def processes(self) -> list[psutil.Process]:
        return [each for top in self._started for each in (top, *top.children(recursive=True))]

    def robots(self) -> list[psutil.Process]:
        return [p for p in self.processes() if any(w.endswith("/agent") for w in p.cmdline())]

    def move_targets(self) -> None:
        """Give the fleet a new problem, and wait for its decision."""
        self.wait(self._targets.get_subscription_count)
        places = self._places()
        poses = [Pose(position=Point(x=x, y=y)) for x, y in places]
        self._targets.publish(PoseArray(poses=poses))
        self.wait(
            lambda: sorted(g[:2] for g in self.results[-1]["goals"].values()) == sorted(places)
        )

    def wait_for_arrival(self) -> None:
        """Wait until no follower has driven for six seconds."""
        driven_at = [time.monotonic()]
        wheels = [
            self.probe.create_subscription(
                Twist, f"/r{i}/cmd_vel", lambda _: driven_at.append(time.monotonic()), qos.NEWEST
            )
            for i in range(self._size)
        ]
        self.wait(lambda: len(driven_at) > 1 and time.monotonic() > driven_at[-1] + 2)
        for subscription in wheels:
            self.probe.destroy_subscription(subscription)
        self.rest(4)  # they answer each other for five

    def wait(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline or any(p.poll() is not None for p in self._started):
                log = (self._folder / "log").read_text(errors="replace")
                raise TimeoutError(f"{log[-4000:]}\nthe fleet of {self._size} got no further")
            self._host.spin(0.05)

    def rest(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end)

    def interrupt(self) -> None:
        """Press Ctrl-C, and wait until every process is gone."""
        running = [top for top in self._started if top.poll() is None]
        everything = [each for top in running for each in (top, *top.children(recursive=True))]
        for top in running:
            with suppress(ProcessLookupError):
                os.killpg(top.pid, signal.SIGINT)
        for survivor in psutil.wait_procs(everything, _LAST_WORDS)[1]:
            print("outlived Ctrl-C:", *survivor.cmdline(), file=sys.stderr)
            survivor.kill()
        self._started.clear()

    def _start(self, *command: str) -> None:
        with (self._folder / "log").open("a") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self._started.append(psutil.Popen(command, start_new_session=True, **options))

    def _places(self) -> list[list[float]]:
        return self._rng.uniform(0, 100, (self._size, 2)).round(2).tolist()


@contextmanager
def fleet_of(robots: int, matcher_link: str, is_parked: bool = False) -> Iterator[Fleet]:
    with tempfile.TemporaryDirectory() as folder, Host() as host:
        # Or the probe's own announcements would be a third of the fleet's.
        with dds.sparing_the_radio():
            fleet = Fleet(host, Path(folder), robots, matcher_link, is_parked)
        try:
            yield fleet
        finally:
            fleet.interrupt()
