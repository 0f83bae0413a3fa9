"""Notices who has begun to listen to a topic, and would not get what was sent before."""

from collections.abc import Collection, Hashable

_SETTLING = 0.5
"""Seconds for a listener to find the publisher in turn. What is sent sooner may be lost."""
_PATIENCE = 5.0
"""One that is never matched must not hold up the others."""


class Listeners:
    """The subscribers of a topic, and which of them have been sent the newest message."""

    def __init__(self) -> None:
        self._since: dict[Hashable, float] = {}
        self._served: set[Hashable] = set()

    def has_newcomer(self, present: Collection[Hashable], all_matched: bool, now: float) -> bool:
        """Say so once for each. They are told apart, since one may go just as another comes."""
        self._since = {listener: self._since.get(listener, now) for listener in present}
        wait = _SETTLING if all_matched else _PATIENCE
        ready = {listener for listener, since in self._since.items() if now - since >= wait}
        newcomers = ready - self._served
        self._served = (self._served | ready) & set(present)
        return bool(newcomers)
