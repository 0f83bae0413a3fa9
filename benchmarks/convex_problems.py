"""Public convex problems, with their optima, dealt out to agents.

- W. Hock and K. Schittkowski, Test Examples for Nonlinear Programming Codes, 1981.
- A. J. Wood and B. F. Wollenberg, Power Generation, Operation, and Control: three units.
- The generators and total loads of MATPOWER's case9, case14 and case30, without their networks.
- G. B. Dantzig, Linear Programming and Extensions, 1963: two plants and three markets.
- J. W. Longley's employment data, 1967, and K. A. Brownlee's stack loss data, 1965.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq, least_squares, linprog

from glmm_matching.glmm import Linear, Problem, Quadratic

AGENTS = 4


@dataclass
class Part:
    """One agent's terms. A plain function comes with no derivatives."""

    objective: object = None
    inequalities: list = field(default_factory=list)
    equalities: list = field(default_factory=list)
    bounds: object = None


@dataclass
class Case:
    name: str
    optimum: float
    start: np.ndarray
    parts: list[Part]

    def problems(self, scale=1.0, shift=0.0) -> list[Problem]:
        """State the problem in the variables scale·z + shift."""
        size = len(self.start)
        scale, shift = np.broadcast_to(scale, size), np.broadcast_to(shift, size)

        def restated(term):
            if term is None:
                return None
            zero = -shift / scale
            if isinstance(term, Linear):
                return Linear(term.matrix / scale, term.values(zero))
            if isinstance(term, Quadratic):
                bends = term.curvature(zero, np.ones(1)) / np.outer(scale, scale)
                return Quadratic(bends, term.jacobian(zero)[0] / scale, term.values(zero)[0])
            return lambda z: term((z - shift) / scale)

        return [
            Problem(
                size,
                restated(part.objective),
                [restated(term) for term in part.inequalities],
                [restated(term) for term in part.equalities],
                start=scale * self.start + shift,
                bounds=part.bounds and np.array(part.bounds) * scale[:, None] + shift[:, None],
            )
            for part in self.parts
        ]


def _dealt(number, optimum, start, objectives, inequalities=(), equalities=(), bounds=None):
    """Deal the terms out in turn. A list stands for the row (a, b) of a·z + b."""
    parts = [Part() for _ in range(AGENTS)]
    parts[0].bounds = bounds

    def term(given):
        return Linear(given[:-1], given[-1]) if isinstance(given, list) else given

    for part, objective in zip(parts, objectives, strict=False):
        part.objective = term(objective)
    for turn, given in enumerate([*inequalities, *equalities], len(objectives)):
        part = parts[turn % AGENTS]
        (
            part.inequalities if turn - len(objectives) < len(inequalities) else part.equalities
        ).append(term(given))
    return Case(f"HS{number}", optimum, np.array(start, dtype=float), parts)


def _square(*row):
    return lambda z: (z @ row[:-1] + row[-1]) ** 2


