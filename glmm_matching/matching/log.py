"""One node's copy of the plan, with the last changes that led to it."""

from collections import deque

from glmm_matching.matching.plan import NO_VERSION, Change, Plan, Version

_CHANGES_KEPT = 48
"""A neighbour that is further behind gets the whole plan."""


class Log:
    def __init__(self) -> None:
        self.plan = Plan()
        """The newest that this node has. Robots act on it at once."""
        self.agreed = self.plan
        """The newest that most of the fleet is known to hold. No later matcher undoes it."""
        self.committed = NO_VERSION
        """The version of that, which may be news of a plan that has not come yet."""
        self.newly_agreed: deque[Plan] = deque(maxlen=_CHANGES_KEPT)
        """For whoever publishes them to take."""
        self._changes: deque[Change] = deque(maxlen=_CHANGES_KEPT)
        self._unagreed: deque[Plan] = deque(maxlen=_CHANGES_KEPT)

    def append(self, change: Change) -> None:
        """Apply the change if it is the next one. One that is unsound raises `LookupError`."""
        if change.base == self.plan.version < change.version:
            self.plan = self.plan.after(change)
            self._changes.append(change)
            self._unagreed.append(self.plan)

    def replace(self, plan: Plan) -> None:
        if plan.version > self.plan.version:
            plan.require_sound()
            self.plan = plan
            self._changes.clear()
            self._unagreed.clear()
            self._unagreed.append(plan)

    def commit(self, version: Version) -> None:
        self.committed = ballot, _ = max(self.committed, version)
        # Only a plan by the same matcher is certain to be on the way to the committed one.
        while any(
            plan.version[0] == ballot and plan.version <= self.committed for plan in self._unagreed
        ):
            self.agreed = self._unagreed.popleft()
            self.newly_agreed.append(self.agreed)

    def changes_since(self, version: Version) -> tuple[Change, ...] | None:
        """Return None if no changes that are kept lead on from this version."""
        if version == NO_VERSION:
            return None  # a node that has just started must not live through old events again
        for index, change in enumerate(self._changes):
            if change.base == version:
                return tuple(self._changes)[index:]
        return None
