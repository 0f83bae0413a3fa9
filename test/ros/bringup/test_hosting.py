"""Several nodes in one process, and the simulated time that they share."""

import time

import pytest
from cases import RIVALS, on_a_map
from programs import PATIENCE

from glmm_matching.ros.bringup.processes import fleet_processes, simulator_process
from glmm_matching.ros.simulator.settings import simulated
from glmm_matching.scenario.load import load_scenario

pytest.importorskip("rclpy", reason="needs ROS 2")

from rclpy.parameter import Parameter
from rclpy.time import Time
from rig import optimal_for
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from glmm_matching.ros.common import qos, sim_time
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.rclpy_internals import PUBLIC_ONLY


@pytest.fixture(params=["0", "1"], ids=["internals", "public API"])
def either_rclpy(request, monkeypatch):
    monkeypatch.setenv(PUBLIC_ONLY, request.param)


def test_a_process_a_robot_decides_on_simulated_time_under_a_pushed_namespace(rig):
    data = on_a_map(*RIVALS, network={"delay": [0.05, 0.1]})
    data["robots"][0]["namespace"] = "site/one"
    scenario = simulated(load_scenario(data), stretch=True)
    processes = [simulator_process(scenario, publish_clock=True), *fleet_processes(scenario)]
    programs = [rig.programs.process(each, "-r", "__ns:=/pushed") for each in processes]
    results = rig.record_json("/glmm/assignment")
    goals = rig.wait(lambda: results)[0]["goals"]
    assert {name: tuple(goal) for name, goal in goals.items()} == optimal_for(scenario)

    def names():
        return {f"{space}/{name}" for name, space in rig.probe.get_node_names_and_namespaces()}

    rig.wait(lambda: names() >= {node.name for each in processes for node in each.nodes})
    rig.wait(lambda: rig.probe.count_subscribers("/clock") == len(processes) - 1)
    for program in programs:
        program.assert_ends_quietly()


def test_every_node_follows_the_one_clock_forwards_and_back(either_rclpy, rig):
    class Ticker(FleetNode):
        def __init__(self, **options):
            super().__init__("ticker", **options)
            self.ticks, self.resets = [], 0
            self.every(1.0, lambda: self.ticks.append(self.now()))

        def reset(self):
            self.resets += 1

    on = [Parameter("use_sim_time", value=True)]
    tickers = [rig.add(Ticker, namespace=name, parameter_overrides=on) for name in "ab"]
    clock = Clock()
    rig.repeat("/clock", clock)
    for seconds, resets in ((1.5, 0), (2.25, 0), (0.25, 1), (1.75, 1)):
        clock.clock = Time(seconds=seconds).to_msg()
        rig.wait(lambda seconds=seconds: all(node.now() == seconds for node in tickers))
        assert [node.resets for node in tickers] == [resets, resets]
        if seconds > 1:
            rig.wait(lambda seconds=seconds: all(n.ticks[-1:] == [seconds] for n in tickers))
    assert [node.ticks for node in tickers] == 2 * [[1.5, 2.25, 1.75]]
    assert rig.probe.count_subscribers("/clock") == 1


def test_a_process_says_that_it_gets_no_clock_and_when_it_does(rig, monkeypatch, capfd):
    monkeypatch.setattr(sim_time, "_SILENCE", 0.2)
    on = [Parameter("use_sim_time", value=True)]
    rig.add(lambda **options: FleetNode("waiting", **options), parameter_overrides=on)
    rig.wait(lambda: "nothing has come on /clock" in capfd.readouterr().err)
    timer = rig.repeat("/clock", Clock())
    rig.wait(lambda: "/clock is heard" in capfd.readouterr().err)
    timer.cancel()
    rig.wait(lambda: "nothing has come on /clock" in capfd.readouterr().err)


def test_messages_come_in_order_with_the_time_of_their_sending(either_rclpy, rig):
    heard, before = [], time.time_ns()
    for topic in ("/a", "/b"):
        rig.probe.listen_with_time(String, topic, lambda *both: heard.append(both), qos.RELIABLE)
    outlets = {topic: rig.publish(f"/{topic}", String(data=topic)) for topic in "ba"}
    for topic in "bab":
        outlets[topic].publish(String(data=topic))
    rig.wait(lambda: len(heard) == 5)
    assert "".join(message.data for message, _ in heard) == "babab"
    assert all(before <= sent <= time.time_ns() for _, sent in heard)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["/r1/agnet"], "there is no node 'agnet'; did you mean 'agent'?"),
        (["/r1/agent", "/r1/agent"], "/r1/agent is named twice"),
        (["/r 1/agent"], "/r 1/agent: Invalid namespace"),
        (["/r1/agent", "/glmm/matcher"], "/glmm/matcher: parameter 'robots'"),
        ([], "required: NODE"),
    ],
)
def test_a_node_that_cannot_start_is_named(rig, names, cause):
    program = rig.programs.nodes(names)
    assert program.wait(PATIENCE) == 2
    assert cause in program.output
    assert "Traceback" not in program.output
