"""A fleet on a radio with a range, a narrow channel, and loss for each packet."""

import numpy as np
import pytest
from cases import on_a_map, standard
from virtual import Watched, decided

from glmm_matching.consensus import Packet
from glmm_matching.model.scenario import Network
from glmm_matching.network.impairment import Impairment
from glmm_matching.sim.channel import Channel
from glmm_matching.sim.movers import Movers
from glmm_matching.sim.radio import wire_size

AUTO = {"matcher_link": "edges", "delay": [0.2, 0.3], "topology": "auto"}
LINE = [[30 * place, 0] for place in (0, 4, 1, 5, 2, 6, 3, 7)]
"""Each is in range of the next along the line, which is seldom a listed neighbour."""


def neighbours(fleet):
    return {
        name: set(robot.edges.working(fleet.clock(name))) for name, robot in fleet.robots.items()
    }


def test_robots_link_to_those_in_range_and_drop_the_spare_links_again():
    fleet = Watched(on_a_map(LINE, [[5, 5], [200, 5]], network=AUTO | {"range": 40}))
    fleet.wait(lambda: fleet.results, seconds=30)
    assert fleet.results[0].absent == ()
    listed = {name: set(fleet.scenario.network.neighbours(name)) for name in fleet.robots}

    def added():
        return sum(len(names - listed[name]) for name, names in neighbours(fleet).items()) // 2

    needed = added()
    for number, name in enumerate(fleet.robots):
        fleet.move(name, (number, 0.0, 0.0))
    # One that is the quickest way to the leader may stay.
    fleet.wait(lambda: added() <= needed // 2 > 0)


def test_a_graph_that_the_user_names_stays_fixed():
    network = AUTO | {"topology": "line", "range": 40}
    fleet = decided(on_a_map([[0, 0], [10, 0], [20, 0]], [[0, 1]], network=network, name="site"))
    fleet.move("r2", (0.0, 99.0, 0.0))
    fleet.run(30)
    assert neighbours(fleet) == {"r1": set(), "r2": set(), "r3": set()}


def test_robots_that_drive_off_one_by_one_never_leave_a_minority_deciding():
    fleet = decided(
        on_a_map([[10 * x, 0] for x in range(5)], [[0, 1]], network=AUTO | {"range": 35})
    )
    for number, name in enumerate(["r5", "r4", "r3"]):
        fleet.move(name, (500.0 + number, 0.0, 0.0))
        fleet.run(12)
    fleet.add("far", 500, 5, "r4")
    fleet.wait(lambda: fleet.told("assigned", "far"), seconds=15)
    assert not any(fleet.matchers[name].is_acting for name in ("r1", "r2"))


@pytest.mark.parametrize("returns", [False, True])
def test_a_robot_that_is_cut_off_finishes_its_target_and_drives_back_only_if_asked(returns):
    network = AUTO | {"range": 30, "return_to_contact": returns}
    data = on_a_map(
        [[0, 0], [1, 0], [9, 0]], [[70, 0]], network=network, forbidden=[["r1", "t1"], ["r2", "t1"]]
    )
    data["targets"][0]["dwell"] = 1
    fleet = Watched(data)
    Movers(fleet, speed=3)
    fleet.wait(lambda: fleet.positions["r3"] == (70, 0, 0))
    fleet.run(40)
    assert bool(fleet.told("done", "t1")) is returns
    assert (fleet.positions["r3"][0] < 31) is returns


def test_a_robot_that_takes_the_matcher_out_of_range_drives_back_far_enough():
    network = AUTO | {"range": 30, "return_to_contact": True}
    data = on_a_map([[9, 0], [1, 0], [0, 0]], [[70, 0]], network=network)
    data["targets"][0] |= {"dwell": 1, "robots": ["r1"]}
    fleet = Watched(data)
    Movers(fleet, speed=3)
    fleet.wait(lambda: fleet.positions["r1"][0] > 20)
    assert fleet.matchers["r1"].is_acting
    fleet.run(60)
    assert fleet.positions["r1"][0] < 28
    assert fleet.told("done", "t1")


def test_on_a_narrow_channel_the_fleet_slows_down_decides_and_says_why():
    fleet = Watched(standard(0, 10, **AUTO | {"delay": [0.02, 0.05], "bandwidth": 250e3}))
    fleet.wait(lambda: any("channel is the limit" in text for text in fleet.status().warnings))
    assert fleet.next_result().absent == ()
    assert 8 * fleet.bytes / fleet.now < 2 * 250e3


def test_loss_and_jitter_are_not_taken_for_congestion():
    fleet = Watched(standard(0, 6, matcher_link="edges", loss=0.3, jitter=0.5))
    for _ in range(30):
        fleet.run(1)
        assert not any(r.replica.transport.congestion.is_congested for r in fleet.robots.values())
    assert fleet.results


def test_a_restarted_robot_fetches_a_long_list_in_pieces_while_the_others_decide():
    targets = np.random.default_rng(0).uniform(0, 30, (900, 2)).tolist()
    network = AUTO | {"loss": 0.1, "mtu": 1400, "bandwidth": 100e3}
    fleet = decided(on_a_map([[0, 0], [9, 9], [20, 5]], targets, network=network))
    sizes = []
    fleet.tap = lambda _, __, message: sizes.append(
        wire_size(message) * isinstance(message, Packet)
    )
    fleet.start("r3")
    fleet.wait(lambda: "r3 is still receiving the fleet's state" in fleet.status().awaited)
    fleet.wait(lambda: fleet.goals()["r3"])
    assert max(sizes) < 2 * 1400


def test_the_channel_queues_for_a_while_and_then_drops():
    channel = Channel(Network(bandwidth=8000.0))
    waits = [channel.carry(80, now=0.0) for _ in range(3)]
    assert (waits, channel.bytes) == ([0.25, 0.5, None], 750)


def test_a_long_message_is_lost_with_any_of_its_packets():
    link = Impairment.of(Network(loss=0.2, mtu=1000), "a", "b")
    short, long = (
        sum(bool(link.transits(size)) for _ in range(2000)) / 2000 for size in (800, 2800)
    )
    assert (short, long) == pytest.approx((0.8, 0.8**3), abs=0.04)
