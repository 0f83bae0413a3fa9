"""Problems in their users' units, solved with the defaults, and statuses that are true."""

import math

import numpy as np
import pytest

from glmm_matching.glmm import Function, Gains, Graph, Linear, Problem, Quadratic, Status, solve
from glmm_matching.glmm.differences import FiniteDifferences

RING = Graph("ring", delays=0.2)
UTM = np.array([500_000, 4_649_000])
TRIANGLE = np.array([[0, 0], [10, 0], [2, 9.0]])
LEAST_WAY = math.sqrt((100 + 145 + 85) / 2 + 2 * math.sqrt(3) * 45)


def dispatch_in_megawatts():
    """Wood and Wollenberg's three units."""
    units = [
        (561, 7.92, 0.001562, 150, 600),
        (310, 7.85, 0.00194, 100, 400),
        (78, 7.97, 0.00482, 50, 200),
    ]
    return [
        Problem(
            3,
            Quadratic(2 * bend * np.diag(own), slope * own, fixed),
            [Linear([-own, own], [least, -most])],
            [Linear(np.ones(3), -850)] if own[0] else [],
        )
        for own, (fixed, slope, bend, least, most) in zip(np.eye(3), units, strict=True)
    ], 8194.356


def transport_with_many_optima():
    """Dantzig's two plants and three markets."""
    prices = 0.09 * np.array([2.5, 1.7, 1.8, 2.5, 1.8, 1.4])
    plants = [
        Problem(6, Linear(prices * own), [Linear(own, -supply), Linear(-np.eye(6)[own > 0])])
        for own, supply in zip(np.repeat(np.eye(2), 3, axis=1), [350, 600], strict=True)
    ]
    markets = [
        Problem(6, inequalities=[Linear(-own, demand)])
        for own, demand in zip(np.tile(np.eye(3), 2), [325, 300, 275], strict=True)
    ]
    return plants + markets, 153.675


def regression_in_mixed_units():
    rng = np.random.default_rng(1)
    A = np.column_stack([np.ones(40), rng.uniform(0, 500, 40), rng.uniform(0, 0.01, 40)])
    b = A @ [2, 0.03, 150] + rng.normal(0, 0.1, 40)
    shares = zip(np.split(A, 4), np.split(b, 4), strict=True)
    problems = [Problem(3, Quadratic(2 * a.T @ a, -2 * a.T @ y, y @ y)) for a, y in shares]
    return problems, np.linalg.lstsq(A, b, rcond=None)[1][0]


def circle_in_millimetres():
    def robot(p):
        inside = [lambda z: np.hypot(*(z[:2] - p)) - z[2]]
        return Problem(3, Linear([0, 0, 1 / 3]), inside, start=[*(p + 1), 0])

    return [robot(p) for p in np.array([[0, 0], [6000, 0], [0, 8000.0]])], 5000


def ways_to(points, start):
    return [Problem(2, lambda z, p=p: np.hypot(*(z - p)), start=start(p)) for p in points]


def meeting_in_utm():
    return ways_to(TRIANGLE + UTM, lambda p: p + 1), LEAST_WAY


def meeting_in_utm_with_no_start():
    return ways_to(TRIANGLE + UTM, lambda p: None), LEAST_WAY


def start_at_the_optimum():
    return [Problem(1, lambda z: np.exp(z[0]) - 2 * z[0] + 3, start=[math.log(2)])] * 2, 7.227411


def nothing_but_zeros():
    return [Problem(2, lambda z: z @ z), Problem(2, lambda z: np.cosh(z[0]) - 1)], 0


def meeting_from_a_corner():
    return ways_to(TRIANGLE, lambda p: None), LEAST_WAY


def entropy_that_raises():
    def share(i, weight):
        whole = [Linear([1, 1, 1], -1)] if i == 0 else []
        return Problem(3, lambda z: z[i] * (math.log(z[i]) + weight), [], whole, [1 / 3] * 3)

    return [share(0, 1), share(1, 4), share(2, 9)], -np.log(np.exp([-1, -4, -9]).sum())


def optimum_where_the_domain_ends():
    root = Problem(2, lambda z: z[0] ** 1.5 + z[0] + (z[1] - 1) ** 2 + 1, bounds=(0, None))
    return [root, Problem(2, lambda z: (z[0] - z[1] + 1) ** 2)], 1


def one_agent():
    return [Problem(2, Linear([1, 1]), bounds=(2, 5))], 4


def no_objective():
    disc = Problem(2, inequalities=[lambda z: (z + 4) @ (z + 4) - 1])
    return [disc, Problem(2, equalities=[Linear([1, -1])])], 0


@pytest.mark.parametrize(
    "case",
    [
        dispatch_in_megawatts,
        transport_with_many_optima,
        regression_in_mixed_units,
        circle_in_millimetres,
        meeting_in_utm,
        meeting_in_utm_with_no_start,
        start_at_the_optimum,
        nothing_but_zeros,
        meeting_from_a_corner,
        entropy_that_raises,
        optimum_where_the_domain_ends,
        one_agent,
        no_objective,
    ],
)
def test_the_defaults_solve(case):
    problems, optimum = case()
    found = solve(problems, RING, duration=150)
    assert found.converged
    assert found.objective == pytest.approx(optimum, rel=1e-5)
    assert max(vars(found.residuals).values()) <= 1e-6


