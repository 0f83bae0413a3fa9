"""The former place of `Outcome`."""

from glmm_matching.sim.outcome import Outcome

__all__ = ["Outcome"]
