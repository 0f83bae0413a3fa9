"""What followers send each other: its form, its routes and how much of it there is."""

import math
import random
from dataclasses import replace
from itertools import combinations

import pytest
from drives import RADIO, assert_arrive, finish, sim_with, step, target

from benchmarks.driving_cases import formation_change
from glmm_matching.errors import BadMessageError
from glmm_matching.follower.notice import Notice, NoticePacket, decode, encode, is_newer
from glmm_matching.model.goal import Stage
from glmm_matching.model.scenario import Network

NOTICE = Notice(
    "räv", 2**32 - 1, ((1e8, 2.0), (1e8 + 1.5, 2.0)), ((1e8, 3.25),), -1, ("a", "räv"), (1e8, 9.0),
    is_in_place=True, is_dwelling=True,
)  # fmt: skip
PACKET = NoticePacket(NOTICE, "b", 0, True, 3, ("c",), (1e8, 0.0), tuple(map(str, range(300))))
SWAP = [(0, 0), (4, 0)]
BYSTANDERS = [(0, 9), (2, 9), (4, 9)]


def keep_only(sim, *links):
    kept = {frozenset(f"r{index}" for index in link) for link in links}
    sim.cut = set(map(frozenset, combinations(sim.poses, 2))) - kept


@pytest.mark.parametrize("packet", [PACKET, NoticePacket(Notice("a", 0, ((0, 0),), chain=("a",)))])
def test_a_packet_reads_back(packet):
    assert decode(encode(packet)) == packet


def test_a_damaged_packet_is_refused_or_harmless():
    data, chance = encode(replace(PACKET, reachable=())), random.Random(1)
    for length in range(len(data)):
        with pytest.raises(BadMessageError):
            decode(data[:length])
    sim = sim_with([(0, 0)], [(3, 0)])
    for _ in range(200):
        damaged = bytearray(encode(replace(PACKET, receiver="r0", reachable=())))
        damaged[chance.randrange(len(damaged))] = chance.randrange(256)
        try:
            packet = decode(bytes(damaged))
        except BadMessageError:
            continue
        assert all(abs(axis) < 1e10 for place in packet.notice.claim for axis in place)
        sim.followers["r0"].traffic.hear(packet, sim.time)
        sim.step()


def test_sequence_numbers_wrap_and_tell_a_late_notice_from_a_new_start():
    assert [is_newer(number, 2**32 - 1) for number in (0, 2**32 - 1, 2**32 - 9, 2**31)] == [
        1,
        0,
        0,
        1,
    ]


@pytest.mark.parametrize(
    "links",
    [[(0, 2), (2, 1)], [(0, 2), (2, 3), (3, 4), (4, 1)]],
    ids=["one relay", "three relays"],
)
def test_robots_that_do_not_reach_each_other_keep_apart(links):
    sim = sim_with(SWAP + BYSTANDERS[: len(links) - 1], SWAP[::-1])
    keep_only(sim, *links)
    assert_arrive(sim, SWAP[::-1])


@pytest.mark.parametrize("seed", range(3))
def test_a_route_that_breaks_as_they_meet_is_replaced(seed):
    sim = sim_with(SWAP + BYSTANDERS, SWAP[::-1], network=replace(RADIO, seed=seed))
    step(sim, 2.5)
    keep_only(sim, (0, 2), (2, 3), (3, 1), (2, 4), (3, 4))
    step(sim, 12)
    assert not sim.followers["r0"].traffic.others["r1"].is_fixed
    assert_arrive(sim, SWAP[::-1])


def test_a_long_lossy_route_is_not_taken_for_silence():
    sim = sim_with(SWAP + BYSTANDERS, SWAP[::-1], network=replace(RADIO, loss=0.25))
    keep_only(sim, (0, 2), (2, 3), (3, 4), (4, 1))
    traffic = sim.followers["r0"].traffic
    for _ in range(60):
        step(sim, 1)
        assert not ("r1" in traffic.others and traffic.others["r1"].is_fixed)
    assert "r1" in traffic.others
    assert sim.least_gap > 0


def test_robots_that_come_into_range_keep_apart():
    ends = [(0, 0), (16, 0)]
    sim = sim_with(ends, ends[::-1], network=replace(RADIO, range=6))
    step(sim, 12)
    assert not sim.followers["r0"].traffic.others
    assert_arrive(sim, ends[::-1])


def test_six_robots_leave_most_of_a_narrow_channel_free():
    starts = [(3 * index, 8 * (index % 2)) for index in range(6)]
    goals = [(15 - x, 8 - y) for x, y in starts]
    goals = [(x + 0.7, y) for x, y in goals]
    sim = sim_with(starts, goals, network=replace(RADIO, bandwidth=250e3))
    assert_arrive(sim, goals)
    assert 8 * sim.channel.bytes / sim.time < 250e3 / 5


@pytest.mark.parametrize("is_known", [True, False])
def test_a_crowd_on_a_full_channel_slows_down_and_keeps_apart(is_known):
    case = formation_change(1)
    network = replace(case.network, bandwidth=100e3 if is_known else math.inf)
    sim = replace(case, network=network).sim()
    sim.channel.bandwidth = 100e3
    assert set(finish(sim).values()) == {Stage.ARRIVED}
    assert 8 * sim.channel.bytes / sim.time < (40e3 if is_known else 110e3)


def test_a_fleet_at_rest_sends_only_beacons_and_sets_off_safely_again():
    sim = sim_with(SWAP, [], network=Network(delay=(3, 3), loss=0.3))
    step(sim, 60)
    before = sim.channel.bytes
    step(sim, 40)
    assert sim.channel.bytes - before < 40 * 80
    for name, goal in zip(sim.poses, SWAP[::-1], strict=True):
        sim.send(name, target(*goal))
    assert_arrive(sim, SWAP[::-1])
