"""The phase lead compensator."""

import numpy as np

from glmm_matching.arrays import Array
from glmm_matching.glmm.gains import Gains


class Compensator:
    """The phase lead compensator: dρ_k/dt = −b_k·ρ_k + c_k·ν, with the output x = Σ_k ρ_k."""

    def __init__(self, gains: Gains, size: int) -> None:
        self._b = np.array(gains.b, dtype=float)
        self._c = np.array(gains.c, dtype=float)
        self.rho = np.zeros((len(gains.b), size))

    def response(self, h: float) -> tuple[Array, float]:
        """Return (free, gain) such that an implicit step ends at x⁺ = free + gain·ν⁺."""
        decay = 1 / (1 + h * self._b)
        return decay @ self.rho, h * float(decay @ self._c)

    def implicit_step(self, nu: Array, h: float) -> None:
        self.rho = (self.rho + (h * self._c)[:, None] * nu) / (1 + h * self._b)[:, None]

    def explicit_step(self, nu: Array, h: float) -> None:
        self.rho = (1 - h * self._b)[:, None] * self.rho + (h * self._c)[:, None] * nu
