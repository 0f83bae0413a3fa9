"""What `run` adds to a result, once its robots have driven."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from glmm_matching.model.pose import Point


@dataclass(frozen=True)
class Outcome:
    """How the targets and the robots have ended."""

    done: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each finished target, the robots that served it."""
    failed: Mapping[str, str] = field(default_factory=dict)
    """For each target that was given up, the reason."""
    positions: Mapping[str, Point] = field(default_factory=dict)
    """Where each robot ended."""
