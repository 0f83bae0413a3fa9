"""All that the fleet holds in common. The acting matcher writes it, one change at a time."""

from dataclasses import dataclass, field

from glmm_matching.model.status import State
from glmm_matching.patches import patched
from glmm_matching.protocol.dispatch import DispatchDelta, DispatchState

Version = tuple[int, int]
"""The ballot of the matcher that wrote it, and how many changes have led to it."""
Electorates = tuple[tuple[str, ...], ...]
"""Those last agreed to be present. While that changes, there are two, and both must agree."""

NO_VERSION = (0, 0)


@dataclass(frozen=True)
class FleetHealth:
    """Who is there, and what is wrong, for a status anywhere in the fleet."""

    state: State | None = None
    """Set if the fleet is split or has no leader, which outweighs the dispatcher's state."""
    awaited: tuple[str, ...] = ()
    cut_off: tuple[str, ...] = ()
    resting: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class StateDelta:
    base: Version
    version: Version
    dispatch: DispatchDelta | None = None
    health: FleetHealth | None = None
    links: dict[str, dict[str, float] | None] = field(default_factory=dict)
    robots: dict[str, str] | None = None
    electorates: Electorates | None = None
    source: str | None = None


@dataclass(frozen=True)
class FleetState:
    version: Version = NO_VERSION
    source: str = ""
    electorates: Electorates = ()
    dispatch: DispatchState = field(default_factory=DispatchState)
    health: FleetHealth = FleetHealth()
    links: dict[str, dict[str, float]] = field(default_factory=dict)
    robots: dict[str, str] = field(default_factory=dict)
    """The fleet's robots, with their namespaces. Empty until a leader has written."""

    def after(self, delta: StateDelta) -> "FleetState":
        return FleetState(
            delta.version,
            self.source if delta.source is None else delta.source,
            self.electorates if delta.electorates is None else delta.electorates,
            self.dispatch.after(delta.dispatch) if delta.dispatch else self.dispatch,
            delta.health or self.health,
            patched(self.links, delta.links),
            self.robots if delta.robots is None else delta.robots,
        )

    def require_sound(self) -> None:
        self.dispatch.require_sound()
