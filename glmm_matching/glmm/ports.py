"""An agent's ends of its edges."""

from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array

_UNIT_COUPLING = np.array([[1.0, -1.0], [1.0, 0.0]])


class Ports:
    """One scattering port for each edge.

    With y = (x, ξ), E = a·[[1, −1], [1, 0]] and the paper's waves scaled to w = √(2/η)·s:

        p = G·(w_in − y),   w_out = w_in − (2/η)·p,   G = η·E·(E + ηI)⁻¹

    Without scattering the states themselves travel: G = E and w_out = y.
    """

    def __init__(self, weights: Sequence[float], eta: float, size: int, scattering: bool) -> None:
        self._eta = eta
        self._scattering = scattering
        coupling = np.array(weights, dtype=float).reshape(-1, 1, 1) * _UNIT_COUPLING
        if scattering:
            coupling = eta * coupling @ np.linalg.inv(coupling + eta * np.eye(2))
        self._coupling = coupling
        self.incoming = np.zeros((len(weights), 2, size))
        """The newest wave on each edge. It is held through a gap: at rest a wave is not zero."""
        self.connect([True] * len(weights))

    def connect(self, alive: Sequence[bool]) -> None:
        """Say which edges exist. A removed edge carries no flow, p = 0."""
        self._live = self._coupling * np.array(alive, dtype=float).reshape(-1, 1, 1)
        self.admittance: Array = self._live.sum(axis=0)
        """Σ_j G_j."""

    def drive(self) -> Array:
        """Return Σ_j G_j·w_in,j, so that the total flow is Σ_j p_j = drive − admittance·y."""
        return (self._live @ self.incoming).sum(axis=0)

    def outgoing(self, y: Array) -> Array:
        """Return the wave to send on each edge."""
        if not self._scattering:
            return np.broadcast_to(y, self.incoming.shape).copy()
        return self.incoming - (2 / self._eta) * (self._live @ (self.incoming - y))

    def flows(self, y: Array) -> Array:
        """Return p on each edge, as it is when the edge exists."""
        return self._coupling @ (self.incoming - y)

    def hold(self, y: Array, flows: Array) -> None:
        """Hold the waves that give these flows."""
        self.incoming = y + np.linalg.solve(self._coupling, flows)