def in_units(length=1.0, cost=1.0, limit=1.0, origin=0.0, offset=0.0):
    """Two agents wish for 5 and 9, and one keeps below 6, with a multiplier of 4."""

    def plain(z):
        return (z[0] - origin) / length

    return [
        Problem(1, lambda z: cost * (plain(z) - 5) ** 2 + offset, start=[origin]),
        Problem(
            1,
            lambda z: cost * (plain(z) - 9) ** 2,
            [lambda z: limit * (plain(z) - 6)],
            start=[origin],
        ),
    ]


UNITS = [
    {"length": 1e-9},
    {"length": 1e9},
    {"cost": 1e-12},
    {"cost": 1e12},
    {"limit": 1e-12},
    {"limit": 1e12},
    {"origin": 1e7},
    {"offset": 1e6},
]


@pytest.mark.parametrize("units", UNITS, ids=str)
def test_units_do_not_matter(units):
    found = solve(in_units(**units), RING, duration=60)
    assert found.converged
    assert (found.z - units.get("origin", 0)) / units.get("length", 1) == pytest.approx(6, abs=1e-5)
    multiplier = 4 * units.get("cost", 1) / units.get("limit", 1)
    assert found.lambda_squared[1] == pytest.approx([multiplier], rel=1e-3, abs=0)


@pytest.mark.parametrize(
    "problems",
    [
        [Problem(1, Quadratic([[1e-9]], [-1e-7])), Problem(1, bounds=(-1e3, 1e3))],
        [Problem(2, Quadratic(np.diag([1, 1e-9]), [-1, -1e-7])), Problem(2)],
        [
            Problem(3, Quadratic(np.diag([1, 0, 0]), [-1, -1e-9, 0]), [], [Linear([0, 1, -1])]),
            Problem(3, Quadratic(np.diag([1, 0, 0])), [Linear([0, 1, 0], -1e3)]),
        ],
        [Problem(1, Linear([-1])), Problem(1, None, [Linear([1], -1e9)])],
        [Problem(1, Linear([1])), Problem(1, None, [Linear([-1e-6], 1)])],
        [Problem(1, equalities=[Linear([1e-4], -1)]), Problem(1, Quadratic([[1]]))],
        [Problem(1, lambda z: np.exp(-z[0])), Problem(1)],
    ],
)
def test_gains_that_do_not_suit_only_run_out_of_time(problems):
    assert solve(problems, RING, gains=Gains(), step=0.5, duration=60).status is Status.TIMED_OUT


@pytest.mark.parametrize("case", [transport_with_many_optima, circle_in_millimetres])
@pytest.mark.parametrize("duration", [1, 6])
def test_a_run_that_is_cut_short_only_runs_out_of_time(case, duration):
    assert solve(case()[0], RING, duration=duration).status is Status.TIMED_OUT


def test_curved_problems_with_no_solution_say_so():
    discs = [Problem(2, None, [lambda z, c=c: (z - c) @ (z - c) - 1]) for c in (0, 3)]
    assert solve(discs, RING, duration=8).status is Status.LOOKS_INFEASIBLE
    trough = [Problem(2, Quadratic([[1, -1], [-1, 1]], [-1, 0])), Problem(2, bounds=(0, None))]
    assert solve(trough, RING, duration=10).status is Status.LOOKS_UNBOUNDED


class OutOfRangeError(Exception):
    pass


def fussy_logarithm(z):
    if z[0] <= 0:
        raise OutOfRangeError
    return -math.log(z[0])


@pytest.mark.parametrize("gains", [None, Gains()], ids=["scaled", "given"])
@pytest.mark.parametrize(
    "barrier",
    [fussy_logarithm, Function(lambda z: -np.log(z[0]), lambda z: -1 / z)],
    ids=["raises", "NaN"],
)
def test_a_step_backs_off_outside_the_domain(barrier, gains):
    problems = [Problem(1, barrier, start=[1]), Problem(1, Linear([50]))]
    found = solve(problems, "line", gains=gains)
    assert found.converged
    assert found.z == pytest.approx([0.02], rel=1e-4)
    assert found.trajectories[:, 0].min() > 0


@pytest.mark.parametrize(
    ("function", "z", "slope"),
    [
        (lambda z: np.hypot(z - 4_649_000, 4), 4_649_003, 0.6),
        (lambda z: np.exp(1e9 * z), 0, 1e9),
        (lambda z: np.exp(z) - 1, 0, 1),
        (lambda z: 1 + 1e-15 * z, 0, 1e-15),
        (lambda z: z * z - 2e4 * z + 1e8, 1e4 + 1.3, 2.6),
        (lambda z: np.maximum(z - 1, 0) ** 2, 0.999, 0),
        (lambda z: np.abs(z - 1), 0.999, -1),
        (lambda z: z**2.5 + z, 0, 1),
    ],
)
def test_differences_find_their_own_step(function, z, slope):
    z = np.array([float(z)])
    with np.errstate(all="ignore"):
        found = FiniteDifferences(function, z).jacobian(z, function(z))
    assert found[0, 0] == pytest.approx(slope, rel=1e-6, abs=0)
