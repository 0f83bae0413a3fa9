"""The fleet's promise, checked as a client would: from its events alone."""

from glmm_matching.model.event import EventKind

ENDINGS = EventKind.DONE, EventKind.REMOVED, EventKind.DROPPED


class Promise:
    """An accepted target is open or has ended with an event, and what has ended stays so."""

    def __init__(self, fleet):
        self.fleet = fleet
        self.adds = set()
        """The ids of the edits that add a target."""
        self.answered, self.open, self.ended = set(), set(), {}
        self.repeated, self.dropped = [], []
        self._heard, self._count = set(), 0

    def listen(self):
        for _, number, event in self.fleet.events[self._count :]:
            if (number, event) not in self._heard:
                self._heard.add((number, event))
                self._hear(event)
        self._count = len(self.fleet.events)

    def _hear(self, event):
        kind, name = event.event, event.target
        self.answered.add(event.id)
        if kind is EventKind.ACCEPTED and event.id in self.adds:
            self.open.add(name)
            # After a restart with no disk, the same event may come again under the same number.
            self._heard = {(n, e) for n, e in self._heard if e.target != name or e.id}
            self.ended.pop(name, None)
        elif kind in ENDINGS or (kind is EventKind.FAILED and event.robot is None):
            if name in self.open:
                self.open.remove(name)
                self.ended[name] = event
                self.dropped += [name] * (kind is EventKind.DROPPED)
        elif kind is EventKind.ASSIGNED and name in self.ended:
            self.repeated.append(name)

    def lost(self, status):
        return self.open - {target.name for target in status.targets}

    def back_again(self, status):
        return {*self.repeated, *(t.name for t in status.targets if t.name in self.ended)}
