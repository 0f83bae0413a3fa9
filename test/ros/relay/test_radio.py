"""What a relay does to messages, by their size and by the robots' distance."""

import pytest
from cases import on_a_map

from glmm_matching import __version__
from glmm_matching.network import codec
from glmm_matching.network.neighbours import Hello
from glmm_matching.ros.bringup.fleet import fleet_nodes
from glmm_matching.ros.relay.radio import RelayRadio
from glmm_matching.ros.relay.settings import RelaySettings
from glmm_matching.scenario.load import load_scenario


def test_loss_is_drawn_for_each_packet():
    radio = RelayRadio(RelaySettings(loss=0.1, mtu=1400))
    for size, packets in ((100, 1), (6000, 5)):
        arrived = sum(bool(radio.transits(("a", "b"), size)) for _ in range(2000))
        assert arrived / 2000 == pytest.approx(0.9**packets, abs=0.04)


def test_a_robot_that_joins_gets_a_delay_and_is_cut_off_beyond_the_range():
    settings = RelaySettings(robots=("Ann",), namespaces=("a",), delay=(0.2, 0.3), range=10)
    radio = RelayRadio(settings)
    radio.meet("Bob", "site/b")
    radio.locate("Ann", (0, 0, 0))
    radio.locate("Bob", (9, 0, 0))
    (seconds,) = radio.transits(("site/b", "a"), 100)
    assert 0.2 <= seconds <= 0.3
    radio.locate("Bob", (11, 0, 0))
    assert radio.transits(("site/b", "a"), 100) == []
    assert radio.transits(("", "a"), 100)  # a station has no position


def test_robots_link_to_those_in_range_and_their_topics_come_and_go(rig, monkeypatch, capfd):
    from nav_msgs.msg import Odometry
    from rig import pose_at

    monkeypatch.setattr("glmm_matching.ros.common.link_topics.LINGER", 0.5)
    network = {"range": 10, "bandwidth": 1e6, "matcher_link": "edges"}
    scenario = load_scenario(on_a_map([[x, 0] for x in range(6)], [], network=network))
    assert "r4" not in scenario.network.neighbours("r1")
    rig.host(spec for spec in fleet_nodes(scenario) if spec.namespace in ("r1", "r4"))
    diagnostics, poses = rig.record_diagnostics(), {"r1": Odometry(), "r4": Odometry()}
    for name, pose in poses.items():
        pose.header.frame_id = "map"
        rig.repeat(f"/{name}/odom", pose)

    def publishers():
        topics = "/glmm/waves/r1/r4", "/glmm/waves/r1/r4/delayed", "/glmm/_packets/r4/r1/delayed"
        return set(map(rig.probe.count_publishers, topics))

    rig.wait(lambda: diagnostics.get("glmm: r4", {}).get("r1 delay (s)", "unknown") != "unknown")
    assert publishers() == {1}
    poses["r4"].pose.pose = pose_at(11, 0)
    rig.wait(lambda: publishers() == {0})
    assert capfd.readouterr().err.count("do not limit the bandwidth") == 1


def test_a_relay_carries_an_unlisted_link_while_its_agent_listens(rig):
    from rclpy.node import Node
    from std_msgs.msg import String, UInt8MultiArray

    from glmm_matching.ros.common import qos

    scenario = load_scenario(on_a_map([[x, 0] for x in range(6)], [], network={"delay": 0.01}))
    nodes = [spec for spec in fleet_nodes(scenario) if spec.namespace == "r1"]
    (relay,) = rig.host(spec for spec in nodes if spec.executable == "relay")
    hello = String(data=codec.pack(Hello(__version__, "", "r4", "r4", boot=1)))
    rig.repeat("/glmm/_hello", hello, qos.REPEATED)
    rig.wait_for_more(rig.record(String, relay.topics.relayed_hello("r1"), qos.REPEATED), 10)

    agent, topic = (
        Node("agent", namespace="r1", context=rig.context),
        "/glmm/_packets/r4/r1/delayed",
    )
    agent.create_subscription(UInt8MultiArray, topic, print, qos.REPEATED)
    rig.wait(lambda: rig.probe.count_publishers(topic))
    agent.destroy_node()
    rig.wait(lambda: not rig.probe.count_publishers(topic))
