"""Which nodes share a process, and what a launch says of discovery."""

import os
import socket

import pytest
from cases import on_a_map

from glmm_matching.errors import InputError
from glmm_matching.ros import dds
from glmm_matching.ros.bringup import discovery
from glmm_matching.ros.bringup.confinement import require_confinable
from glmm_matching.ros.bringup.fleet import find_robot, fleet_nodes, robot_nodes
from glmm_matching.ros.bringup.processes import fleet_processes
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import DEMOS, scenario_path

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


def fleet_of(count):
    return on_a_map([[i, 0] for i in range(count)], [[0, 5]], network={"delay": [0.2, 0.3]})


@pytest.mark.parametrize(("count", "processes"), [(1, 1), (16, 16), (17, 4), (30, 6), (100, 15)])
def test_a_robot_is_never_split_and_a_large_fleet_shares_processes(count, processes):
    scenario = load_scenario(fleet_of(count))
    station, *robots = fleet_processes(scenario)
    assert station.label == "station"
    assert len(robots) == processes
    assert {process.has_parameter_services for process in robots} == {count <= 16}
    wanted = [n.name for robot in scenario.robots for n in robot_nodes(scenario, robot, True)]
    assert [node.name for process in robots for node in process.nodes] == wanted
    assert sum(len({node.namespace for node in process.nodes}) for process in robots) == count


def test_each_start_of_a_robot_has_one_machine_number_of_its_own():
    scenario = load_scenario(on_a_map([[0, 0]], [], network={"matcher_link": "edges"}))
    first, second = (
        {node.settings.machine for node in robot_nodes(scenario, scenario.robots[0])} for _ in "12"
    )
    assert len(first) == len(second) == 1
    assert len(first | second | {0}) == 3


@pytest.mark.parametrize("matcher_link", ["direct", "edges"])
def test_storage_reaches_every_agent_and_matcher_only_if_it_is_given(matcher_link):
    scenario = load_scenario(on_a_map([[0, 0], [3, 0]], [], network={"matcher_link": matcher_link}))
    assert not any("storage" in node.parameters for node in fleet_nodes(scenario))
    launched = [node for each in fleet_processes(scenario, "/kept") for node in each.nodes]
    for nodes in (fleet_nodes(scenario, "/kept"), launched):
        members = [node for node in nodes if node.executable in ("agent", "matcher")]
        assert {node.parameters.get("storage") for node in members} == {"/kept"}


@pytest.mark.parametrize("network", [{}, {"range": 40}, {"loss": 0.1, "mtu": 1400}], ids=str)
def test_even_a_robot_with_no_listed_neighbour_has_a_relay_if_the_radio_has_faults(network):
    nodes = fleet_nodes(load_scenario(on_a_map([[0, 0]], [], network=network)))
    relays = [node.name for node in nodes if node.executable == "relay"]
    assert relays == (["/r1/relay"] if network else [])


def test_a_nested_namespace_names_its_robot_and_no_folder():
    data = fleet_of(1)
    data["robots"][0]["namespace"] = "site/one"
    scenario = load_scenario(data)
    assert find_robot(scenario, "/site/one") is scenario.robots[0]
    assert fleet_processes(scenario)[1].label == "site.one"
    assert "/site/one/agent" in fleet_processes(scenario)[1].arguments


@pytest.mark.parametrize(
    ("environment", "starting", "words", "is_passed"),
    [
        ({RANGE: "LOCALHOST"}, 32, f"to 32. For more, set {RANGE}=SUBNET", False),
        ({RANGE: "LOCALHOST"}, 33, "lets only 32 processes", True),
        ({RANGE: "SUBNET", "ROS_LOCALHOST_ONLY": "1"}, 33, "unset it", True),
        ({RANGE: "OFF"}, 1, "set it to LOCALHOST or SUBNET", True),
    ],
)
def test_a_cap_on_processes_is_named_with_its_remedy(environment, starting, words, is_passed):
    notice = discovery.cap_notice(environment | {"ROS_DOMAIN_ID": "231"}, starting)
    assert words in notice[0]
    assert notice[1] == is_passed


@pytest.mark.parametrize(
    "environment",
    [{}, {RANGE: "SUBNET"}, {RANGE: "LOCALHOST", "RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}],
)
def test_nothing_is_said_where_there_is_no_cap(environment):
    assert discovery.cap_notice(environment, 100) == ("", False)


def test_the_processes_that_run_already_count(domain):
    with socket.socket(type=socket.SOCK_DGRAM) as participant:
        participant.bind(("127.0.0.1", 7410 + 250 * domain + 2 * 40))
        notice, is_passed = discovery.cap_notice(os.environ, 32)
    assert "brings them to 33" in notice
    assert is_passed


def test_a_demo_is_refused_under_an_rmw_that_it_cannot_confine():
    with pytest.raises(InputError, match=r"cannot keep .* on this machine under rmw_zenoh_cpp"):
        require_confinable("rmw_zenoh_cpp")


@pytest.mark.parametrize("variable", dds.PROFILE_VARIABLES)
def test_a_users_dds_profile_is_left_alone(monkeypatch, variable):
    monkeypatch.setattr(os, "environ", {variable: "mine.xml"})
    with dds.sparing_the_radio():
        assert os.environ == {variable: "mine.xml"}


@pytest.mark.parametrize("name", DEMOS)
def test_a_shipped_scenario_has_a_bare_name_unless_a_file_has_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_scenario(scenario_path(name)).robots
    assert scenario_path(f"{name}.yaml") == f"{name}.yaml"
    (tmp_path / name).touch()
    assert scenario_path(name) == name
