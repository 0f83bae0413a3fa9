"""The general method as its users meet it."""

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from glmm_matching.glmm import (
    Function,
    Gains,
    Graph,
    InputError,
    Linear,
    Problem,
    Quadratic,
    Status,
    solve,
)

AGENTS, SIZE = 4, 3
PAIR = Graph([(0, 1)])


def ring_with_unequal_delays(rng):
    edges = [(i, (i + 1) % AGENTS) for i in range(AGENTS)]
    delays = {way: rng.uniform(0.1, 1.0) for i, j in edges for way in ((i, j), (j, i))}
    return Graph(edges, weights={edges[0]: 2.0}, delays=delays)


def assert_agrees(problems, rng, z, objective):
    gains = Gains(gamma_lambda=20, gamma_mu=5)
    run = solve(problems, ring_with_unequal_delays(rng), gains=gains, step=0.25, duration=5000)
    assert run.converged
    assert run.z == pytest.approx(z, abs=1e-4)
    assert run.objective == pytest.approx(objective, abs=1e-4)
    return run


def central(problems):
    def stacked(pick):
        return lambda z: np.concatenate([pick(problem).values(z) for problem in problems])

    constraints = [{"type": "ineq", "fun": lambda z: -stacked(lambda p: p.g)(z)}]
    if stacked(lambda p: p.h)(np.zeros(SIZE)).size:
        constraints.append({"type": "eq", "fun": stacked(lambda p: p.h)})
    found = minimize(
        lambda z: stacked(lambda p: p.f)(z).sum(),
        np.zeros(SIZE),
        jac="3-point",
        constraints=constraints,
        options={"ftol": 1e-12, "maxiter": 500},
    )
    return found.x, found.fun


@pytest.mark.parametrize("seed", range(3))
def test_linear_programmes_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    costs = rng.normal(size=(AGENTS, SIZE))
    rows = np.concatenate([np.eye(SIZE), -np.eye(SIZE), rng.normal(size=(2, SIZE))])
    shares = rows.reshape(AGENTS, 2, SIZE)
    problems = [
        Problem(SIZE, Linear(c), [Linear(a, -1)]) for c, a in zip(costs, shares, strict=True)
    ]
    best = linprog(costs.sum(axis=0), rows, np.ones(len(rows)), bounds=(None, None))
    run = assert_agrees(problems, rng, best.x, best.fun)
    assert np.concatenate(run.lambda_squared) == pytest.approx(-best.ineqlin.marginals, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_quadratic_programmes_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    problems = [
        Problem(
            SIZE,
            Quadratic(np.outer(row, row), 2 * rng.normal(size=SIZE)),  # not strictly convex
            [Linear(rng.normal(size=SIZE), -0.5)],
            [Linear(rng.normal(size=SIZE), 0.1)] if i == 0 else [],
        )
        for i, row in enumerate(rng.normal(size=(AGENTS, SIZE)))
    ]
    assert_agrees(problems, rng, *central(problems))


@pytest.mark.parametrize("seed", range(3))
def test_curved_constraints_as_plain_functions_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)

    def agent(cost, centre):
        ball = Function(lambda z: (z - centre) @ (z - centre) - 2, lambda z: 2 * (z - centre))
        return Problem(SIZE, Linear(cost), [ball, lambda z: np.exp(z - centre).sum() - 5])

    problems = [agent(rng.normal(size=SIZE), rng.uniform(-0.4, 0.4, SIZE)) for _ in range(AGENTS)]
    assert_agrees(problems, rng, *central(problems))


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ({"inequalities": [Linear([1], 1)]}, {"inequalities": [Linear([-1], 1)]}, "INFEASIBLE"),
        ({"equalities": [Linear([1], 1)]}, {"equalities": [Linear([1], 2)]}, "INFEASIBLE"),
        ({"objective": Linear([1])}, {"inequalities": [Linear([1])]}, "UNBOUNDED"),
        ({"objective": Linear([1e-9])}, {}, "UNBOUNDED"),
    ],
)
def test_a_problem_with_no_solution_says_so(first, second, status):
    run = solve([Problem(1, **first), Problem(1, **second)], PAIR, duration=100)
    assert run.status is Status[f"LOOKS_{status}"]


def test_a_maximum_is_not_called_a_solution():
    hill = Problem(1, lambda z: -(z[0] ** 2))
    assert solve([hill, hill], PAIR).status is Status.NOT_CONVEX


def test_too_long_an_explicit_step_is_reported():
    bowl = Problem(1, Quadratic([[1]], [1]))
    assert solve([bowl, bowl], PAIR, method="explicit", step=0.1).status is Status.DIVERGED


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Problem(2, Linear([1, 2, 3])), "objective: fails on a z of shape"),
        (lambda: Problem(2, lambda z: z), "must return one number"),
        (lambda: Problem(2, None, [Function(sum, lambda z: [1])]), r"inequalities\[0\].*shape"),
        (lambda: Problem(1, equalities=[lambda z: z**2 - 1]), "not affine"),
        (lambda: Problem(1, lambda z: np.log(z[0])), "not finite at the start"),
        (lambda: Quadratic([[-1]]), "not convex"),
        (lambda: Gains(initial_lambda=0), "initial_lambda must be positive"),
        (lambda: Gains(b=(1, 5)), "must start at 0"),
        (lambda: solve([Problem(1)] * 3, PAIR), "in pieces"),
        (lambda: solve([Problem(1), Problem(2)], PAIR), r"problems\[1\]: has size 2"),
        (lambda: solve([Problem(1)] * 2, Graph([(0, 1)], delays=-1)), "not negative"),
        (lambda: solve([Problem(1)] * 2, Graph([(0, 2)])), "does not join"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
