"""What a user asks a running fleet to change."""

from dataclasses import dataclass, replace

from glmm_matching.model.target import Target


@dataclass(frozen=True)
class TargetChange:
    """New values for some fields of a target, which keeps its other fields."""

    values: Target
    """Holds the target's name and the new values. Its other fields mean nothing."""
    keys: tuple[str, ...]
    """The names of the fields that change."""

    @property
    def name(self) -> str:
        return self.values.name

    def applied_to(self, target: Target) -> Target:
        new = {key: value for key, value in vars(self.values).items() if key in self.keys}
        return replace(target, **new)


@dataclass(frozen=True)
class Edit:
    """Targets to add, remove and change, and robots to retire, as one request."""

    add: tuple[Target, ...] = ()
    """A known name replaces that target. An empty name is for the fleet to fill in."""
    remove: tuple[str, ...] = ()
    change: tuple[TargetChange, ...] = ()
    retire: tuple[str, ...] = ()
    """Robots that the fleet stops counting on."""
    id: str = ""
    """The sender's own label, which the events that answer the edit repeat."""
    fleet: str = ""
    """The name of the fleet that it is meant for. If empty, any fleet may take it."""
