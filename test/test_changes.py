"""One change or fault at a time, on a running fleet in virtual time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import check, from_costs, on_a_map, standard

from glmm_matching.errors import InputError
from glmm_matching.matching import codec
from glmm_matching.matching.messages import Report, Task
from glmm_matching.matching.result import State
from glmm_matching.radio.wave import Wave
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import Fleet
from glmm_matching.sim.link import MATCHER

RADIO = {"topology": "ring", "delay": [0.2, 0.3]}


def decided(data):
    fleet = Fleet(load_scenario(data))
    next_result(fleet)
    return fleet


def next_result(fleet):
    """Run until there is a new decision, check it, and return its result."""
    last = fleet.matcher.decision
    assert fleet.run(120, until=lambda: fleet.matcher.decision is not last)
    task, result = fleet.matcher.decision.task, fleet.matcher.decision.result
    members = [robot for robot in fleet.scenario.robots if robot.name in task.members]
    check(result, members, task.targets, fleet.positions)
    return result


def status(fleet):
    return fleet.matcher.status(fleet.clock(MATCHER))


def positions(fleet):
    return [target.position for target in fleet.matcher.targets]


def sent_in(fleet, seconds):
    messages = []
    fleet.tap = lambda sender, receiver, message: messages.append(message)
    fleet.run(seconds)
    return messages


def cut(fleet, *edges, loss=1):
    for a, b in edges:
        fleet.links[a, b].loss = fleet.links[b, a].loss = loss


def test_targets_are_added_moved_and_removed_and_keep_their_names():
    fleet = decided(standard(0, 4))
    fleet.matcher.set_targets([*positions(fleet), (50, 50, 0)])
    assert len(next_result(fleet).unserved) == 1
    fleet.matcher.set_targets([(1, 1, 0), *positions(fleet)[1:]])
    next_result(fleet)
    fleet.matcher.set_targets(positions(fleet)[2:])
    assert set(next_result(fleet).assignment.values()) == {"t3", "t4", "t5", None}


def test_the_old_decision_stands_until_the_last_of_a_burst_is_certified():
    fleet = decided(standard(1))
    old = fleet.matcher.decision
    for seed in range(10):
        wanted = [(x, y, 0) for x, y in np.random.default_rng(seed).uniform(0, 100, (5, 2))]
        fleet.matcher.set_targets(wanted)
        fleet.run(0.15)
        assert fleet.matcher.decision is old
    assert set(next_result(fleet).goals.values()) == set(wanted)


def test_unchanged_targets_start_nothing():
    fleet = decided(standard(2))
    fleet.run(2)
    fleet.matcher.set_targets(positions(fleet))
    assert not any(isinstance(message, Task) for message in sent_in(fleet, 10))


@pytest.mark.parametrize("seed", range(8))
def test_a_tie_and_noisy_poses_never_swap_goals(seed):
    rng = np.random.default_rng(seed)
    tied = [[0, 0], [0, 0], [0, 0], [90, 90]], [[3, 0], [0, 3], [-3, 0], [90, 91]]
    fleet = decided(on_a_map(*tied, network=RADIO | {"seed": seed}))
    before = fleet.matcher.decision.result.assignment
    for _ in range(5):
        for name, robot in fleet.robots.items():
            robot.costs.position = tuple(fleet.positions[name] + rng.normal(0, 0.03, 3))
        fleet.matcher.set_targets([*positions(fleet)[:3], (90, rng.uniform(91, 99), 0)])
        assert next_result(fleet).assignment == before


def test_a_killed_robots_target_goes_to_another_and_it_joins_again():
    fleet = decided(on_a_map([[0, 0], [10, 0], [20, 0]], [[0, 1], [20, 1]], network=RADIO))
    fleet.kill("r1")
    result = next_result(fleet)
    assert (result.assignment, result.absent) == ({"r1": None, "r2": "t1", "r3": "t2"}, ("r1",))
    fleet.start("r1")
    assert next_result(fleet).assignment == {"r1": "t1", "r2": None, "r3": "t2"}


def test_a_restarted_matcher_takes_over_the_decision_and_the_targets():
    fleet = decided(standard(3))
    fleet.matcher.set_targets([(x + 1, y, z) for x, y, z in positions(fleet)])
    before = next_result(fleet)
    fleet.run(1)
    for robot in fleet.robots.values():
        robot.costs.position = (50.0, 50.0, 0.0)  # a fresh start would now decide otherwise
    fleet.start(MATCHER)
    assert not any(isinstance(message, Task) for message in sent_in(fleet, 30))
    assert fleet.matcher.decision.result == before


def test_the_fleet_works_around_a_dead_link():
    fleet = decided(standard(4))
    cut(fleet, ("r1", "r2"))
    fleet.matcher.set_targets([(y, x, z) for x, y, z in positions(fleet)])
    assert next_result(fleet).absent == ()


def test_a_split_is_named_and_heals():
    fleet = decided(standard(5))
    cut(fleet, ("r1", "r2"), ("r3", "r4"))
    assert fleet.run(30, until=lambda: status(fleet).cut_off == ("r2", "r3"))
    assert status(fleet).state is State.SPLIT
    fleet.matcher.set_targets([(y, x, z) for x, y, z in positions(fleet)])
    assert next_result(fleet).absent == ("r2", "r3")
    cut(fleet, ("r1", "r2"), loss=0)
    assert next_result(fleet).absent == ()
    assert status(fleet).state is State.CERTIFIED


def test_a_missing_robot_is_awaited_by_name_until_patience_runs_out():
    fleet = Fleet(load_scenario(standard(6) | {"solver": {"patience": 20}}))
    fleet.kill("r3")
    fleet.run(19)
    assert (status(fleet).state, status(fleet).awaited) == (State.WAITING, ("no report from r3",))
    assert next_result(fleet).absent == ("r3",)


def test_a_planners_costs_are_awaited_used_and_followed():
    data = on_a_map([[0, 0], [9, 0]], [[0, 1], [9, 1]], ros={"cost_topic": "costs"})
    fleet = Fleet(load_scenario(data))
    fleet.run(3)
    assert "no costs from r2 on /r2/costs" in status(fleet).awaited
    for first, target in (([5, 1], "t2"), ([1, math.inf], "t1")):
        last = fleet.matcher.decision
        fleet.robots["r1"].costs.give(first)
        fleet.robots["r2"].costs.give([2, 2])
        assert fleet.run(30, until=lambda: fleet.matcher.decision is not last)  # noqa: B023
        assert fleet.matcher.decision.result.assignment["r1"] == target


def test_bad_targets_are_refused_and_change_nothing():
    fleet = decided(from_costs([[1, 2], [2, 1]]))
    before = fleet.matcher.targets
    for bad, cause in (([(math.nan, 0, 0)], "no position"), ([(1, 1, 0)] * 3, "no column")):
        with pytest.raises(InputError, match=cause):
            fleet.matcher.set_targets(bad)
    assert fleet.matcher.targets == before


def test_waves_of_the_wrong_length_or_epoch_are_counted_and_poison_nothing():
    fleet = Fleet(load_scenario(standard(7)))
    robot = fleet.robots["r2"]
    assert fleet.run(5, until=lambda: robot.task)
    fleet.run(0.2)
    before = robot.links.dropped.copy()
    short = Wave(robot.task.epoch, 10**6, 1, 0.0, -1.0, 1.0, np.full(3, 1e30))
    for wave in (short, replace(short, epoch=1, values=np.full(10, 1e30))):
        robot.on_wave("r1", wave, fleet.clock("r2"))
    assert robot.links.dropped - before == {"length": 1, "epoch": 1}
    assert next_result(fleet).time < 5


def test_traffic_falls_fivefold_once_decided_and_wakes_at_once():
    def waves(messages):
        return sum(isinstance(message, Wave) for message in messages)

    fleet = decided(standard(8, 10))
    fleet.run(1)
    asleep = waves(sent_in(fleet, 6)) / 6
    fleet.matcher.set_targets([(y, x, z) for x, y, z in positions(fleet)])
    fleet.run(0.11)
    assert waves(sent_in(fleet, 0.5)) / 0.5 >= 5 * asleep > 0


def test_the_matcher_never_learns_the_cost_of_a_hopeless_pair():
    """All that it hears is the same, to the byte, whatever those pairs cost."""

    def reports(hopeless):
        costs = np.random.default_rng(0).uniform(1, 9, (6, 6))
        costs[range(6), range(6)] = hopeless
        fleet = Fleet(load_scenario(from_costs(costs, network=RADIO)))
        heard = [codec.encode(m) for m in sent_in(fleet, 20) if isinstance(m, Report)]
        assert fleet.matcher.decision
        return heard

    assert reports(1000) == reports(np.linspace(2000, 3000, 6))
