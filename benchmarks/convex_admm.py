"""Consensus ADMM over the edges of a graph, in lockstep rounds, with SciPy for each local solve.

Each round an agent minimises f(x) + α·x + ρ·Σ_j |x − (x_i + x_j)/2|² under its own constraints,
sends x to its neighbours, and adds ρ·Σ_j (x_i − x_j) to α.
"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize

from glmm_matching.glmm import Problem


def rounds(
    problems: list[Problem], neighbours: list[list[int]], rho: float
) -> Iterator[np.ndarray]:
    """Yield the mean estimate after each round."""
    x = np.array([problem.start for problem in problems])
    alpha = np.zeros_like(x)
    while True:
        x = np.array(
            [
                _nearest(
                    problem,
                    x[i],
                    centre=(x[i] + x[others].mean(axis=0) - alpha[i] / (rho * len(others))) / 2,
                    weight=2 * rho * len(others),
                )
                for i, (problem, others) in enumerate(zip(problems, neighbours, strict=True))
            ]
        )
        alpha += rho * np.array([(x[i] - x[js]).sum(axis=0) for i, js in enumerate(neighbours)])
        yield x.mean(axis=0)


def _nearest(problem: Problem, guess: np.ndarray, centre: np.ndarray, weight: float) -> np.ndarray:
    """Minimise f(x) + weight·|x − centre|²/2, in units where its Hessian is about 1."""
    f, g, h = problem.f, problem.g, problem.h
    bends = np.zeros((guess.size, guess.size)) + f.curvature(guess, np.ones(1))
    sizes, axes = np.linalg.eigh(bends / weight)
    basis = axes / np.sqrt(1 + np.abs(sizes))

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
