"""One change at a time, on a running fleet in virtual time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import from_costs, on_a_map, standard
from virtual import EDGES, RADIO, Watched, decided

from glmm_matching.consensus import Packet
from glmm_matching.model.status import State
from glmm_matching.network import codec
from glmm_matching.network.wave import Wave

links = pytest.mark.parametrize("link", ["direct", "edges"])


@links
def test_targets_are_added_moved_and_removed_and_keep_their_names(link):
    fleet = decided(standard(0, 4, matcher_link=link))
    fleet.set_targets([*fleet.places(), (50, 50, 0)])
    assert len(fleet.next_result().unserved) == 1
    fleet.set_targets([(1, 1, 0), *fleet.places()[1:]])
    fleet.next_result()
    fleet.set_targets(fleet.places()[2:])
    assert set(fleet.next_result().assignment.values()) == {"t3", "t4", "t5", None}


@links
def test_the_old_goals_stand_until_the_last_of_a_burst_is_certified(link):
    fleet = decided(standard(1, matcher_link=link))
    goals = fleet.numbered_goals()
    for seed in range(10):
        wanted = [(x, y, 0) for x, y in np.random.default_rng(seed).uniform(0, 100, (5, 2))]
        fleet.set_targets(wanted)
        fleet.run(0.15)
        assert (len(fleet.results), fleet.numbered_goals()) == (1, goals)
    assert set(fleet.next_result().goals.values()) == set(wanted)


def test_unchanged_targets_start_nothing():
    fleet = decided(standard(2))
    epoch = fleet.status().epoch
    fleet.set_targets(fleet.places())
    fleet.run(10)
    assert fleet.status().epoch == epoch


@pytest.mark.parametrize("seed", range(8))
def test_a_tie_and_noisy_poses_never_swap_goals(seed):
    rng = np.random.default_rng(seed)
    tied = [[0, 0], [0, 0], [0, 0], [90, 90]], [[3, 0], [0, 3], [-3, 0], [90, 91]]
    fleet = decided(on_a_map(*tied, network=RADIO | {"seed": seed}))
    for step in range(5):
        for name, robot in fleet.robots.items():
            robot.costs.position = tuple(fleet.positions[name] + rng.normal(0, 0.03, 3))
        fleet.set_targets([*fleet.places()[:3], (90, 93 + 2 * step, 0)])
        assert fleet.next_result().assignment == fleet.results[0].assignment


@links
def test_a_trackers_targets_are_decided_as_soon_as_still_ones_and_only_once(link):
    data, rng = standard(3, matcher_link=link), np.random.default_rng(0)
    still, places = decided(data).results[0], [target["position"] for target in data["targets"]]
    fleet = Watched(data | {"targets": []})
    fleet.next_result()
    started, decided_after = fleet.now, None
    for _ in range(300):
        noisy = [(x, y, 0.0) for x, y in places + rng.normal(0, 0.01, (5, 2))]
        for machine in fleet.matchers:
            fleet.set_targets(noisy, machine)
        fleet.run(0.1)
        if decided_after is None and len(fleet.results) > 1:
            decided_after = fleet.now - started
    assert [result.assignment for result in fleet.results[1:]] == [still.assignment]
    assert decided_after < still.time + 2


@links
def test_a_walking_target_is_followed_and_robots_swap_only_for_a_real_gain(link):
    network = RADIO | {"matcher_link": link}
    fleet = decided(on_a_map([[0, 0], [10, 0]], [[4, 5], [6, 5]], network=network))

    def walk_to(x):
        start = fleet.places()[0][0]
        for place in [*np.arange(start, x, 0.05), *[x] * 80]:
            fleet.set_targets([(float(place), 5.0, 0.0), (6.0, 5.0, 0.0)])
            fleet.run(0.1)
            yield place

    for x in walk_to(6.12):
        assert fleet.goals() == {"r1": "t1", "r2": "t2"}
        assert abs(fleet.numbered_goals()["r1"].target.position[0] - x) < 0.7
    list(walk_to(8))
    assert fleet.goals() == {"r1": "t2", "r2": "t1"}
    assert fleet.results[-1].target_positions["t1"][0] == pytest.approx(8, abs=0.11)


def test_a_missing_robot_is_awaited_by_name_until_patience_runs_out():
    fleet = Watched(standard(6) | {"solver": {"patience": 20}})
    fleet.kill("r3")
    fleet.run(19)
    status = fleet.status()
    assert (status.state, status.awaited) == (State.WAITING, ("no report from r3",))
    assert fleet.next_result().absent == ("r3",)


def test_bad_targets_are_refused_and_change_nothing():
    fleet = decided(from_costs([[1, 2], [2, 1]]))
    before = fleet.status().targets
    for bad, cause in (([(math.nan, 0, 0)] * 2, "no position"), ([(1, 1, 0)] * 3, "no column")):
        fleet.set_targets(bad)
        fleet.run(4)
        assert cause in fleet.told("rejected")[-1].reason
    assert fleet.status().targets == before


def test_waves_of_the_wrong_length_or_epoch_are_counted_and_poison_nothing():
    fleet = Watched(standard(7))
    robot = fleet.robots["r2"]
    fleet.wait(lambda: robot.state.dispatch.is_open)
    fleet.run(0.2)
    before = robot.edges.dropped.copy()
    short = Wave(robot.edges.epoch, 10**6, 1, 0.0, -1.0, 1.0, np.full(3, 1e30))
    for wave in (short, replace(short, epoch=1, values=np.full(10, 1e30))):
        robot.on_wave("r1", wave, fleet.clock("r2"))
    assert robot.edges.dropped - before == {"length": 1, "epoch": 1}
    assert fleet.next_result().time < 5


def test_a_decided_fleet_is_quiet_and_wakes_at_once():
    def waves(messages):
        return sum(isinstance(message, Wave) for message in messages)

    fleet = decided(standard(8, 10, matcher_link="edges"))
    fleet.run(10)
    at_rest = fleet.sent_in(6)
    assert len(at_rest) / 6 < 2.5 * len(fleet.scenario.network.edges) * 2
    fleet.set_targets([(y, x, z) for x, y, z in fleet.places()])
    fleet.run(1.8)
    assert waves(fleet.sent_in(0.5)) / 0.5 >= 5 * waves(at_rest) / 6 > 0


def test_the_matcher_never_learns_the_cost_of_a_hopeless_pair():
    """All that it hears is the same, to the byte, whatever those pairs cost."""

    def packet(hopeless):
        costs = np.random.default_rng(0).uniform(1, 9, (8, 8))
        # The dearest cost sets the first unit, so one stays the same.
        costs[range(8), range(8)], costs[range(8), np.arange(-1, 7)] = hopeless, 100
        fleet = Watched(from_costs(costs, network=EDGES))
        heard = [codec.pack(m) for m in fleet.sent_in(20) if isinstance(m, Packet)]
        assert fleet.results
        return heard

    assert packet(80) == packet(np.linspace(85, 95, 8))
