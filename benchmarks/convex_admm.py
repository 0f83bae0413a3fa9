"""Consensus ADMM over the edges of a graph, in lockstep rounds, with SciPy for each local solve.

Each round an agent minimises f(x) + α·x + ρ·Σ_j |x − (x_i + x_j)/2|² under its own constraints,
sends x to its neighbours, and adds ρ·Σ_j (x_i − x_j) to α.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy.optimize import minimize

from glmm_matching.glmm import Problem


def rounds(
    problems: list[Problem], neighbours: list[list[int]], rho: float
) -> Iterator[np.ndarray]:
    """Yield the mean estimate after each round."""
    x = np.array([problem.start for problem in problems])
    alpha = np.zeros_like(x)
    weights = [2 * rho * len(others) for others in neighbours]
    for number in count():
        if number % 10 == 0:
            bases = [_basis(*own) for own in zip(problems, x, weights, strict=True)]
        centres = [
            (x[i] + x[others].mean(axis=0)) / 2 - alpha[i] / weights[i]
            for i, others in enumerate(neighbours)
        ]
        each = zip(problems, x, centres, weights, bases, strict=True)
        x = np.array([_nearest(*own) for own in each])
        alpha += rho * np.array([(x[i] - x[js]).sum(axis=0) for i, js in enumerate(neighbours)])
        yield x.mean(axis=0)


def _basis(problem: Problem, x: np.ndarray, weight: float) -> np.ndarray:
    """Return units in which the local Hessian is about 1. They only help the local solver."""
    bends = np.zeros((x.size, x.size)) + problem.f.curvature(x, np.ones(1))
    sizes, axes = np.linalg.eigh(bends / weight)
    return axes / np.sqrt(1 + np.abs(sizes))


def _nearest(
    problem: Problem, guess: np.ndarray, centre: np.ndarray, weight: float, basis: np.ndarray
) -> np.ndarray:
    """Minimise f(x) + weight·|x − centre|²/2 under the agent's constraints."""
    f, g, h = problem.f, problem.g, problem.h

    def objective(u):
        x = guess + basis @ u
        away = x - centre
        return f.values(x)[0] / weight + away @ away / 2, (f.jacobian(x)[0] / weight + away) @ basis

    if not g.length and not h.offset.size and f.is_total:
        return guess - basis @ objective(np.zeros(guess.size))[1]
    constraints = [
        {
            "type": kind,
            "fun": lambda u, part=part: -part.values(guess + basis @ u),
            "jac": lambda u, part=part: -part.jacobian(guess + basis @ u) @ basis,
        }
        for kind, part in (("ineq", g), ("eq", h))
        if part.values(guess).size
    ]
    found = minimize(
        objective,
        np.zeros(guess.size),
        jac=True,
        method="SLSQP",
        constraints=constraints,
        options={"ftol": 1e-13, "maxiter": 30},
    )
    return guess + basis @ found.x
