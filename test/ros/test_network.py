"""Each machine in a network namespace of its own, on a radio whose reach and rate are set."""

import json
import shutil
import signal
import sys
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from air import Air
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.ros.bringup.fleet import robot_nodes, simulator_nodes, station_nodes
from glmm_matching.ros.bringup.processes import Process
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from rig import optimal_for, optimal_goals

pytestmark = pytest.mark.skipif(not shutil.which("nft"), reason="needs nftables")

FIVE = [[0, 0], [4, 1], [9, 0], [13, 2], [20, 0]], [[5, 2], [-9, 9], [21, 9], [12, -7], [6, 4]]
NAMES = [f"r{number}" for number in range(1, 6)]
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
    field = lambda m, key: len(m["target_positions"]) if key == "targets" else m[key]
    fits = lambda: [m for m in heard if all(field(m, key) == wanted[key] for key in wanted)]
    print(json.dumps(rig.wait(fits)[0]))
"""


def start(air, programs, scenario, follower=False):
    """Start one process on each machine. A robot's has the simulator of its own body."""
    scenario = simulated(scenario, stretch=False)
    nodes = {
        robot.name: robot_nodes(scenario, robot)
        + simulator_nodes(replace(scenario, robots=(robot,)))
        for robot in scenario.robots
    } | {"station": station_nodes(scenario)[:1]}
    processes = {}
    for name, machine in air.machines.items():
        specs = [spec for spec in nodes[name] if follower or spec.executable != "follower"]
        process = Process(name, specs, keeps_real_time=True, has_parameter_services=False)
        processes[name] = programs.process(process, before=machine.shell)
    return processes


def hear(machine, topic, edit="", **wanted):
    """Return the first message on this machine that has these values. `targets` is a count."""
    words = sys.executable, "-c", PROBE, topic, json.dumps(wanted), edit
    return json.loads(machine.run(*words, timeout=2 * PATIENCE))


def goals_of(result):
    return {name: tuple(goal) for name, goal in result["goals"].items()}


def without(scenario, *names):
    return [target.position for target in scenario.targets if target.name not in names]


def test_three_robots_and_a_station_decide_over_lossy_udp(new_machine, programs):
    air = Air(new_machine, ["station", *NAMES[:3]])
    air.connect(combinations(air.machines, 2), loss=0.2)
    scenario = load_scenario(on_a_map(*RIVALS))
    start(air, programs, scenario)
    assert goals_of(hear(air.machines["station"], "/glmm/assignment")) == optimal_for(scenario)
    assert hear(air.machines["r3"], "/r3/goal_pose")["goal"] == list(optimal_for(scenario)["r3"])
    assert air.lost > 0


def test_a_ring_finds_new_links_when_none_of_its_own_work_and_outlives_its_matcher(
    new_machine, programs
):
    air, ring = Air(new_machine, [*NAMES, "station"]), list(pairwise([*NAMES, "r1"]))
    station, across = air.machines["station"], list(pairwise(["r1", "r3", "r5", "r2", "r4", "r1"]))
    scenario = load_scenario(on_a_map(*FIVE, network={"topology": "ring", "matcher_link": "edges"}))
    # For only five robots, `auto` would list every pair.
    scenario = replace(scenario, network=replace(scenario.network, is_adaptive=True))
    air.connect([*ring, ("station", "r4")])
    processes = start(air, programs, scenario)
    assert goals_of(hear(station, "/glmm/assignment", absent=[])) == optimal_for(scenario)

    air.connect([*across, ("station", "r4")])
    result = hear(station, "/glmm/assignment", "remove: [t2]", absent=[], targets=4)
    assert goals_of(result) == optimal_goals(scenario.robots, without(scenario, "t2"))

    status = hear(station, "/glmm/status", state="certified")
    assert "r3" in status["links"]["r1"]
    host = status["matcher"]
    assert host != "r4"
    processes[host].signal_all(signal.SIGKILL)
    result = hear(station, "/glmm/assignment", "remove: [t3]", absent=[host], targets=3)
    others = [robot for robot in scenario.robots if robot.name != host]
    assert goals_of(result) == optimal_goals(others, without(scenario, "t2", "t3"))


def test_on_a_narrow_channel_the_fleet_slows_down_says_so_and_goes_on(new_machine, programs):
    air, places = Air(new_machine, NAMES[:3]), RIVALS[0]
    air.share()
    data = on_a_map(places, places, network={"matcher_link": "edges"})
    for target in data["targets"]:
        target["repeat"] = 1
    matcher = start(air, programs, load_scenario(data), follower=True)["r1"]
    matcher.wait_for_output("t3 done by", times=2)
    air.cap(100e3)
    matcher.wait_for_output("the radio channel is the limit")
    matcher.wait_for_output("t3 done by", times=matcher.output.count("t3 done by") + 1)
