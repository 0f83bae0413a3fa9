"""Each machine in a network namespace of its own, with packets passing only along given links."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.ros.bringup.fleet import robot_nodes, simulator_nodes, station_nodes
from glmm_matching.ros.bringup.processes import Process
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from rig import optimal_for, optimal_goals

FIVE = [[0, 0], [4, 1], [9, 0], [13, 2], [20, 0]], [[5, 2], [-9, 9], [21, 9], [12, -7], [6, 4]]
NAMES = [f"r{number}" for number in range(1, 6)]
DROP_A_FIFTH = """
table ip radio {
    chain incoming {
        type filter hook input priority 0;
        iifname "radio*" meta l4proto udp numgen random mod 5 == 0 counter drop
    }
}
"""
PROBE = """
import json, sys
from geometry_msgs.msg import PoseStamped
from rig import Rig, position_of
from std_msgs.msg import String

topic, wanted, edit = sys.argv[1], json.loads(sys.argv[2]), sys.argv[3]
with Rig(programs=[]) as rig:
    if edit:
        rig.publish("/glmm/edit", String(data=edit))
    if topic.endswith("goal_pose"):
        heard = rig.record(PoseStamped, topic, convert=lambda m: {"goal": [*position_of(m)]})
    else:
        heard = rig.record_json(topic)
    fits = lambda: [m for m in heard if all(m[key] == value for key, value in wanted.items())]
    print(json.dumps(rig.wait(fits)[0]))
"""


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


class Network:
    def __init__(self, programs):
        self.programs, self.spaces = programs, {}

    def wire(self, links):
        for number, link in enumerate(links):
            for host in [host for host in link if host not in self.spaces]:
                run("ip", "netns", "add", space := f"glmm-{os.getpid()}-{host}")
                self.spaces[host] = space
                run("ip", "-n", space, "link", "set", "dev", "lo", "up")
            first, second, device = *map(self.spaces.get, link), f"radio{number}"
            pair = f"link add name {device} type veth peer name {device} netns {second}"
            run("ip", "-n", first, *pair.split())
            for end, space in enumerate((first, second), 1):
                run("ip", "-n", space, "address", "add", f"10.0.{number}.{end}/24", "dev", device)
                run("ip", "-n", space, "link", "set", "dev", device, "up")

    def on(self, host):
        return "ip", "netns", "exec", self.spaces[host]

    def start(self, data):
        """Start one process on each machine. A robot's has the simulator of its own body."""
        scenario = simulated(load_scenario(data), stretch=False)
        nodes = {
            robot.name: robot_nodes(scenario, robot)
            + simulator_nodes(replace(scenario, robots=(robot,)))
            for robot in scenario.robots
        } | {"station": station_nodes(scenario)}
        self.processes = {}
        for host in self.spaces:
            specs = [spec for spec in nodes[host] if spec.executable not in ("follower", "monitor")]
            process = Process(host, specs, keeps_real_time=True, has_parameter_services=False)
            self.processes[host] = self.programs.process(process, before=self.on(host))
        return scenario

    def hear(self, host, topic, edit="", **wanted):
        """Return the first message on this machine that has these values."""
        words = sys.executable, "-c", PROBE, topic, json.dumps(wanted), edit
        return json.loads(run(*self.on(host), *words, timeout=2 * PATIENCE))


@pytest.fixture
def network(domain, programs, monkeypatch):
    if not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs iproute2 and nftables")
    if subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode:
        pytest.skip("needs the rights to make network namespaces")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # shared memory would bypass links
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(__file__), prepend=os.pathsep)
    network = Network(programs)
    yield network
    for space in network.spaces.values():
        run("ip", "netns", "delete", space)


def goals_of(result):
    return {name: tuple(goal) for name, goal in result["goals"].items()}


def test_three_robots_and_a_station_decide_over_lossy_udp(network):
    network.wire(combinations(["station", *NAMES[:3]], 2))
    for host in network.spaces:
        run(*network.on(host), "nft", "-f", "-", input=DROP_A_FIFTH)
    scenario = network.start(on_a_map(*RIVALS))
    for name, goal in optimal_for(scenario).items():
        assert network.hear(name, f"/{name}/goal_pose")["goal"] == list(goal)
    for host in network.spaces:
        rules = run(*network.on(host), "nft", "list", "ruleset")
        assert int(re.search(r"packets (\d+)", rules)[1]) > 0


def test_five_robots_in_a_line_decide_with_no_station(network):
    network.wire(pairwise(NAMES))
    scenario = network.start(on_a_map(*FIVE, network={"topology": "line", "matcher_link": "edges"}))
    for name in ("r1", "r5"):
        assert network.hear(name, f"/{name}/goal_pose")["goal"] == list(optimal_for(scenario)[name])
    assert goals_of(network.hear("r5", "/glmm/assignment")) == optimal_for(scenario)


def test_a_ring_decides_again_when_the_matchers_robot_dies_and_a_station_at_one_robot_sees_it(
    network,
):
    network.wire([*pairwise([*NAMES, "r1"]), ("station", "r4")])
    scenario = network.start(on_a_map(*FIVE, network={"topology": "ring", "matcher_link": "edges"}))
    host = network.hear("station", "/glmm/status", state="certified")["matcher"]
    assert host != "r4"
    network.processes[host].signal_all(signal.SIGKILL)
    result = network.hear("station", "/glmm/assignment", "remove: [t2]", absent=[host], unserved=[])
    others = [robot for robot in scenario.robots if robot.name != host]
    targets = [target.position for target in scenario.targets if target.name != "t2"]
    assert goals_of(result) == optimal_goals(others, targets)
