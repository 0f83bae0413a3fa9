"""Seeded cases, and their true optimum."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.arrays import Array
from glmm_matching.graph import circulant
from glmm_matching.model.scenario import Scenario
from glmm_matching.scenario.load import load_scenario

OFFSETS = {5: [1], 10: [1], 20: [1, 5], 50: [1, 4, 14], 100: [1, 5, 22]}
LAYOUTS = ("uniform", "clustered", "grid", "matrix")
_FIRST_SEED = 7_000_000
"""Far from every seed that the gains were fitted on."""


@dataclass(frozen=True)
class Case:
    """One standard problem, with as many targets as robots."""

    robots: int
    number: int
    layout: str = "uniform"
    loss: float = 0.0
    matcher_link: str = "edges"
    preset: str = "fast"
    tolerance: float = 0.001
    is_coupled: bool = True
    """If not, the waves arrive but have no weight in the dynamics."""

    def but(self, **changes: Any) -> "Case":
        return replace(self, **changes)

    def scenario(self) -> Scenario:
        seed, count = _FIRST_SEED + self.number, self.robots
        rng = np.random.default_rng([seed, count])
        data: dict[str, Any] = {
            kind: [
                {"name": f"{kind[0]}{i}", "position": position}
                for i, position in enumerate(_positions(self.layout, count, rng))
            ]
            for kind in ("robots", "targets")
        }
        if self.layout == "matrix":
            data["costs"] = rng.uniform(0, 100, (count, count))
        data["network"] = {
            "edges": [(f"r{a}", f"r{b}") for a, b in circulant(count, OFFSETS[count])],
            "delay": [0.2, 0.3],
            "loss": self.loss,
            "seed": seed,
            "matcher_link": self.matcher_link,
        }
        data["solver"] = {"preset": self.preset, "tolerance": self.tolerance}
        return load_scenario(data)


@dataclass(frozen=True)
class Run:
    """How one method did on one case."""

    seconds: float
    """Simulated, and infinite if it never decided."""
    gap: float = math.nan
    """The true one, as a share of the optimum."""
    bytes_per_robot: float = math.nan
    cpu_per_step: float = math.nan
    busiest_edge: float = math.nan
    """Bytes, one way."""
    known_costs: float = math.nan
    """Of each robot's, at the matcher."""


def cost_matrix(scenario: Scenario) -> Array:
    return np.array(
        [
            [
                robot.costs[t.name] if robot.costs else math.dist(robot.position, t.position)
                for t in scenario.targets
            ]
            for robot in scenario.robots
        ]
    )


def true_gap(costs: Array, cost: float) -> float:
    return max(cost / costs[linear_sum_assignment(costs)].sum() - 1, 0.0)


def _positions(layout: str, count: int, rng: np.random.Generator) -> Array:
    if layout == "clustered":
        centres = rng.uniform(10, 90, (3, 2))
        return centres[rng.integers(3, size=count)] + rng.normal(0, 4, (count, 2))
    if layout == "grid":  # full of ties
        side = math.ceil(math.sqrt(3 * count))
        cells = rng.choice(side**2, count, replace=False)
        return np.column_stack(np.divmod(cells, side)) * 100 / side
    return rng.uniform(0, 100, (count, 2))
