"""Whole fleets on one executor, on real DDS."""

import math
import runpy

import pytest
from cases import RIVALS, check, from_costs, on_a_map

from glmm_matching.glmm import Graph, solve
from glmm_matching.model.status import Result
from glmm_matching.network import codec
from glmm_matching.ros.bringup.fleet import fleet_nodes, problem_nodes
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import Point, PointStamped
from rclpy.time import Time
from rig import Rig, optimal_for, pose_array
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray, Header, String, UInt8MultiArray
from visualization_msgs.msg import Marker, MarkerArray

from glmm_matching.ros.common import qos

RADIO = {"delay": [0.2, 0.3]}


def started(rig, data, **options):
    scenario = load_scenario(data)
    rig.host(fleet_nodes(scenario), **options)
    return scenario


def uneven():
    data = on_a_map([[0, 0, 1], [4, 1], [9, 0], [7, 7]], [[5, 2, 3], [-9, 9], [90, 9]])
    data["targets"][0] |= {"demand": 2, "name": "Süd: $(x) 'no'"}
    data["robots"][3] |= {"range": 5, "name": "007", "namespace": "bond"}
    return data | {"forbidden": [["r1", "t3"], ["r2", "t3"], ["r3", "t3"]]}


@pytest.mark.parametrize(
    "data",
    [
        uneven(),
        from_costs([[-3, math.inf], [1e6, 2], [0.5, 4]], network=RADIO),
        on_a_map(*RIVALS, network=RADIO | {"jitter": 0.2, "loss": 0.3, "matcher_link": "delayed"}),
        on_a_map(*RIVALS, network=RADIO | {"jitter": 0.2, "loss": 0.3, "matcher_link": "edges"}),
        on_a_map(*RIVALS, solver={"preset": "paper", "tolerance": 0.2}),
        on_a_map([[0, 0]], []),
    ],
    ids=["uneven", "matrix", "bad radio", "no station", "paper preset", "no targets"],
)
def test_kinds_of_problem(rig, data):
    scenario = started(rig, data)
    texts = rig.record(String, "/glmm/assignment", convert=lambda message: message.data)
    result = codec.decode_bare(rig.wait(lambda: texts)[0], Result)
    check(result, scenario.robots, scenario.targets)


def test_agents_talk_directly_when_there_is_nothing_to_inject(rig):
    started(rig, on_a_map(*RIVALS))
    waves = rig.record(Float64MultiArray, "/glmm/waves/r1/r2", qos.NEWEST)
    assert rig.wait(lambda: waves)[0].data[0] == 1  # the format version
    assert rig.probe.count_publishers("/glmm/waves/r1/r2/delayed") == 0


def test_two_fleets_share_a_network(rig):
    fleets = []
    for name, targets in (("a", [[0, 1], [9, 1]]), ("b", [[9, 2], [0, 2]])):
        data = on_a_map([[0, 0], [9, 0]], targets, ros={"prefix": f"/site/{name}"})
        for robot in data["robots"]:
            robot["namespace"] = name + robot["name"]
        fleets.append(started(rig, data))
    for scenario in fleets:
        rig.wait_for_goals(rig.record_goals(scenario), optimal_for(scenario))


def test_diagnostics_tell_of_edges_and_count_bad_messages(rig):
    started(rig, on_a_map(*RIVALS, network=RADIO))
    diagnostics = rig.record_diagnostics()
    # Waves are rare once the fleet has decided, so their rate is looked at first.
    rig.wait(lambda: float(diagnostics.get("glmm: r3", {}).get("r1 rate (Hz)", 0)) > 0)
    for data in ([2.0] * 9, [1.0], [1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0, math.nan]):
        rig.repeat("/glmm/waves/r1/r2/delayed", Float64MultiArray(data=data))
        reason = {9: "version", 1: "length", 8: "value"}[len(data)]
        rig.wait(lambda r=reason: f"dropped: {r}" in diagnostics.get("glmm: r2", {}))
    rig.repeat("/glmm/_packets/r1/_station", UInt8MultiArray(data=b"{"))
    rig.wait(lambda: "dropped: form" in diagnostics.get("glmm: matcher", {}))
    rig.wait(lambda: diagnostics["glmm: matcher"]["state"] == "certified")

    robot = diagnostics["glmm: r3"]
    assert float(diagnostics["glmm: matcher"]["gap"]) < 0.1
    assert float(robot["r1 delay (s)"]) >= 0.2
    assert {"pose age (s)", "r1 loss", "r1 age (s)"} <= robot.keys()


