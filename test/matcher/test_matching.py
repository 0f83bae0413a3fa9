"""Whole fleets in virtual time, held against SciPy."""

import numpy as np
import pytest
from cases import (
    check,
    from_costs,
    on_a_map,
    random_costs,
    random_layout,
    random_network,
    restrict,
    standard,
)

from glmm_matching.api import match
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.solve import solve


def solve_and_check(data):
    scenario = load_scenario(data)
    result = solve(scenario)
    assert result.certified
    check(result, scenario.robots, scenario.targets)
    return result


@pytest.mark.parametrize("seed", range(240))
def test_square_problems_at_any_scale(seed):
    rng = np.random.default_rng(seed)
    count = seed % 12 + 1
    layout = random_layout(rng, count, count)
    result = solve_and_check(on_a_map(*layout, network=random_network(rng)))
    assert result.gap <= 0.001 * result.cost


@pytest.mark.parametrize("seed", range(120))
def test_uneven_fleets_with_demands_ranges_and_forbidden_pairs(seed):
    rng = np.random.default_rng([1, seed])
    layout = random_layout(rng, rng.integers(1, 10), rng.integers(0, 10))
    solve_and_check(restrict(rng, on_a_map(*layout, network=random_network(rng))))


# The last seeds throw the prices far off, stall them, and tie robots among spare places.
@pytest.mark.parametrize("seed", [*range(120), 622, 373, 579])
def test_any_cost_matrix(seed):
    rng = np.random.default_rng([2, seed])
    data = from_costs(random_costs(rng, *rng.integers(1, 9, 2)), network=random_network(rng))
    solve_and_check(restrict(rng, data) if seed % 2 else data)


ORDINARY = [[25, 19, 15, 8], [2, 3, 1, 6], [19, 27, 15, 18], [22, 19, 16, 17], [9, 24, 20, 1]]


@pytest.mark.parametrize("link", ["direct", "edges"])
@pytest.mark.parametrize("huge", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("kind", ["target", "robot"])
def test_a_few_huge_costs_neither_widen_the_tolerance_nor_slow_the_rest(kind, huge, link):
    def solved(cost):
        costs = np.pad([*ORDINARY, [25, 17, 1, 23]], [(0, 0), (0, 1)], constant_values=cost)
        network = {"delay": [0.2, 0.3], "matcher_link": link}
        return solve_and_check(from_costs(costs if kind == "target" else costs.T, network=network))

    result = solved(huge)
    assert result.cost == huge + 21
    assert result.time < solved(30.0).time + 3


@pytest.mark.parametrize(("seed", "link"), [(0, "direct"), (2, "edges")])
def test_the_paper_preset(seed, link):
    solve_and_check(standard(seed, 4, matcher_link=link) | {"solver": {"preset": "paper"}})


@pytest.mark.parametrize("preset", ["fast", "paper"])
def test_a_desk_and_a_field_are_solved_alike(preset):
    costs = np.array([[1, 2, 6], [2, 7, 9], [3, 5, 5]])
    desk, field = (
        match(from_costs(costs * unit, network={"delay": 0.25}, solver={"preset": preset}))
        for unit in (0.01, 1000)
    )
    assert desk.assignment == field.assignment == {"r1": "t2", "r2": "t1", "r3": "t3"}
    assert desk.time == field.time


@pytest.mark.parametrize(
    "network",
    [
        {"delay": [0, 5]},
        {"jitter": 1.0},
        {"loss": 0.3},
        {"loss": 0.3, "jitter": 0.3, "matcher_link": "delayed"},
        {"loss": 0.3, "jitter": 0.3, "matcher_link": "edges"},
    ],
    ids=str,
)
def test_bad_radios(network):
    solve_and_check(standard(7, 8, **network))


def test_a_tolerance_of_zero_gives_the_optimum():
    result = solve_and_check(standard(3, 8) | {"solver": {"tolerance": 0}})
    assert result.gap < 1e-6


def test_a_time_out_gives_the_best_so_far_with_a_valid_gap():
    scenario = load_scenario(standard(1, 20) | {"solver": {"timeout": 3.5, "tolerance": 0}})
    result = solve(scenario)
    assert not result.certified
    assert result.time == pytest.approx(3.5, abs=0.11)
    check(result, scenario.robots, scenario.targets)


def test_nothing_is_certified_with_every_edge_cut():
    result = match(standard(0, loss=1) | {"solver": {"timeout": 30}})
    assert (result.certified, result.assignment) == (False, {})


def test_the_same_seed_gives_the_same_result():
    assert match(standard(4, loss=0.3, jitter=0.1)) == match(standard(4, loss=0.3, jitter=0.1))
