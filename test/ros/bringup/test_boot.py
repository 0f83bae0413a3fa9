"""Robots that start before their network, or behind one that passes no multicast."""

import os
import sys

import pytest
from cases import RIVALS, on_a_map

from glmm_matching.ros.bringup.addresses import AddressWatch, needs_a_network
from glmm_matching.ros.bringup.fleet import robot_nodes, station_nodes
from glmm_matching.ros.bringup.processes import Process
from glmm_matching.ros.dds.radio_profile import discovery_port, radio_profile
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
DRIVERS = """
import rclpy
from nav_msgs.msg import Odometry

rclpy.init()
node, odometry = rclpy.create_node("drivers"), Odometry()
odometry.header.frame_id, publisher = "map", node.create_publisher(Odometry, "/r1/odom", 1)
node.create_timer(0.1, lambda: publisher.publish(odometry))
print("publishing", flush=True)
rclpy.spin(node)
"""
HOLD_PORTS = """
import signal, socket, sys
held = [socket.socket(type=socket.SOCK_DGRAM) for _ in sys.argv[1:]]
for each, port in zip(held, sys.argv[1:]):
    each.bind(("", int(port)))
print("held", flush=True)
signal.pause()
"""


@pytest.fixture
def start(programs):
    """Start a part of a fleet of one robot."""
    pytest.importorskip("rclpy", reason="needs ROS 2")
    scenario = simulated(load_scenario(on_a_map(RIVALS[0][:1], RIVALS[1])), stretch=False)
    parts = {
        "robot": robot_nodes(scenario, scenario.robots[0])[:2],
        "station": station_nodes(scenario)[:1],
    }

    def start(part, machine, *environment):
        if part == "drivers":
            return programs.start(*machine.shell, sys.executable, "-c", DRIVERS)
        process = Process(part, parts[part], keeps_real_time=True, has_parameter_services=False)
        return programs.process(process, before=[*machine.shell, "env", *environment])

    return start


@pytest.mark.skipif(
    "cyclone" in os.environ.get("RMW_IMPLEMENTATION", ""),
    reason="Cyclone DDS keeps drivers that started with no address on loopback",
)
def test_a_robot_that_starts_with_no_address_joins_and_still_hears_its_drivers(new_machine, start):
    robot, station = new_machine(), new_machine()
    robot.cable(station, "wifi")
    station.ip("address add 10.0.0.1/24 dev wifi")
    drivers, nodes = start("drivers", robot), start("robot", robot)
    matcher = start("station", station)
    drivers.wait_for_output("publishing")
    nodes.wait_for_output("this machine has no network address")
    robot.ip("address add 10.0.0.2/24 dev wifi")
    matcher.wait_for_output("certified")
    assert nodes.output.count("starting again, so that DDS uses the new address 10.0.0.2") == 1
    assert "starting again" not in matcher.output
    nodes.assert_ends_quietly()


def test_static_peers_meet_on_machines_that_already_run_many_processes(
    new_machine, start, programs, domain
):
    router, robot, station = new_machine(), new_machine(), new_machine()
    router.run("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward")
    ports = [discovery_port(domain, participant) for participant in range(20)]
    for number, machine in enumerate((robot, station), 1):
        machine.cable(router, f"wifi{number}")
        router.ip(f"address add 10.0.{number}.1/24 dev wifi{number}")
        machine.ip(f"address add 10.0.{number}.2/24 dev wifi{number}")
        machine.ip(f"route add default via 10.0.{number}.1")
        holder = programs.start(*machine.shell, sys.executable, "-c", HOLD_PORTS, *ports)
        holder.wait_for_output("held")
    start("drivers", robot)
    start("robot", robot, "ROS_STATIC_PEERS=10.0.2.2")
    start("station", station, "ROS_STATIC_PEERS=10.0.1.2").wait_for_output("certified")


@pytest.mark.parametrize(
    ("at_start", "sees_a_robot", "restarts"),
    [
        (set(), True, True),
        ({"192.168.1.5"}, False, True),
        ({"192.168.1.5"}, True, False),
        ({"10.0.0.2"}, False, False),
    ],
    ids=["no address", "only the lidar's network", "already in the fleet", "the same again"],
)
def test_a_new_address_restarts_only_a_process_that_needs_it(at_start, sees_a_robot, restarts):
    watch = AddressWatch(at_start)
    unused = [watch.unused(lambda: {"10.0.0.2"}, lambda: sees_a_robot, now) for now in range(4)]
    assert unused[0] == set()
    assert unused[-1] == ({"10.0.0.2"} if restarts else set())


@pytest.mark.parametrize(
    ("environment", "is_needed"),
    [
        ({}, True),
        ({RANGE: "LOCALHOST"}, False),
        ({RANGE: "LOCALHOST", "ROS_STATIC_PEERS": "10.0.0.1"}, True),
        ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, False),
    ],
)
def test_a_process_that_keeps_to_its_machine_needs_no_address(environment, is_needed):
    assert needs_a_network(environment) == is_needed


@pytest.mark.parametrize("other", [{RANGE: "LOCALHOST"}, {"ROS_DISCOVERY_SERVER": "10.0.0.9"}])
def test_the_profile_names_peers_only_where_fast_dds_would_miss_them(other):
    peers = {"ROS_STATIC_PEERS": "10.0.0.1;10.0.0.2"}
    assert radio_profile(peers).count("<address>10.0.0.2</address>") == 4
    assert radio_profile(peers | other) == radio_profile({})
