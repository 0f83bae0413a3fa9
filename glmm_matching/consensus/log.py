"""One node's copy of the state, with the last changes that led to it."""

from collections import deque

from glmm_matching.protocol.state import NO_VERSION, FleetState, StateDelta, Version

_CHANGES_KEPT = 48
"""A neighbour that is further behind gets the whole state."""


class Log:
    def __init__(self) -> None:
        self.state = FleetState()
        """The newest that this node has. Robots act on it at once."""
        self.agreed = self.state
        """The newest that most of the fleet is known to hold. No later matcher undoes it."""
        self.committed = NO_VERSION
        """The version of that, which may be news of a state that has not come yet."""
        self.newly_agreed: deque[FleetState] = deque(maxlen=_CHANGES_KEPT)
        """For whoever publishes them to take."""
        self._changes: deque[StateDelta] = deque(maxlen=_CHANGES_KEPT)
        self._unagreed: deque[FleetState] = deque(maxlen=_CHANGES_KEPT)

    def append(self, change: StateDelta) -> None:
        """Apply the change if it is the next one. One that is unsound raises `LookupError`."""
        if change.base == self.state.version < change.version:
            self.state = self.state.after(change)
            self._changes.append(change)
            self._unagreed.append(self.state)

    def replace(self, state: FleetState) -> None:
        if state.version > self.state.version:
            state.require_sound()
            self.state = state
            self._changes.clear()
            self._unagreed.clear()
            self._unagreed.append(state)

    def commit(self, version: Version) -> None:
        self.committed = ballot, _ = max(self.committed, version)
        # Only a state by the same matcher is certain to be on the way to the committed one.
        while any(
            state.version[0] == ballot and state.version <= self.committed
            for state in self._unagreed
        ):
            self.agreed = self._unagreed.popleft()
            self.newly_agreed.append(self.agreed)

    def changes_since(self, version: Version) -> tuple[StateDelta, ...] | None:
        """Return None if no changes that are kept lead on from this version."""
        if version == NO_VERSION:
            return None  # a node that has just started must not live through old events again
        for index, change in enumerate(self._changes):
            if change.base == version:
                return tuple(self._changes)[index:]
        return None
