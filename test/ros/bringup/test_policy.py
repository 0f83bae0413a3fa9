"""The SROS 2 policy: against the nodes' real topics, and enforced by Cyclone DDS."""

import json
import os
import signal
import subprocess
import sys
import time
from fnmatch import fnmatchcase
from importlib.util import find_spec

import pytest
import yaml
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.errors import InputError
from glmm_matching.ros.bringup.fleet import robot_nodes, station_nodes
from glmm_matching.ros.bringup.policy import enclaves, policy_text
from glmm_matching.scenario.load import load_scenario

ODOMETRY = """
import sys, rclpy
from nav_msgs.msg import Odometry

rclpy.init()
node, odometry = rclpy.create_node("base", namespace=sys.argv[1]), Odometry()
odometry.header.frame_id, odometry.pose.pose.position.x = "map", float(sys.argv[2])
publisher = node.create_publisher(Odometry, "odom", 1)
node.create_timer(0.2, lambda: publisher.publish(odometry))
rclpy.spin(node)
"""


def fleet(matcher_link="edges", namespaces=("r1", "site/r2", "r3"), **ros):
    data = on_a_map(*RIVALS, network={"matcher_link": matcher_link}, ros={"follower": True} | ros)
    for robot, namespace in zip(data["robots"], namespaces, strict=True):
        robot["namespace"] = namespace
    return load_scenario(data)


def allows(patterns, name):
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def used_by(nodes):
    """Return the verb and the name of all that these nodes have made."""
    for node in nodes:
        yield from (("publish", each.topic_name) for each in node.publishers)
        yield from (("subscribe", each.topic_name) for each in (*node.subscriptions, *node.polled))
        for verb, services in (("reply", node.services), ("request", node.clients)):
            yield from ((verb, node.resolve_service_name(each.srv_name)) for each in services)


@pytest.mark.parametrize("matcher_link", ["direct", "edges"])
def test_each_machine_may_do_all_that_its_nodes_do_and_none_of_what_another_robots_do(
    rig, matcher_link
):
    scenario = fleet(matcher_link, cmd_vel_topic="/wheels/{robot}", pose_topic="/mocap/{robot}")
    allowed = enclaves(scenario)
    machines = {f"/glmm/robots/{r.namespace}": robot_nodes(scenario, r) for r in scenario.robots}
    machines["/glmm/station"] = station_nodes(scenario)
    nodes = {enclave: rig.host(specs, without=()) for enclave, specs in machines.items()}
    statuses = rig.record_json("/glmm/status")
    rig.wait_for_more(statuses, 2)  # some topics are made on first use
    used = {enclave: set(used_by(each)) for enclave, each in nodes.items()}
    for enclave, uses in used.items():
        assert [u for u in uses if not allows(getattr(allowed[enclave], u[0]), u[1])] == []

    first, second, *_ = ({n for verb, n in uses if verb == "publish"} for uses in used.values())
    own = {name for name in second - first if "site/r2" in name}
    assert {"/site/r2/goal_pose", "/wheels/site/r2"} < own
    for enclave in allowed.keys() - {"/glmm/robots/site/r2"}:
        assert [name for name in own if allows(allowed[enclave].publish, name)] == []


def test_only_an_operator_and_the_station_may_send_targets():
    allowed = enclaves(fleet())
    for topic in ("/glmm/edit", "/glmm/targets", "/glmm/add_target", "/clicked_point"):
        senders = {enclave for enclave, each in allowed.items() if allows(each.publish, topic)}
        assert senders == {"/glmm/operator", "/glmm/station"}
    viewer = allowed["/glmm/viewer"]
    assert viewer.publish == {"/rosout", "/parameter_events"}
    assert viewer.request | viewer.call == {"/rviz/get_resource"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"namespaces": ("a", "a/b", "c")}, "'r1' would be allowed to use /a/b, .* to 'r2'"),
        ({"prefix": "/r3/fleet"}, "'r3' would be allowed to use /r3/fleet, .* to the fleet"),
        ({"cmd_vel_topic": "/r3/{robot}"}, "'r3' would be allowed to use /r3/r1, .* to 'r1'"),
    ],
)
def test_a_fleet_whose_robots_cannot_be_kept_apart_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        enclaves(fleet(**options))


def test_on_cyclone_dds_the_fleet_outlives_its_matcher_and_only_an_operator_edits(
    launch, programs, tmp_path, monkeypatch
):
    from ament_index_python import get_packages_with_prefixes

    if not (find_spec("sros2") and "rmw_cyclonedds_cpp" in get_packages_with_prefixes()):
        pytest.skip("needs sros2 and rmw_cyclonedds_cpp")
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    data = on_a_map(*RIVALS, network={"matcher_link": "edges"})
    path, policy, keys = (tmp_path / name for name in ("fleet.yaml", "policy.xml", "keys"))
    path.write_text(yaml.safe_dump(data), encoding="utf-8")
    scenario = load_scenario(path)
    policy.write_text(policy_text(enclaves(scenario)), encoding="utf-8")
    subprocess.run(["ros2", "security", "generate_artifacts", "-k", keys, "-p", policy], check=True)
    open_environment = dict(os.environ)
    monkeypatch.setenv("ROS_SECURITY_KEYSTORE", str(keys))
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "true")
    monkeypatch.setenv("ROS_SECURITY_STRATEGY", "Enforce")

    def under(enclave):
        return os.environ | {"ROS_SECURITY_ENCLAVE_OVERRIDE": f"/glmm/{enclave}"}

    def command(environment, *words):
        words = sys.executable, "-m", "glmm_matching", *words
        return subprocess.run(words, env=environment, capture_output=True, text=True)

    def status():
        return json.loads(command(under("viewer"), "status", "--json").stdout)

    robots = {}
    for robot in scenario.robots:
        name, enclave = robot.name, f"robots/{robot.name}"
        robots[name] = launch("robot", scenario=path, robot=name, enclave=f"/glmm/{enclave}")
        programs.start(sys.executable, "-c", ODOMETRY, name, robot.position[0], env=under(enclave))
    station = launch("station", scenario=path, enclave="/glmm/station")
    watch = programs.start(
        sys.executable, "-m", "glmm_matching", "status", "--watch", env=under("viewer")
    )
    watch.wait_for_output("certified")
    first = status()["matcher"]
    robots[first].signal_all(signal.SIGKILL)

    refused = command(under("viewer"), "add", "by_viewer", "1", "1")
    assert refused.returncode == 2
    assert "ROS 2 refuses to publish on /glmm/edit" in refused.stderr
    assert command(open_environment, "add", "no_keys", "1", "1", "--timeout", "5").returncode == 3
    added = command(under("operator"), "add", "by_operator", "4", "0", "--timeout", str(PATIENCE))
    assert added.returncode == 0, added.stderr

    now, deadline = status(), time.monotonic() + PATIENCE
    while "by_operator" not in [robot["target"] for robot in now["robots"].values()]:
        assert time.monotonic() < deadline, now
        now = status()
    assert now["matcher"] not in (first, None)
    assert {target["name"] for target in now["targets"]} == {
        *(target.name for target in scenario.targets),
        "by_operator",
    }
    assert station.poll() is None
