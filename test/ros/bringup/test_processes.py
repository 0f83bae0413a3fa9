"""The nodes as separate processes, on real DDS."""

import signal

import pytest
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.ros.bringup.catalogue import NODE_CLASSES
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.ros.bringup.processes import fleet_processes, simulator_process
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

pytest.importorskip("rclpy", reason="needs ROS 2")

from rcl_interfaces.srv import DescribeParameters, ListParameters
from rig import optimal_for, optimal_goals, pose_array


def test_five_robots_under_delay_get_the_optimal_goals_and_end_quietly(rig):
    scenario = load_scenario(share_path("config/paper.yaml"))
    wired = simulated(scenario, stretch=True)
    processes = [*reversed(fleet_processes(wired)), simulator_process(wired, publish_clock=True)]
    programs = [rig.programs.process(process) for process in processes]
    rig.wait_for_goals(rig.record_goals(scenario), optimal_for(scenario))
    results = rig.record_json("/glmm/assignment")
    (result,) = rig.wait(lambda: results)
    assert result["certified"]
    assert result["gap"] <= 0.001 * result["cost"]
    for program in programs:
        program.signal_all(signal.SIGINT)
    for program in programs:
        program.assert_ends_quietly()


def test_nothing_is_certified_with_every_edge_cut(rig):
    scenario = load_scenario(on_a_map(*RIVALS, network={"loss": 1}))
    rig.host(fleet_nodes(scenario))
    results, statuses = rig.record_json("/glmm/assignment"), rig.record_json("/glmm/status")
    goals = rig.record_goals(scenario)
    rig.wait(lambda: statuses and statuses[-1]["state"] == "split")
    rig.wait_for_more(statuses, 2)
    assert statuses[-1]["state"] == "split"
    assert statuses[-1]["cut_off"] == ["r1", "r2", "r3"]
    assert results == []
    assert not any(goals.values())


def test_moved_targets_and_killed_nodes(rig):
    scenario = load_scenario(on_a_map(*RIVALS, network={"delay": [0.2, 0.3]}))
    specs = {(spec.namespace, spec.executable): spec for spec in fleet_nodes(scenario)}
    processes = rig.spawn([specs["r1", "agent"], specs["glmm", "matcher"]])
    rig.host(spec for key, spec in specs.items() if key not in processes)
    goals, statuses = rig.record_goals(scenario), rig.record_json("/glmm/status")
    rig.wait_for_goals(goals, optimal_for(scenario))

    moved = [(0.0, -3.0, 0.0), (9.0, -3.0, 0.0)]
    rig.publish("/glmm/targets", pose_array(moved))
    whole = optimal_goals(scenario.robots, moved)
    rig.wait_for_goals(goals, whole | {"r2": (4, 1, 0)})  # r2 is told to stay where it is

    processes["r1", "agent"].signal_all(signal.SIGKILL)
    rig.wait_for_goals(goals, optimal_goals(scenario.robots[1:], moved))
    rig.programs.spec(specs["r1", "agent"])
    rig.wait_for_goals(goals, whole | {"r2": (4, 1, 0)})

    before = {name: list(heard) for name, heard in goals.items()}
    processes["glmm", "matcher"].signal_all(signal.SIGKILL)
    restarted = rig.programs.spec(specs["glmm", "matcher"])
    rig.wait(lambda: "certified in" in restarted.output)
    # It may follow its predecessor's last beat at first, and is `waiting` while it takes over.
    rig.wait_for_more(statuses, 5)
    rig.wait(lambda: statuses[-1]["state"] == "certified")
    assert goals == before
    assert [tuple(target["position"]) for target in statuses[-1]["targets"]] == moved


def test_each_node_describes_its_parameters_and_ends_quietly(rig):
    process = rig.programs.nodes(NODE_CLASSES, "-p", "robot:=r1", "-p", "robots:=[r1]")

    def call(kind, service, **request):
        client = rig.probe.create_client(kind, service)
        rig.wait(client.service_is_ready)
        replies = []

        def ask():  # a server that has not discovered this client yet drops its reply
            replies.append(client.call_async(kind.Request(**request)))
            rig.spin(0.2)
            return next((reply.result() for reply in replies if reply.done()), None)

        return rig.wait(ask)

    for node in NODE_CLASSES:
        names = call(ListParameters, f"/{node}/list_parameters").result.names
        own = sorted(set(names) - {"use_sim_time", "start_type_description_service"})
        reply = call(DescribeParameters, f"/{node}/describe_parameters", names=own)
        assert len(reply.descriptors) == len(own) > 2
        assert all(descriptor.description for descriptor in reply.descriptors)
    process.assert_ends_quietly()


def test_a_whole_number_serves_as_a_float(rig):
    diagnostics = rig.record_diagnostics()
    rig.programs.node("agent", "-p", "robot:=r3", "-p", "range:=2", "-p", "start:=[1, 2]")
    assert rig.wait(lambda: diagnostics.get("glmm: r3"))["message"] == "no pose from r3 on /r3/odom"


@pytest.mark.parametrize(
    ("executable", "parameters", "cause"),
    [
        ("agent", [], "set the parameter 'robot'"),
        ("agent", ["robot:=r1", "preset:=fats"], "did you mean 'fast'?"),
        ("agent", ["robot:=r 1"], "Invalid topic name"),
        ("agent", ["robot:=r1", "problem:=nowhere.py"], "nowhere.py: FileNotFoundError"),
        ("relay", ["loss:=2"], "'loss' must be from 0 to 1"),
        ("matcher", ["robots:=[a]", "target_names:=[t]"], "'target_positions' must have 3"),
    ],
)
def test_a_bad_parameter_is_named(rig, executable, parameters, cause):
    process = rig.programs.node(executable, *(word for p in parameters for word in ("-p", p)))
    assert process.wait(PATIENCE) == 2
    assert cause in process.output
    assert "Traceback" not in process.output