# fmt: off
def _hock_schittkowski() -> list[Case]:
    free, positive = (-np.inf, np.inf), (0, np.inf)
    chain = [lambda z: np.exp(z[0]) - z[1], lambda z: np.exp(z[1]) - z[2]]
    chain_bounds = [(0, 100), (0, 100), (0, 10)]
    tail = [_square(0, 1, 1, 0, 0, -2), _square(0, 0, 0, 1, 0, -1), _square(0, 0, 0, 0, 1, -1)]
    links = [[0, 0, 1, 1, -2, 0], [0, 1, 0, 0, -1, 0]]
    return [
        _dealt(3, 0, [10, 1], [[0, 1, 0], lambda z: 1e-5 * (z[1] - z[0]) ** 2],
               bounds=[free, positive]),
        _dealt(4, 8 / 3, [1.125, 0.125], [lambda z: (z[0] + 1) ** 3 / 3, [0, 1, 0]],
               bounds=[(1, np.inf), positive]),
        _dealt(11, -8.498464223, [4.9, 0.1], [_square(1, 0, -5), lambda z: z[1] ** 2 - 25],
               [lambda z: z[0] ** 2 - z[1]]),
        _dealt(12, -30, [0, 0], [Quadratic([[1, -1], [-1, 2]]), [-7, -7, 0]],
               [lambda z: 4 * z[0] ** 2 + z[1] ** 2 - 25]),
        _dealt(14, 9 - 2.875 * 7**0.5, [2, 2], [_square(1, 0, -2), _square(0, 1, -1)],
               [lambda z: z[0] ** 2 / 4 + z[1] ** 2 - 1], [[1, -2, 1]]),
        _dealt(21, -99.96, [-1, -1], [_square(0.1, 0, 0), lambda z: z[1] ** 2 - 100],
               [[-10, 1, 10]], bounds=[(2, 50), (-50, 50)]),
        _dealt(22, 1, [2, 2], [_square(1, 0, -2), _square(0, 1, -1)],
               [[1, 1, -2], lambda z: z[0] ** 2 - z[1]]),
        _dealt(28, 0, [-4, 1, 1], [_square(1, 1, 0, 0), _square(0, 1, 1, 0)], [], [[1, 2, 3, -1]]),
        _dealt(34, -np.log(np.log(10)), [0, 1.05, 2.9], [[-1, 0, 0, 0]], chain,
               bounds=chain_bounds),
        _dealt(35, 1 / 9, [0.5] * 3,
               [Quadratic([[4, 2, 2], [2, 4, 0], [2, 0, 2]]), [-8, -6, -4, 9]],
               [[1, 1, 2, -3]], bounds=[positive] * 3),
        _dealt(43, -44, [0] * 4, [Quadratic(np.diag([2, 2, 4, 2])), [-5, -5, -21, 7, 0]],
               [lambda z: z @ z + z @ [1, -1, 1, -1] - 8,
                lambda z: z**2 @ [1, 2, 1, 2] - z[0] - z[3] - 10,
                lambda z: z**2 @ [2, 1, 1, 0] + z @ [2, -1, 0, -1] - 5]),
        _dealt(48, 0, [3, 5, -3, 2, -2],
               [_square(1, 0, 0, 0, 0, -1), _square(0, 1, -1, 0, 0, 0), _square(0, 0, 0, 1, -1, 0)],
               [], [[1, 1, 1, 1, 1, -5], [0, 0, 1, -2, -2, 3]]),
        _dealt(49, 0, [10, 7, 2, -3, 0.8],
               [_square(1, -1, 0, 0, 0, 0), _square(0, 0, 1, 0, 0, -1),
                lambda z: (z[3] - 1) ** 4, lambda z: (z[4] - 1) ** 6],
               [], [[1, 1, 1, 4, 0, -7], [0, 0, 1, 0, 5, -6]]),
        _dealt(50, 0, [35, -31, 11, 5, -5],
               [_square(1, -1, 0, 0, 0, 0), _square(0, 1, -1, 0, 0, 0),
                lambda z: (z[2] - z[3]) ** 4, _square(0, 0, 0, 1, -1, 0)],
               [], [[1, 2, 3, 0, 0, -6], [0, 1, 2, 3, 0, -6], [0, 0, 1, 2, 3, -6]]),
        _dealt(51, 0, [2.5, 0.5, 2, -1, 0.5], [_square(1, -1, 0, 0, 0, 0), *tail],
               [], [[1, 3, 0, 0, 0, -4], *links]),
        _dealt(52, 1859 / 349, [2] * 5, [_square(4, -1, 0, 0, 0, 0), *tail],
               [], [[1, 3, 0, 0, 0, 0], *links]),
        _dealt(53, 176 / 43, [2] * 5, [_square(1, -1, 0, 0, 0, 0), *tail],
               [], [[1, 3, 0, 0, 0, 0], *links], [(-10, 10)] * 5),
        _dealt(65, 0.9535288567, [-5, 5, 0],
               [_square(1, -1, 0, 0), _square(1 / 3, 1 / 3, 0, -10 / 3), _square(0, 0, 1, -5)],
               [lambda z: z @ z - 48], bounds=[(-4.5, 4.5), (-4.5, 4.5), (-5, 5)]),
        _dealt(66, 0.5181632741, [0, 1.05, 2.9], [[-0.8, 0, 0.2, 0]], chain, bounds=chain_bounds),
        _dealt(76, -103 / 22, [0.5] * 4,
               [Quadratic([[2, 0, -1, 0], [0, 1, 0, 0], [-1, 0, 2, 1], [0, 0, 1, 1]]),
                [-1, -3, 1, -1, 0]],
               [[1, 2, 1, 1, -5], [3, 1, 2, -1, -4], [0, -1, -4, 0, 1.5]], bounds=[positive] * 4),
        _dealt(113, 24.3062091, [2, 3, 5, 5, 1, 2, 7, 3, 6, 10],
               [lambda z: z[0] ** 2 + z[1] ** 2 + z[0] * z[1] - 14 * z[0] - 16 * z[1] + 45,
                lambda z: (z[2] - 10) ** 2 + 4 * (z[3] - 5) ** 2 + (z[4] - 3) ** 2,
                lambda z: 2 * (z[5] - 1) ** 2 + 5 * z[6] ** 2 + 7 * (z[7] - 11) ** 2,
                lambda z: 2 * (z[8] - 10) ** 2 + (z[9] - 7) ** 2],
               [[4, 5, 0, 0, 0, 0, -3, 9, 0, 0, -105], [10, -8, 0, 0, 0, 0, -17, 2, 0, 0, 0],
                [-8, 2, 0, 0, 0, 0, 0, 0, 5, -2, -12],
                lambda z: (3 * (z[0] - 2) ** 2 + 4 * (z[1] - 3) ** 2 + 2 * z[2] ** 2
                           - 7 * z[3] - 120),
                lambda z: 5 * z[0] ** 2 + 8 * z[1] + (z[2] - 6) ** 2 - 2 * z[3] - 40,
                lambda z: (z[0] - 8) ** 2 / 2 + 2 * (z[1] - 4) ** 2 + 3 * z[4] ** 2 - z[5] - 30,
                lambda z: (z[0] ** 2 + 2 * (z[1] - 2) ** 2 - 2 * z[0] * z[1] + 14 * z[4]
                           - 6 * z[5]),
                lambda z: -3 * z[0] + 6 * z[1] + 12 * (z[8] - 8) ** 2 - 7 * z[9]]),
        _hs118(),
    ]