def test_markers_follow_the_fleet_and_a_click_adds_a_target(rig):
    started(rig, on_a_map(RIVALS[0], RIVALS[1][:2], network=RADIO), without=["follower"])
    shown = {}

    def view(array):
        for marker in array.markers:
            shown.pop((marker.ns, marker.id), None)
            if marker.action == Marker.ADD:
                shown[marker.ns, marker.id] = marker

    def texts():
        return {marker.text for marker in shown.values()}

    def lines(namespace):
        return len(shown[namespace, 0].points) // 2 if (namespace, 0) in shown else 0

    rig.record(MarkerArray, "/glmm/markers", convert=view)
    rig.wait(lambda: lines("matching") == 2)
    assert {"r1", "r2", "r3", "t1", "t2"} <= texts()
    assert (lines("links"), lines("shares")) == (3, 0)
    assert shown["status", 0].text.startswith("certified, cost 14.1")

    click = PointStamped(header=Header(frame_id="map"), point=Point(x=9.0, y=1.0))
    rig.publish("/clicked_point", click)
    rig.wait(lambda: lines("matching") == 3 and "t3" in texts())
    rig.publish("/glmm/targets", pose_array([]))
    rig.wait(lambda: ("targets", 0) not in shown and lines("matching") == 0)


def test_a_pause_is_no_lost_neighbour_and_a_reset_starts_afresh(domain, programs):
    with Rig(programs, ["--ros-args", "-p", "use_sim_time:=true"]) as rig:
        scenario = started(rig, on_a_map(*RIVALS, network=RADIO))
        statuses, goals = rig.record_json("/glmm/status"), rig.record_goals(scenario)
        clock = rig.probe.create_publisher(Clock, "/clock", qos.RELIABLE)
        now = 0.0

        def tick():
            nonlocal now
            now += 0.02
            clock.publish(Clock(clock=Time(seconds=now).to_msg()))

        rig.wait(lambda: tick() or all(goals.values()))
        rig.wait(lambda: tick() or any(status["state"] == "certified" for status in statuses))
        rig.wait(lambda: {round(node.now(), 6) for node in rig.nodes} == {round(now, 6)})
        rig.spin(0.3)
        heard = len(statuses)
        rig.spin(7)  # the pause itself: longer than the silence that ends a link
        assert len(statuses) == heard
        rig.wait(lambda: tick() or len(statuses) > heard + 3)
        assert {(s["state"], *s["awaited"]) for s in statuses[heard:]} == {("certified",)}

        now = 0.0
        rig.wait(lambda: tick() or statuses[-1]["state"] != "certified")
        rig.wait(lambda: tick() or all(len(sent) == 2 for sent in goals.values()))
        assert {name: sent[1] for name, sent in goals.items()} == optimal_for(scenario)


def test_a_users_own_problem_runs_on_the_agents(rig):
    path = str(share_path("examples/meeting_point.py"))
    example, scenario = (
        runpy.run_path(path),
        load_scenario(share_path("examples/meeting_point.yaml")),
    )
    parts = [example["problem"](robot.name) for robot in scenario.robots]
    meeting = solve(parts, Graph([(0, 1), (1, 2), (2, 3)])).z
    rig.host(problem_nodes(scenario, path))
    estimates = [rig.record(Float64MultiArray, r.topic("estimate")) for r in scenario.robots]
    rig.wait(
        lambda: all(heard and math.dist(heard[-1].data, meeting) < 0.02 for heard in estimates)
    )
    assert meeting == pytest.approx([3.6, 2.7], abs=1e-4)
