"""The constants of the dynamics."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from glmm_matching.errors import InputError


@dataclass(frozen=True)
class Gains:
    """The constants of the dynamics. The defaults are the paper's.

    The compensator is M(s) = Σ_k c_k / (s + b_k), of any order. The multipliers follow
    d(log λ²)/dt = gamma_lambda·g, dμ/dt = gamma_mu·h and dξ/dt = gamma_xi·Σ_j p_j^ξ.
    """

    a: float = 4.0
    """The weight of an edge that is given none of its own."""
    eta: float = 1.0
    """The wave impedance η. Both ends of an edge must use the same."""
    b: tuple[float, ...] = (0.0, 5.0)
    c: tuple[float, ...] = (1.0, 10.0)
    gamma_lambda: float = 4.0
    gamma_mu: float = 1.0
    gamma_xi: float = 1.0
    initial_lambda: float = 0.01
    log_floor: float = -20.0
    """The least log λ², so that an inactive constraint can wake. The paper has -inf."""

    def __post_init__(self) -> None:
        for name in ("a", "eta", "gamma_lambda", "gamma_mu", "gamma_xi", "initial_lambda"):
            require_positive(name, getattr(self, name))
        if len(self.b) != len(self.c) or not self.b:
            raise InputError(f"b and c need one entry for each pole, got b={self.b}, c={self.c}")
        if self.b[0] != 0 or not all(low < high < math.inf for low, high in pairwise(self.b)):
            raise InputError(f"b must start at 0 and rise, got {self.b}")
        for entry in self.c:
            require_positive("each entry of c", entry)
        if not self.log_floor < 0:
            raise InputError(f"log_floor must be negative, got {self.log_floor}")

    def without_phase_lead(self) -> "Gains":
        """Return these gains with the compensator cut down to its integrator."""
        return replace(self, b=self.b[:1], c=self.c[:1])


def require_positive(name: str, value: float) -> None:
    try:
        is_positive = bool(0 < value < math.inf)
    except (TypeError, ValueError):
        is_positive = False
    if not is_positive:
        raise InputError(f"{name} must be positive and finite, got {value!r}")