def _hs118() -> Case:
    """Three products over five periods, with limits on each change."""
    changes = np.eye(15)[3:] - np.eye(15)[:-3]
    return _dealt(
        118, 664.82045, [20, 55, 15] + [20, 60, 20] * 4,
        [Quadratic(np.diag([2e-4, 2e-4, 3e-4] * 5)), [2.3, 1.7, 2.2] * 5 + [0]],
        [[*row, -most] for row, most in zip(changes, [6, 7, 6] * 4, strict=True)]
        + [[*-row, -7] for row in changes]
        + [[*-np.repeat(period, 3), demand]
           for period, demand in zip(np.eye(5), [60, 50, 70, 85, 100], strict=True)],
        bounds=[(8, 21), (43, 57), (3, 16)] + [(0, 90), (0, 120), (0, 60)] * 4,
    )


# The load in MW, and each unit's cost a·p² + b·p + c with its least and most p.
_DISPATCH = {
    "three units": (850, [(0.001562, 7.92, 561, 150, 600), (0.00194, 7.85, 310, 100, 400),
                          (0.00482, 7.97, 78, 50, 200)]),
    "case9": (315, [(0.11, 5, 150, 10, 250), (0.085, 1.2, 600, 10, 300),
                    (0.1225, 1, 335, 10, 270)]),
    "case14": (259, [(0.0430293, 20, 0, 0, 332.4), (0.25, 20, 0, 0, 140),
                     *[(0.01, 40, 0, 0, 100)] * 3]),
    "case30": (189.2, [(0.02, 2, 0, 0, 80), (0.0175, 1.75, 0, 0, 80), (0.0625, 1, 0, 0, 50),
                       (0.00834, 3.25, 0, 0, 55), (0.025, 3, 0, 0, 30), (0.025, 3, 0, 0, 40)]),
}
# In both tables the response comes first.
_LONGLEY = np.array([
    (60323, 83, 234289, 2356, 1590, 107608, 1947),
    (61122, 88.5, 259426, 2325, 1456, 108632, 1948),
    (60171, 88.2, 258054, 3682, 1616, 109773, 1949),
    (61187, 89.5, 284599, 3351, 1650, 110929, 1950),
    (63221, 96.2, 328975, 2099, 3099, 112075, 1951),
    (63639, 98.1, 346999, 1932, 3594, 113270, 1952),
    (64989, 99, 365385, 1870, 3547, 115094, 1953),
    (63761, 100, 363112, 3578, 3350, 116219, 1954),
    (66019, 101.2, 397469, 2904, 3048, 117388, 1955),
    (67857, 104.6, 419180, 2822, 2857, 118734, 1956),
    (68169, 108.4, 442769, 2936, 2798, 120445, 1957),
    (66513, 110.8, 444546, 4681, 2637, 121950, 1958),
    (68655, 112.6, 482704, 3813, 2552, 123366, 1959),
    (69564, 114.2, 502601, 3931, 2514, 125368, 1960),
    (69331, 115.7, 518173, 4806, 2572, 127852, 1961),
    (70551, 116.9, 554894, 4007, 2827, 130081, 1962),
])
_STACK_LOSS = np.array([
    (42, 80, 27, 89), (37, 80, 27, 88), (37, 75, 25, 90), (28, 62, 24, 87), (18, 62, 22, 87),
    (18, 62, 23, 87), (19, 62, 24, 93), (20, 62, 24, 93), (15, 58, 23, 87), (14, 58, 18, 80),
    (14, 58, 18, 89), (13, 58, 17, 88), (11, 58, 18, 82), (12, 58, 19, 93), (8, 50, 18, 89),
    (7, 50, 18, 86), (8, 50, 19, 72), (8, 50, 19, 79), (9, 50, 20, 80), (15, 56, 20, 82),
    (15, 70, 20, 91),
])
# fmt: on


