"""All that the fleet holds in common. The acting matcher writes it, one delta to a log entry."""

from dataclasses import dataclass, field
from functools import lru_cache

from glmm_matching.errors import BadMessageError
from glmm_matching.model.status import State
from glmm_matching.network import codec
from glmm_matching.patches import patched
from glmm_matching.protocol.dispatch import DispatchDelta, DispatchState
from glmm_matching.targets.recovery import Lineage


@dataclass(frozen=True)
class FleetHealth:
    """Who is there, and what is wrong, for a status anywhere in the fleet."""

    state: State | None = None
    """Set if the fleet is split or has no leader, which outweighs the dispatcher's state."""
    awaited: tuple[str, ...] = ()
    cut_off: tuple[str, ...] = ()
    resting: tuple[str, ...] = ()
    """The robots that a user has taken out. They stay out if they restart."""
    warnings: tuple[str, ...] = ()
    contested: tuple[str, ...] = ()
    """The robots under whose names another start has reported: a restart, or a second machine."""
    twins: tuple[str, ...] = ()
    """Those of them for which both starts are alive."""


@dataclass(frozen=True)
class StateDelta:
    """Turns one fleet state into the next. What is None or empty stays as it is."""

    dispatch: DispatchDelta | None = None
    links: dict[str, dict[str, float] | None] = field(default_factory=dict)
    health: FleetHealth | None = None
    matcher: str | None = None
    boots: dict[str, int | None] = field(default_factory=dict)
    robots: dict[str, str | None] = field(default_factory=dict)
    retired: tuple[str, ...] = ()
    """Those that retire now."""
    settings: dict[str, str | None] = field(default_factory=dict)
    listed: dict[str, str | None] = field(default_factory=dict)
    lineage: Lineage | None = None


@dataclass(frozen=True)
class FleetState:
    """The state that the log replicates."""

    dispatch: DispatchState = field(default_factory=DispatchState)
    links: dict[str, dict[str, float]] = field(default_factory=dict)
    health: FleetHealth = FleetHealth()
    matcher: str = ""
    """The robot whose matcher wrote it, or the station."""
    boots: dict[str, int] = field(default_factory=dict)
    """The start of each robot that the fleet takes to be that robot."""
    robots: dict[str, str] = field(default_factory=dict)
    """The fleet's robots, with their namespaces. Empty until a leader has written."""
    retired: tuple[str, ...] = ()
    settings: dict[str, str] = field(default_factory=dict)
    """The digests of the scenario that the fleet goes by."""
    listed: dict[str, str] = field(default_factory=dict)
    """The digest of each target that a scenario has listed."""
    lineage: Lineage = field(default_factory=Lineage)

    def after(self, delta: StateDelta) -> "FleetState":
        """Return the next state, or raise `LookupError` if the delta does not fit."""
        return FleetState(
            self.dispatch.after(delta.dispatch) if delta.dispatch else self.dispatch,
            patched(self.links, delta.links),
            delta.health or self.health,
            self.matcher if delta.matcher is None else delta.matcher,
            patched(self.boots, delta.boots),
            patched(self.robots, delta.robots),
            self.retired + delta.retired,
            patched(self.settings, delta.settings),
            patched(self.listed, delta.listed),
            delta.lineage or self.lineage,
        )


class FleetStateMachine:
    """Gives the log, which holds only text, the meaning of fleet states and their deltas."""

    def __init__(self) -> None:
        self._own: tuple[str, StateDelta] = "", StateDelta()

    def command(self, delta: StateDelta) -> str:
        self._own = codec.pack(delta), delta
        return self._own[0]

    def initial(self) -> FleetState:
        return FleetState()

    def apply(self, state: FleetState, command: str) -> FleetState:
        try:
            return state.after(self._own[1] if command is self._own[0] else _delta(command))
        except LookupError as error:
            raise BadMessageError("value") from error

    def dump(self, state: FleetState) -> str:
        return codec.pack(state)

    def load(self, text: str) -> FleetState:
        return _state(text)


# A process that holds several replicas reads each text once.
@lru_cache(maxsize=16)
def _delta(command: str) -> StateDelta:
    return codec.unpack(command, StateDelta)


@lru_cache(maxsize=1)
def _state(text: str) -> FleetState:
    state = codec.unpack(text, FleetState)
    try:
        state.dispatch.require_sound()
    except LookupError as error:
        raise BadMessageError("value") from error
    return state
