"""The `fast` preset: the paper's dynamics on the dual of the matching problem.

The robots agree on a price v_k for each target. Robot l has a private u, and

    f_l = u − (1/N)·Σ_k demand_k·v_k        g_lk = v_k − c_lk − u ≤ 0

The multipliers are the matching itself: z_lk = λ_lk². Where some robots must idle, idling is one
more target, at no cost. Where some places must stay empty, each robot also holds v_k ≤ 0
for each target that is not urgent.
"""

import math

import numpy as np
from scipy.special import wrightomega

from glmm_matching.arrays import Array
from glmm_matching.glmm.agent import AgentState
from glmm_matching.glmm.gains import Gains
from glmm_matching.protocol.problem import MatchingProblem

GAINS = Gains(
    a=1.9, eta=0.068, b=(0, 2), c=(50, 10_000), gamma_lambda=8000, gamma_xi=25, log_floor=-14
)
"""For costs in the unit that the `schedule` sets, and hops of its REFERENCE_HOP."""

_LEAST_OVERLAP = 0.7
_NEVER = 1e200
"""Stands for infinity, whose differences would be NaN."""


def with_idling(problem: MatchingProblem, row: Array) -> Array:
    return np.append(row, 0.0) if problem.formulation.places < len(problem.bidders) else row


class PriceForm:
    """One robot's agent and multipliers for one problem. With no row, it only carries the waves."""

    def __init__(
        self, problem: MatchingProblem, row: Array | None, degree: int, scale: float
    ) -> None:
        robots, places = len(problem.bidders), problem.formulation.places
        demands = problem.demands()
        self._names = [target.name for target in problem.targets] + [""] * (places < robots)
        self._targets = demands.size
        self._has_spare_places = demands.sum() > places
        if places < robots:
            demands = np.append(demands, robots - places)
        self.size = demands.size
        self._full = [*problem.formulation.urgent, *range(self._targets, self.size)]
        self._pull = demands / robots
        if row is not None:
            row = with_idling(problem, row)
            # u absorbs any constant, and small numbers keep their digits.
            row = row - np.min(row, initial=_NEVER)
        self._row = row
        self._z = np.full(self.size, 1 / self.size)
        self._log_z = np.log(self._z)
        self._log_slack = np.full(self.size, GAINS.log_floor, dtype=float)
        self._level = -math.inf
        self.cost_drift = math.inf
        """After `resume`: how far its costs have moved against each other since that problem."""
        self.scale = scale
        self.agent = AgentState(self.size, GAINS, [GAINS.a] * degree)

    def rescale(self, scale: float) -> None:
        """Change the unit of cost, and keep the prices."""
        self.agent.shift(self.agent.x * (self.scale / scale - 1))
        self.scale = scale

    def resume(self, last: "PriceForm") -> bool:
        """Go on from the state of the last problem, if that had most of these targets."""
        columns = {name: k for k, name in enumerate(last._names)}
        new = [k for k, name in enumerate(self._names) if name in columns]
        agent, before = self.agent, last.agent
        if len(new) < _LEAST_OVERLAP * self.size or len(agent.ports.incoming) != len(
            before.ports.incoming
        ):
            return False
        old = [columns[self._names[k]] for k in new]
        if not self._has_spare_places:
            # Prices then have no level of their own, so a new one starts among the others.
            agent.shift(np.full(self.size, before.x[old].mean()))
        agent.y[:, new] = before.y[:, old]
        agent.compensator.rho[:, new] = before.compensator.rho[:, old]
        agent.ports.incoming[..., new] = before.ports.incoming[..., old]
        self._log_z[new], self._log_slack[new] = last._log_z[old], last._log_slack[old]
        if self._row is not None and last._row is not None:
            both = (self._row[new] < math.inf) & (last._row[old] < math.inf)
            changes = self._row[new][both] - last._row[old][both]
            self.cost_drift = float(np.ptp(changes)) if changes.size else math.inf
        scale, self.scale = self.scale, last.scale
        self.rescale(scale)
        return True

    def prices(self) -> Array:
        return self.agent.x[: self._targets] * self.scale

    def shares(self) -> Array:
        return self._z[: self._targets]

    def implicit_step(self, centre: Array, reach: float, h: float) -> Array:
        """With τ = h·γ_λ, the slack multipliers s and t = z + s, solve

            log z⁺ = log z + τ·(v⁺ − c) − U      log s⁺ = log s + τ·v⁺      v⁺ = centre − reach·t⁺

        for the level U at which Σ z⁺ = 1.
        """
        if self._row is None:
            return centre
        tau = h * GAINS.gamma_lambda
        centre = centre + reach * self._pull
        alpha = self._log_z + tau * (centre - np.minimum(self._row / self.scale, _NEVER))
        beta = None
        if self._has_spare_places:
            beta = self._log_slack + tau * centre
            beta[self._full] = -_NEVER
        self._level, self._z, omega = _balance(alpha, beta, tau * reach, self._level)
        self._log_z = np.log(np.maximum(self._z, math.exp(GAINS.log_floor)))
        if beta is not None:
            self._log_slack = np.clip(beta - omega, GAINS.log_floor, -GAINS.log_floor)
        return centre - omega / tau


def _balance(
    alpha: Array, beta: Array | None, q: float, guess: float
) -> tuple[float, Array, Array]:
    """Return U, z and ω = q·t, where log t + ω = log(exp(alpha − U) + exp(beta)) and Σ z = 1."""
    log_q = math.log(q)

    def level_where_largest_is(z: float) -> float:
        slack = 0.0 if beta is None else wrightomega(beta - q * z + log_q)
        return float((alpha - slack).max()) - math.log(z) - q * z

    # Newton's method, kept inside a bracket: with slack, Σ z is not convex in U.
    low, high = level_where_largest_is(1.0), level_where_largest_is(1 / alpha.size)
    level = guess if low < guess < high else low
    for _ in range(60):
        own = alpha - level
        total = own if beta is None else np.logaddexp(own, beta)
        omega = wrightomega(total + log_q)
        part = 1.0 if beta is None else np.exp(own - total)
        z = omega * part / q
        excess = float(z.sum()) - 1
        if abs(excess) < 1e-9 or high - low <= 1e-15 * abs(level):
            break
        low, high = (level, high) if excess > 0 else (low, level)
        level += excess / max(float(z @ (1 - part * omega / (1 + omega))), 1 / _NEVER)
        if not low < level < high:
            level = (low + high) / 2
    return level, z, omega
