"""One agent of the paper's dynamics."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.compensator import Compensator
from glmm_matching.glmm.gains import Gains
from glmm_matching.glmm.ports import Ports


class LocalTerms(Protocol):
    """An agent's private f, g and h with their multipliers, as the implicit step needs them."""

    size: int

    def implicit_step(self, centre: Array, reach: float, h: float) -> Array:
        """Solve x⁺ = centre − reach·(∇f(x⁺) + ζ⁺), move λ and μ on by h, and return x⁺."""


class ExplicitTerms(Protocol):
    """An agent's private f, g and h with their multipliers, as the explicit step needs them."""

    def explicit_step(self, x: Array, h: float) -> Array:
        """Return ∇f(x) + ζ, then move λ and μ on by h."""


class AgentState:
    """The state of one agent: ν = −∇f(x) − ζ + Σ_j p_j^x, x = M(s)·ν, dξ/dt = γ_ξ·Σ_j p_j^ξ.

    Write received waves into `ports.incoming`. A step returns the waves to send.
    """

    def __init__(
        self, size: int, gains: Gains, weights: Sequence[float], scattering: bool = True
    ) -> None:
        self._gamma_xi = gains.gamma_xi
        self.compensator = Compensator(gains, size)
        self.ports = Ports(weights, gains.eta, size, scattering)
        self.y = np.zeros((2, size))

    @property
    def x(self) -> Array:
        return self.y[0]

    def implicit_step(self, terms: LocalTerms, h: float) -> Array:
        """Take a backward Euler step, which is passive however long it is."""
        drive_x, drive_xi = self.ports.drive()
        (g_xx, g_xxi), (g_xix, g_xixi) = self.ports.admittance.tolist()

        # All but the local terms is linear in x⁺. First ξ⁺ = xi_free − xi_slope·x⁺ ...
        rate = h * self._gamma_xi
        xi_free = (self.y[1] + rate * drive_xi) / (1 + rate * g_xixi)
        xi_slope = rate * g_xix / (1 + rate * g_xixi)
        # ... then Σ_j p_j^x⁺ = flow_free − flow_slope·x⁺.
        flow_free = drive_x - g_xxi * xi_free
        flow_slope = g_xx - g_xxi * xi_slope

        free, gain = self.compensator.response(h)
        load = 1 + gain * flow_slope
        x = terms.implicit_step((free + gain * flow_free) / load, gain / load, h)

        self.compensator.implicit_step((x - free) / gain, h)
        self.y = np.array((x, xi_free - xi_slope * x))
        return self.ports.outgoing(self.y)

    def explicit_step(self, terms: ExplicitTerms, h: float) -> Array:
        """Take the paper's forward Euler step, which is stable only when it is short."""
        waves = self.ports.outgoing(self.y)
        flow = self.ports.drive() - self.ports.admittance @ self.y
        self.compensator.explicit_step(flow[0] - terms.explicit_step(self.x, h), h)
        self.y[0] = self.compensator.rho.sum(axis=0)
        self.y[1] += h * self._gamma_xi * flow[1]
        return waves

    def shift(self, offset: Array) -> None:
        """Move x, and the level of the held waves with it, so that no flow changes."""
        self.compensator.rho[0] += offset
        self.y[0] += offset
        self.ports.incoming[:, 0] += offset
