"""Bounds, graphs by name, the callback, and going on from a solution."""

import numpy as np
import pytest
from scipy.optimize import Bounds

from glmm_matching.glmm import Gains, Graph, InputError, Linear, Problem, Quadratic, Status, solve

RING = Graph("ring", delays=0.2)


def wishes(limit=1.0):
    """Three agents wish for 1, 2 and 3, and the first keeps below the limit."""
    return [
        Problem(1, Quadratic([[1]], [-wish]), [Linear([1], -limit)] if wish == 1 else [])
        for wish in (1, 2, 3)
    ]


@pytest.mark.parametrize(
    ("bounds", "z", "multipliers"),
    [
        ((-1, 2), [2, -1], [0, 4, 3, 0]),
        ([(None, 3), (-2, np.inf)], [3, -2], [3, 2]),
        (Bounds(-1, [1, 9]), [1, -1], [0, 4, 4, 0]),
    ],
)
def test_bounds_are_the_last_inequalities(bounds, z, multipliers):
    found = solve([Problem(2, Quadratic(np.eye(2), [-5, 5])), Problem(2, bounds=bounds)], "line")
    assert found.converged
    assert found.z == pytest.approx(z, abs=1e-5)
    assert found.lambda_squared[1] == pytest.approx(multipliers, abs=1e-4)


def test_the_start_is_within_the_bounds():
    bounds = [(0, 1), (3, None), (-1, 1), (None, 0)]
    assert Problem(4, bounds=bounds).start.tolist() == [0.5, 4, 0, -1]
    assert Problem(4, start=[9] * 4, bounds=bounds).start.tolist() == [1, 9, 1, 0]


@pytest.mark.parametrize(
    ("name", "neighbours"),
    [
        ("ring", [[1, 3], [0, 2], [1, 3], [0, 2]]),
        ("line", [[1], [0, 2], [1, 3], [2]]),
        ("star", [[1, 2, 3], [0], [0], [0]]),
        ("complete", [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]),
    ],
)
def test_graphs_by_name(name, neighbours):
    assert Graph(name).neighbours(4) == neighbours
    assert solve(wishes(), name).z == pytest.approx([1], abs=1e-5)


def test_the_callback_sees_each_sample_and_changes_nothing():
    seen = []
    found = solve(wishes(), RING, callback=lambda progress: seen.append(progress) or len(seen))
    assert [progress.time for progress in seen] == pytest.approx(found.times[1:])
    assert (seen[-1].objective, seen[-1].residuals) == (found.objective, found.residuals)
    assert np.array_equal(found.trajectories, solve(wishes(), RING).trajectories)


def stop_iteration(progress):
    if progress.time >= 2:
        raise StopIteration


@pytest.mark.parametrize("callback", [stop_iteration, lambda progress: progress.time >= 2])
def test_the_callback_can_stop_the_run(callback):
    found = solve(wishes(), RING, callback=callback)
    assert (found.status, found.times[-1]) == (Status.STOPPED, 2)


def test_given_gains_go_on_as_if_they_had_not_stopped():
    whole, first = (solve(wishes(), RING, gains=Gains(), duration=d) for d in (6, 3))
    for _ in range(2):
        second = solve(wishes(), RING, gains=Gains(), duration=3, start=first)
        assert second.trajectories == pytest.approx(whole.trajectories[6:], abs=1e-12)


def test_going_on_saves_time_and_follows_a_changed_problem():
    cold = solve(wishes(), RING)
    again = solve(wishes(), RING, start=cold)
    assert again.converged
    assert again.times[-1] < cold.times[-1] / 2
    for limit, graph, gains in ((0.5, RING, None), (5, "star", None), (1.5, RING, Gains())):
        moved = solve(wishes(limit), graph, gains=gains, start=cold)
        assert moved.converged
        assert moved.trajectories[0] == pytest.approx(1, abs=1e-4)
        assert moved.z == pytest.approx([min(limit, 2)], abs=1e-5)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Graph("rnig"), "did you mean 'ring'"),
        (lambda: Graph(3), "edges must be pairs"),
        (lambda: Graph([0, 1]), "edge 0 does not join"),
        (lambda: Graph([("a", "b")]), "numbered from 0"),
        (lambda: Graph([(0, 1, 2)]), "does not join"),
        (lambda: Graph("ring", 0.2), "delays="),
        (lambda: solve(wishes(), Graph("ring", delays=[0.2, 0.3])), "the delay of"),
        (lambda: solve(wishes(), Graph("ring", delays={(0, 1): "slow"})), r"delay of \(0, 1\)"),
        (lambda: solve(wishes(), Graph("ring", {(0, 1): None})), "the weight of"),
        (lambda: solve(wishes(), Graph("line", delays={(0, 2): 1})), "not an edge"),
        (lambda: solve(wishes(), [(0, 1), (1, 2)]), "graph must be a Graph"),
        (lambda: solve(wishes()[0], "ring"), "problems must be a list"),
        (lambda: solve(wishes(), "ring", gains={"a": 1}), "gains must be a Gains"),
        (lambda: solve(wishes(), "ring", callback=1), "callback must be"),
        (lambda: solve(wishes(), "ring", duration="long"), "duration must be"),
        (lambda: solve(wishes(), "ring", start=[1.0]), "an earlier Solution"),
        (lambda: solve(wishes(), "ring", start=solve([Problem(1)], "ring")), "has 1 agents"),
        (lambda: Problem(3, bounds=[(0, 1), (0, 1)]), "or 3 of them"),
        (lambda: Problem(2, bounds=5), "one .low, high."),
        (lambda: Problem(2, bounds=[(0, 1), (2, 1)]), r"bounds\[1\]: no number"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