def _dispatch(name: str, load: float, units: list) -> Case:
    """Each unit is an agent, and the first knows the load."""
    a, b, c, least, most = np.array(units).T

    def outputs(price):
        return np.clip((price - b) / (2 * a), least, most)

    best = outputs(brentq(lambda price: outputs(price).sum() - load, 0, 100))
    parts = [
        Part(
            Quadratic(np.diag(2 * a * own), b * own, c @ own),
            [Linear([-own, own], [least @ own, -most @ own])],
        )
        for own in np.eye(len(units))
    ]
    parts[0].equalities = [Linear(np.ones(len(units)), -load)]
    return Case(f"dispatch, {name}", a @ best**2 + b @ best + c.sum(), np.zeros(len(units)), parts)


def _transport() -> Case:
    """Each plant and each market is an agent."""
    prices = 0.09 * np.array([2.5, 1.7, 1.8, 2.5, 1.8, 1.4])
    plants = [
        Part(Linear(prices * own), [Linear(own, -supply), Linear(-np.eye(6)[own > 0])])
        for own, supply in zip(np.repeat(np.eye(2), 3, axis=1), [350, 600], strict=True)
    ]
    markets = [
        Part(None, [Linear(-own, demand)])
        for own, demand in zip(np.tile(np.eye(3), 2), [325, 300, 275], strict=True)
    ]
    return Case("transport", 153.675, np.zeros(6), plants + markets)


def _regressions() -> list[Case]:
    """Each agent has a quarter of the observations."""

    def split(table):
        rows = np.column_stack([np.ones(len(table)), table[:, 1:]])
        return rows, table[:, 0], np.array_split(np.arange(len(table)), AGENTS)

    def squares(name, table):
        A, y, shares = split(table)
        parts = [Part(Quadratic(2 * A[s].T @ A[s], -2 * y[s] @ A[s], y[s] @ y[s])) for s in shares]
        misses = A @ np.linalg.lstsq(A, y, rcond=None)[0] - y
        return Case(f"least squares, {name}", misses @ misses, np.zeros(A.shape[1]), parts)

    A, y, shares = split(_STACK_LOSS)
    soft = least_squares(lambda z: A @ z - y, np.zeros(4), lambda z: A, loss="soft_l1", ftol=1e-14)
    robust = [Part(lambda z, s=s: np.sum(np.hypot(1, A[s] @ z - y[s]) - 1)) for s in shares]
    rows, ends = (
        np.column_stack([np.vstack([A, -A]), -np.ones(2 * len(y))]),
        np.concatenate([y, -y]),
    )
    worst = np.eye(5)[4]
    minimax = [
        Part(Linear(worst / AGENTS), [Linear(rows[both], -ends[both])])
        for both in (np.concatenate([s, s + len(y)]) for s in shares)
    ]
    least_worst = linprog(worst, rows, ends, bounds=(None, None)).fun
    return [
        squares("Longley", _LONGLEY),
        squares("stack loss", _STACK_LOSS),
        Case("soft L1, stack loss", soft.cost, np.zeros(4), robust),
        Case("minimax, stack loss", least_worst, np.zeros(5), minimax),
    ]


def cases() -> list[Case]:
    dispatch = [_dispatch(name, *data) for name, data in _DISPATCH.items()]
    return [*_hock_schittkowski(), *dispatch, _transport(), *_regressions()]
