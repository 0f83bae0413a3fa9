"""Three robots and the station, each in a network namespace, over UDP that drops packets."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.ros.bringup.fleet import robot_nodes, simulator_nodes, station_nodes
from glmm_matching.ros.settings.simulator import simulated
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from rig import optimal_for

HOSTS = ("station", "r1", "r2", "r3")
DROP_A_FIFTH = """
table ip radio {
    chain incoming {
        type filter hook input priority 0;
        iifname "radio" meta l4proto udp numgen random mod 5 == 0 counter drop
    }
}
"""
PRINT_GOAL = """
import sys
from geometry_msgs.msg import PoseStamped
from rig import Rig, position_of

with Rig(programs=[]) as rig:
    goals = rig.record(PoseStamped, sys.argv[1], convert=position_of)
    print(list(rig.wait(lambda: goals)[0]))
"""


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture
def hosts():
    """Return, for each host, the words that run a command on it. They reach only each other."""
    if not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs iproute2 and nftables")
    spaces = {host: f"glmm-{os.getpid()}-{host}" for host in HOSTS}
    inside = {host: ("ip", "netns", "exec", space) for host, space in spaces.items()}
    made = []
    try:
        for space in spaces.values():
            run("ip", "netns", "add", space)
            made.append(space)
        for number, host in enumerate(HOSTS, 1):
            wire(spaces[host], spaces["station"], number)
            run(*inside[host], "nft", "-f", "-", input=DROP_A_FIFTH)
    except subprocess.CalledProcessError as error:
        pytest.skip(f"needs the rights to make network namespaces: {error.stderr.strip()}")
    else:
        yield inside
    finally:
        for space in made:
            run("ip", "netns", "delete", space)


def wire(space, hub, number):
    commands = [(hub, "link add name air up type bridge mcast_snooping 0")] if space == hub else []
    commands += [
        (hub, f"link add name port{number} up master air type veth peer name radio netns {space}"),
        (space, f"address add 10.0.0.{number}/24 dev radio"),
        (space, "link set dev lo up"),
        (space, "link set dev radio up"),
        (space, "route add default dev radio"),
    ]
    for where, words in commands:
        run("ip", "-n", where, *words.split())


def test_four_hosts_get_the_optimal_goals_over_lossy_udp(domain, hosts, programs, monkeypatch):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET")
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # shared memory would bypass the loss
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(__file__), prepend=os.pathsep)
    data = on_a_map(*RIVALS)
    scenario = simulated(load_scenario(data), stretch=False)
    nodes = {robot.name: robot_nodes(scenario, robot) for robot in scenario.robots}
    nodes["station"] = station_nodes(scenario) + simulator_nodes(scenario)
    for host, specs in nodes.items():
        for spec in specs:
            if spec.executable not in ("follower", "monitor"):
                programs.spec(spec, before=hosts[host])

    for name, goal in optimal_for(scenario).items():
        words = sys.executable, "-c", PRINT_GOAL, f"/{name}/goal_pose"
        assert json.loads(run(*hosts[name], *words, timeout=2 * PATIENCE)) == list(goal)
    for words in hosts.values():
        assert int(re.search(r"packets (\d+)", run(*words, "nft", "list", "ruleset"))[1]) > 0
