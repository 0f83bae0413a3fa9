"""Who may take a target, priorities and teams."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from cases import optimum
from shifts import Working, job

from glmm_matching.matcher.admission import Admission
from glmm_matching.matcher.rounding import Requirements, cheapest, most_places
from glmm_matching.model.target import Target
from glmm_matching.targets.table import TargetRecord

ROBOTS = {
    "a": {"position": [0, 0], "capabilities": ["tow"]},
    "b": [5, 0],
    "c": {"position": [30, 0], "capabilities": ["lift"]},
}


def test_only_able_robots_are_matched_and_the_status_says_what_is_lacking():
    lacking = {"requires": ["weld"]}, {"requires": ["lift", "tow"]}
    lacking += ({"requires": ["lift"], "robots": ["a", "b"]}, {"demand": 2, "requires": ["tow"]})
    targets = {"heavy": job(1, 0, requires=["lift"]), "named": job(0, 1, robots=["b"])}
    fleet = Working(
        ROBOTS, targets | {f"t{k}": job(9, k, **keys) for k, keys in enumerate(lacking)}
    )
    fleet.finish(2)
    status = fleet.status()
    assert status.done == {"heavy": ("c",), "named": ("b",)}
    assert status.waiting == {
        "t0": "no robot has weld",
        "t1": "no robot has all of lift, tow",
        "t2": "none of a, b has lift",
        "t3": "it needs a team of 2, and only 1 can take it",
    }
    assert status.closed == ("t0", "t1", "t2")


@pytest.mark.parametrize("why", ["requires", "forbidden"])
def test_the_absent_robot_is_named_if_only_it_may_take_a_target(why):
    keys = {"requires": ["lift"]} if why == "requires" else {}
    forbidden = [["a", "t"], ["b", "t"]] if why == "forbidden" else []
    fleet = Working(ROBOTS, {"t": job(90, 0, **keys)}, forbidden=forbidden)
    fleet.wait(lambda: fleet.told("assigned"))
    fleet.kill("c")
    fleet.run(15)
    assert (fleet.status().waiting, fleet.status().closed) == (
        {"t": "only c may take it; c is absent"},
        (),
    )


def test_a_higher_priority_goes_first_however_far_and_the_result_says_so():
    targets = {"near": job(1, 0), "far": job(0, 20, priority=1), "first": job(-30, 0, priority=5)}
    fleet = Working({"a": [0, 0]}, targets, speed=5)
    fleet.finish(3)
    assert fleet.order() == ["first", "far", "near"]
    assert fleet.results[0].urgent == ("first",)


def test_a_higher_priority_gets_the_robot_that_is_free_first():
    targets = {"short": job(1, 0, dwell=12), "long": job(41, 0, dwell=25)}
    fleet = Working({"a": [0, 0], "b": [40, 0]}, targets, speed=4)
    fleet.wait(lambda: len(fleet.told("arrived")) == 2)
    fleet.add("low", 2, 0, dwell=30)
    fleet.add("high", 42, 0, dwell=0, priority=1)
    fleet.wait(lambda: fleet.told("assigned", "high"))
    assert fleet.told("assigned", "high")[0].robot == "a"


def test_a_higher_priority_goes_ahead_of_the_next_targets_that_a_robot_has():
    fleet = Working({"a": [0, 0]}, {f"t{k}": job(2 * k, 0, dwell=3) for k in range(6)})
    fleet.wait(lambda: fleet.told("arrived", "t1"))
    fleet.add("high", 0, 20, dwell=0, priority=1)
    fleet.finish(3)
    assert fleet.order() == ["t0", "t1", "high"]


def test_a_lower_priority_does_not_starve():
    targets = {f"rush{k}": job(k, 0, dwell=0, priority=1, repeat=0.1) for k in range(3)}
    fleet = Working({"a": [0, 0]}, targets | {"slow": job(0, 5)}, speed=5)
    fleet.wait(lambda: fleet.told("done", "slow"))
    assert 10 < fleet.status().done_count < 25


@pytest.mark.parametrize("seed", range(60))
def test_the_rules_leave_the_cheapest_of_the_matchings_that_serve_priorities_best(seed):
    rng = np.random.default_rng(seed)
    robots, count = rng.integers(1, 5), rng.integers(1, 6)
    costs = np.where(rng.random((robots, count)) < 0.6, rng.random((robots, count)), np.inf)
    levels = rng.integers(3, size=count).tolist()
    records = [TargetRecord(Target(f"t{k}", None, priority=p), k, 9) for k, p in enumerate(levels)]
    admission = Admission(records, costs < np.inf, np.zeros(robots), np.zeros_like(costs), ())
    admission.settle(0, ())
    is_allowed, demands = admission.is_allowed, np.ones(count)
    requirements = Requirements(demands, most_places(is_allowed, demands), admission.urgent)

    def merit(choices):
        pairs = [(robot, k) for robot, k in enumerate(choices) if k >= 0]
        served, cost = Counter(levels[k] for _, k in pairs), sum(costs[pair] for pair in pairs)
        is_valid = len({k for _, k in pairs}) == len(pairs) and cost < np.inf
        return is_valid, served[2], served[1], served[0], -round(cost, 9)

    best = max(map(merit, product(range(-1, count), repeat=robots)))
    assert merit(cheapest(np.where(is_allowed, costs, np.inf), requirements)) == best
    assert requirements.places == optimum(costs, demands)[0]


def test_a_team_is_formed_whole_or_not_at_all():
    rng = np.random.default_rng(0)
    targets = {f"t{k}": job(*rng.uniform(0, 30, 2), demand=k % 3 + 1) for k in range(12)}
    fleet = Working({f"r{k}": [k, 0] for k in range(4)}, targets, speed=4)
    while fleet.told_count() < 12:
        fleet.run(0.2)
        table = fleet.matcher.state.dispatch.table
        held = Counter(each.target for robot in fleet.robots for each in table.plan(robot))
        assert all(count == targets[name]["demand"] for name, count in held.items())
        assert fleet.now < 300


def test_a_team_does_not_starve_while_its_robots_come_free_one_by_one():
    targets = {f"t{k}": job(20 * (k % 2), k, dwell=2 + k, repeat=0.1) for k in range(6)}
    fleet = Working({"a": [0, 0], "b": [20, 0]}, targets | {"beam": job(10, 40, demand=2)}, speed=8)
    fleet.wait(lambda: fleet.told("done", "beam"), seconds=200)


def test_the_robots_of_a_team_bid_for_their_next_targets_together():
    robots = {"a": [0, 0], "b": [30, 0], "c": [60, 0]}
    beams = {f"beam{k}": job(10, 20 * k, dwell=8, demand=3) for k in range(3)}
    fleet, seen = Working(robots, beams, speed=3), set()

    def note_the_bidders():
        if problem := fleet.matcher.state.dispatch.problem:
            seen.add((len(problem.formulation.kept), len(problem.bidders)))
        return fleet.told_count() == 3

    fleet.wait(note_the_bidders, seconds=200)
    assert {bidders for keeping, bidders in seen if keeping == 3} == {0, 3}


def test_a_team_that_loses_a_robot_is_made_whole_again():
    fleet = Working(ROBOTS, {"beam": job(2, 30, demand=2)})
    fleet.wait(lambda: fleet.goals()["b"])
    fleet.kill("b")
    fleet.finish(1)
    assert fleet.status().done == {"beam": ("a", "c")}
