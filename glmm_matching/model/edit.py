"""An edit."""

from dataclasses import dataclass

from glmm_matching.model.target import Target


@dataclass(frozen=True)
class Edit:
    add: tuple[Target, ...] = ()
    """A known name changes that target. An empty name is for the fleet to fill in."""
    remove: tuple[str, ...] = ()
