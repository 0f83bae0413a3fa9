"""The former name of `remaining`."""

from glmm_matching.matcher.remaining import at_work, missed, to_come

__all__ = ["at_work", "missed", "to_come"]
