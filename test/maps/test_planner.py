"""Path lengths and paths."""

import cmath
import math
import threading

import numpy as np
import pytest
from floors import carved, two_rooms
from scipy.optimize import linear_sum_assignment

from benchmarks.driving_cases import scattered
from benchmarks.maps_reference import shortest
from glmm_matching.errors import InputError
from glmm_matching.maps import planner as planning
from glmm_matching.maps import search
from glmm_matching.maps.grid import Grid
from glmm_matching.maps.paths import planner_for
from glmm_matching.maps.planner import Planner
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

RADIUS = 0.18


def cluttered(seed):
    rng, cells = np.random.default_rng(seed), np.zeros((120, 160), np.int8)
    for row in range(8, 110, 28):
        for column in range(8, 150, 28):
            (top, left), (height, width) = rng.integers(0, 6, 2), rng.integers(1, 14, 2)
            cells[row + top :][:height, column + left :][:, :width] = 100
    return Grid(cells, 0.05, (1, -2, seed))


@pytest.mark.parametrize("seed", range(3))
def test_lengths_are_within_3_percent_of_the_true_ones(seed, monkeypatch):
    monkeypatch.setattr(search, "_STRIP", 500)
    grid = cluttered(seed)
    points = scattered(grid, np.random.default_rng(seed), 30)
    places = [(point.real, point.imag) for point in points]
    rows = [Planner(grid, RADIUS).lengths(place, places) for place in places[:4]]
    assert np.array(rows) == pytest.approx(shortest(grid, RADIUS, points)[:4], rel=0.03)


def test_a_way_around_the_end_of_a_wall():
    grid = carved((0, 0, 2, 4), (2.05, 0, 4, 4), (0, 3, 4, 4))
    reach = math.hypot(1, 2)
    arc = math.atan2(2, 1) + math.asin(RADIUS / reach)
    true = 2 * (math.sqrt(reach**2 - RADIUS**2) + RADIUS * arc) + 0.05
    planner = Planner(grid, RADIUS)
    assert planner.lengths((1, 1), [(3.05, 1)]) == pytest.approx([true], rel=0.01)
    start, *corners, end = planner.path((1, 1), (3.05, 1))
    assert (start, end) == ((1, 1), (3.05, 1))
    assert max(y for _, y in corners) == pytest.approx(3 + RADIUS, abs=0.03)


@pytest.mark.parametrize("slope", [0, 0.2, 0.5, 0.785])
@pytest.mark.parametrize(("width", "is_open"), [(1.2, True), (0.9, False)])
def test_a_slanting_passage_is_open_only_to_a_robot_that_fits(slope, width, is_open):
    rows, columns = np.indices((250, 250))
    local = (0.02 * (columns + 0.5 + 1j * (rows + 0.5)) - 2.5 - 2.5j) * cmath.rect(1, -slope)
    # The corners of the cells reach this much further into the passage than their centres.
    corner = 0.01 * (math.cos(slope) + math.sin(slope))
    is_wall = (abs(local.real) < 0.7) & (abs(local.imag) > width * RADIUS + corner)
    start, goal = (2.5 + 2.5j + cmath.rect(1, slope) * end for end in (-1.5 + 0.6j, 1.5 + 0.6j))
    planner = Planner(Grid(np.int8(100) * is_wall, 0.02), RADIUS)
    assert bool(planner.path((start.real, start.imag), (goal.real, goal.imag))) == is_open


def test_docks_are_reached_and_walls_are_not():
    planner = Planner(two_rooms(0.5, 0.3), RADIUS)
    goals = [(1, 1.98), (0.02, 0.02), (3.5, 1), (2.2, 0.2), (-5, 0)]
    lengths = planner.lengths((1, 0.05), goals)
    assert lengths == pytest.approx([1.93, 1.1, math.inf, math.inf, math.inf], abs=0.2)
    assert planner.path((1, 1), (3.5, 1)) is None
    assert planner.lengths((1, 1), []).size == 0
    with pytest.raises(InputError, match="inside a wall"):
        planner.lengths_later((2.2, 0.2), goals).result()


def test_a_row_is_worked_out_beside_the_caller():
    gate = threading.Event()
    planning.later(gate.wait)
    row = Planner(two_rooms(0.5, 0.5), RADIUS).lengths_later((1, 1), [(1, 1.5)])
    was_done = row.done()
    gate.set()
    assert (was_done, row.result().tolist()) == (False, [0.5])


def test_straight_lines_would_choose_wrongly_in_the_shipped_office():
    office = load_scenario(share_path("config/office.yaml"))
    starts, goals = ([thing.position for thing in side] for side in (office.robots, office.targets))
    paths = np.array([planner_for(office).lengths(start, goals) for start in starts])
    lines = [[math.dist(start, goal) for goal in goals] for start in starts]
    best, by_lines = (paths[linear_sum_assignment(costs)].sum() for costs in (paths, lines))
    assert by_lines > 1.5 * best
