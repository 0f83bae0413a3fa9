"""Lists that are far longer than the fleet, and fleets whose robots come and go."""

from dataclasses import replace

import numpy as np
import pytest
from cases import check, on_a_map, optimum, random_network, restrict, standard
from shifts import Working, job
from virtual import Watched

from glmm_matching.maps.paths import planner_for
from glmm_matching.model.edit import Edit
from glmm_matching.model.target import Target
from glmm_matching.network.wave import Wave
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.sim.solve import solve


@pytest.mark.parametrize("seed", range(12))
def test_the_certificate_holds_for_the_whole_list(seed):
    rng = np.random.default_rng([4, seed])
    robots = rng.uniform(0, rng.choice([1, 100]), (rng.integers(1, 7), 2)).tolist()
    data = on_a_map(robots, rng.uniform(0, 100, (150, 2)).tolist(), network=random_network(rng))
    scenario = load_scenario(restrict(rng, data) if seed % 2 else data)
    result = solve(scenario)
    assert result.certified
    check(result, scenario.robots, scenario.targets)


def test_on_a_map_only_the_nearest_are_searched_for_and_the_optimum_is_the_same():
    scenario = load_scenario(share_path("config/office.yaml"))
    paths = planner_for(scenario)
    centre, side = scenario.bounds()
    places = centre + np.random.default_rng(0).uniform(-side / 2, side / 2, (200, 2))
    places = places[~paths.grid.is_closed(places @ [1, 1j])].tolist()
    targets = tuple(Target(f"t{k}", (x, y, 0.0)) for k, (x, y) in enumerate(places))
    fleet = SimulatedFleet(replace(scenario, targets=targets))
    robot = fleet.robots[scenario.robots[0].name].worker.bidder
    assert fleet.run(30, lambda: robot.survey and robot.survey.row is not None)
    assert np.isnan(robot.survey.row).mean() > 0.5
    assert fleet.run(30, lambda: fleet.results)
    costs = np.array([paths.lengths(robot.position, places) for robot in scenario.robots])
    result = fleet.results[0]
    assert result.cost - result.gap <= optimum(costs, [1] * len(targets))[1] + 1e-6


def long_shift(count):
    places = np.random.default_rng(0).uniform(0, 60, (count, 2))
    return Working(
        {f"r{k}": [20 * k, 0] for k in range(3)}, {f"t{k}": job(*p) for k, p in enumerate(places)}
    )


def test_a_shift_on_a_long_list_has_small_problems_and_small_waves():
    fleet = long_shift(600)
    fleet.finish(3)
    sizes = [m.values.size for m in fleet.sent_in(15) if isinstance(m, Wave)]
    assert 0 < max(sizes) <= 2 * 3 * (4 + 2)
    assert fleet.oracle.decisions.decisions > 5
    assert len(fleet.results[-1].unserved) < 20 < 500 < len(fleet.status().waiting)


def test_an_urgent_target_far_down_a_long_list_is_served_at_once():
    fleet = long_shift(200)
    fleet.finish(1)
    fleet.add("alarm", 20, -30, dwell=0, priority=1)
    fleet.wait(lambda: fleet.told("assigned", "alarm"), seconds=15)


def test_a_survey_whose_answers_have_been_removed_is_made_again():
    fleet = long_shift(200)
    fleet.wait(lambda: fleet.robots["r1"].worker.bidder.survey)
    fleet.run(0.11)
    fleet.matcher.dispatcher.scheduler._restarting_since.update(dict.fromkeys(range(6), -np.inf))
    fleet.edit(Edit(remove=fleet.robots["r1"].worker.bidder.survey.shortlist))
    fleet.finish(3)


def test_a_robot_that_keeps_restarting_does_not_keep_the_fleet_from_deciding():
    fleet = Watched(standard(0, 5, matcher_link="edges", topology="complete"))
    fleet.next_result()
    fleet.set_targets([(y, x, z) for x, y, z in fleet.places()])
    for _ in range(12):
        fleet.start("r5")
        fleet.run(1.5)
    assert len(fleet.results) > 1
