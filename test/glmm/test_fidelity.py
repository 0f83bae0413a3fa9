"""The agent against the paper: its equations, its storage function and its two devices."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import xlogy

from glmm_matching.agent.paper_form import whole_problem
from glmm_matching.glmm import Gains, Graph, Linear, Problem, Quadratic, solve
from glmm_matching.glmm.lockstep import Lockstep

EDGES = [(0, 1), (1, 2)]
LAPLACIAN = np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])
UNEQUAL_DELAYS = {(0, 1): 0.5, (1, 0): 1.0, (1, 2): 1.5, (2, 1): 0.5}
WISHES = np.array([[2.0, 0.0], [1.0, 3.0], [0.0, 2.0]])
RADII = np.array([1.0, 1.5, 4.0])
NORMAL = np.array([1.0, -0.5])
THREE_POLES = Gains(b=(0, 2, 9), c=(1, 4, 7), initial_lambda=0.5, log_floor=-np.inf)


def problems():
    """Each agent wishes for a point and keeps to a disc; the first also keeps to a line."""
    return [
        Problem(
            2,
            objective=Quadratic(np.eye(2), -wish),
            inequalities=[Quadratic(2 * np.eye(2), d=-(radius**2))],
            equalities=[Linear(NORMAL, -0.2)] if i == 0 else [],
        )
        for i, (wish, radius) in enumerate(zip(WISHES, RADII, strict=True))
    ]


def paper_trajectories(gains, weight, times):
    b, c = (np.array(poles).reshape(-1, 1, 1) for poles in (gains.b, gains.c))

    def split(state):
        return state[:6].reshape(3, 2), state[6:9], state[9], state[10:].reshape(-1, 3, 2)

    def derivative(_, state):
        xi, lam, mu, rho = split(state)
        x = rho.sum(axis=0)
        nu = -(x - WISHES) - lam[:, None] ** 2 * 2 * x + weight * LAPLACIAN @ (xi - x)
        nu[0] -= mu * NORMAL
        g = (x**2).sum(axis=1) - RADII**2
        parts = -weight * LAPLACIAN @ x, 2 * lam * g, NORMAL @ x[0] - 0.2, -b * rho + c * nu
        return np.concatenate([np.ravel(part) for part in parts])

    start = np.zeros(10 + 6 * len(gains.b))
    start[6:9] = gains.initial_lambda
    states = solve_ivp(derivative, (0, times[-1]), start, t_eval=times, rtol=1e-9, atol=1e-11).y
    return np.array([split(state)[3].sum(axis=0) for state in states.T])


def error_against_paper(gains, scattering, method, step, duration=3):
    options = {"duration": duration, "tolerance": 0, "sample_period": 0.1, "step": step}
    run = solve(
        problems(), Graph(EDGES), gains=gains, scattering=scattering, method=method, **options
    )
    # With no delay, scattering is direct coupling at half the weight.
    weight = gains.a / 2 if scattering else gains.a
    return np.abs(run.trajectories - paper_trajectories(gains, weight, run.times)).max()


@pytest.mark.parametrize("gains", [Gains(), THREE_POLES])
@pytest.mark.parametrize("scattering", [False, True])
def test_the_explicit_step_follows_the_papers_equations(gains, scattering):
    assert error_against_paper(gains, scattering, "explicit", 0.001) < 0.05


@pytest.mark.parametrize("scattering", [False, True])
def test_the_implicit_step_approaches_them_at_first_order(scattering):
    errors = [
        error_against_paper(THREE_POLES, scattering, "implicit", h, duration=1)
        for h in (0.004, 0.002, 0.001)
    ]
    assert errors[0] / errors[1] == pytest.approx(2, abs=0.25)
    assert errors[1] / errors[2] == pytest.approx(2, abs=0.25)


def storage(fleet, rest, gains, step):
    """The paper's storage function around the equilibrium `rest`, with the waves in flight."""
    total = 0.0
    for agent, still in zip(fleet.agents, rest.agents, strict=True):
        rho = agent.compensator.rho - still.compensator.rho
        total += (rho**2).sum(axis=1) @ (0.5 / np.array(gains.c))
        total += ((agent.y[1] - still.y[1]) ** 2).sum() / (2 * gains.gamma_xi)
    for terms, still in zip(fleet.terms, rest.terms, strict=True):
        now, star = terms.lambda_squared, still.lambda_squared * (still.lambda_squared > 1e-9)
        total += (now - star - xlogy(star, now) + xlogy(star, star)).sum() / gains.gamma_lambda
        total += ((terms.mu - still.mu) ** 2).sum() / (2 * gains.gamma_mu)
    for edge, waves in fleet.in_flight.items():
        total += step * gains.eta / 4 * ((np.array(waves) - rest.in_flight[edge][0]) ** 2).sum()
    return total


@pytest.fixture(scope="module")
def equilibrium():
    fleet = Lockstep(problems(), Graph(EDGES), THREE_POLES, step=0.5)
    for _ in range(1500):
        fleet.advance()
    return fleet


@pytest.mark.parametrize("step", [0.01, 0.1, 0.5, 5.0])
@pytest.mark.parametrize("delays", [0.0, UNEQUAL_DELAYS], ids=["no delay", "delay"])
def test_the_storage_function_never_rises(equilibrium, step, delays):
    fleet = Lockstep(problems(), Graph(EDGES, delays=delays), THREE_POLES, step)
    values = []
    for _ in range(300):
        values.append(storage(fleet, equilibrium, THREE_POLES, step))
        fleet.advance()
    assert np.diff(values).max() <= 1e-9
    assert values[-1] < 0.9 * values[0]


def test_a_linear_programme_needs_the_phase_lead():
    # No function is strictly convex, so nothing else damps x against μ.
    lp = [Problem(1, Linear([1.0]), equalities=[Linear([1.0], -1.0)])] * 2
    options = {"method": "explicit", "step": 0.005, "duration": 60, "tolerance": 1e-3}
    assert solve(lp, Graph([(0, 1)]), **options).converged
    without = solve(lp, Graph([(0, 1)]), phase_lead=False, **options)
    assert np.ptp(without.trajectories[-30:]) > 1


def test_delay_needs_the_scattering():
    costs = np.array([[1.0, 2, 6], [2, 7, 9], [3, 5, 5]])
    agents = [whole_problem(robot, row) for robot, row in enumerate(costs)]
    ring = [(0, 1), (1, 2), (0, 2)]
    graph = Graph(ring, delays=dict.fromkeys(ring, 0.2) | {(j, i): 0.3 for i, j in ring})
    options = {"method": "explicit", "step": 0.005, "duration": 100, "tolerance": 1e-2}
    optimum = [0, 1, 0, 1, 0, 0, 0, 0, 1]
    assert solve(agents, graph, **options).z == pytest.approx(optimum, abs=0.02)
    plain = solve(agents, graph, scattering=False, **options)
    assert not plain.converged
    assert np.ptp(plain.trajectories[-30:], axis=0).max() > 0.1
