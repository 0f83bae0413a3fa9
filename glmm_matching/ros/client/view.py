"""What a client knows of a fleet. It takes messages and the time, and needs no ROS."""

from collections import deque
from dataclasses import dataclass

from glmm_matching.errors import BadMessageError
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Status
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.ros.client.request import ClientEdit
from glmm_matching.ros.client.watch import TargetWatch, listed_outcome

SILENCE = 8.0
"""Seconds without a status after which a fleet counts as silent. It sends one every two."""
_KEPT = 20_000
"""Unread events, and endings of targets."""
_ECHO = 120.0
"""Seconds within which an event with the same number and content is a duplicate."""
_OVERTAKING = 0.5
"""Seconds by which an event may overtake an older status, which comes on another topic."""


@dataclass(frozen=True)
class PublishedEvent(Event):
    """An event as the fleet publishes it, with its ROS time and its running number."""

    stamp: float = 0.0
    number: int = 0


class FleetView:
    """A fleet's newest status, its events without duplicates, and the answers that are awaited."""

    def __init__(self) -> None:
        self.status: Status | None = None
        self.status_at = 0.0
        self.has_heard_nonsense = False
        self.unread: deque[PublishedEvent] = deque(maxlen=_KEPT)
        self.edits: dict[str, ClientEdit] = {}
        """Those that wait for an answer, by id."""
        self._targets: dict[str, Target] = {}
        self._fleets: list[tuple[Status, float]] = []
        self._seen: dict[int, tuple[tuple[object, ...], float]] = {}
        self._open: dict[str, tuple[TargetWatch, int]] = {}
        """Each with the number of the last event that is too old for it."""
        self._ended: dict[str, TargetWatch] = {}

    def on_status(self, text: str, now: float) -> None:
        try:
            status = codec.decode_bare(text, Status)
        except BadMessageError:
            self.has_heard_nonsense = True
            return
        self.status, self.status_at = status, now
        self._targets = {target.name: target for target in status.targets}
        others = [(s, at) for s, at in self._fleets if now - at < SILENCE and _differ(s, status)]
        self._fleets = [*others, (status, now)]
        if others or not status.acting:
            return  # its targets may be another fleet's, or those of a restarted robot's file
        for edit in list(self.edits.values()):
            edit.on_status(status, now)
            if edit.is_accepted:
                del self.edits[edit.id]
                for name in edit.added:
                    self._begin(name).is_owed = True
        for watch, _ in list(self._open.values()):
            if target := self._targets.get(watch.name):
                watch.on_open(target.demand, status)
            else:
                watch.on_missing(status, now)
                self._file(watch)

    def on_event(self, text: str, now: float) -> None:
        try:
            event = codec.decode_bare(text, PublishedEvent)
        except BadMessageError:
            return
        if self._is_duplicate(event, now):
            return
        self.unread.append(event)
        if edit := self.edits.get(event.id):
            self._answer(edit, event)
        name, is_answer = event.target, event.event in (EventKind.ACCEPTED, EventKind.REJECTED)
        if name is None or is_answer or event.event is EventKind.RELEASED:
            return
        watch = self._begin(name)
        if event.number > self._open[name][1]:
            watch.on_event(event, now)
            self._file(watch)

    def fleets(self, now: float) -> list[Status]:
        """Return the newest status of each fleet that has lately been heard."""
        return [status for status, at in self._fleets if now - at < SILENCE]

    def target(self, name: str) -> Target | None:
        """Return the target of this name, if the newest status has it as open."""
        return self._targets.get(name)

    def watch(self, name: str) -> TargetWatch | None:
        """Return the watch that answers for this name, or None if no such target is known.

        For a target that this client has added, that is its first ending since. For any other it
        is the next ending if the target is open, and else the last.
        """
        ended, target = self._ended.get(name), self._targets.get(name)
        if ended and ended.is_owed:
            return ended
        if name in self._open:
            return self._open[name][0]
        if target and (
            ended is None
            or (target.repeat is not None and ended.outcome and ended.outcome.done)
            or self.status_at > ended.ended_at + _OVERTAKING
        ):
            return self._begin(name)
        if ended is None and self.status and (outcome := listed_outcome(name, self.status)):
            ended = TargetWatch(name, self.status)
            ended.outcome = outcome
        return ended

    def _answer(self, edit: ClientEdit, event: PublishedEvent) -> None:
        edit.on_event(event)
        if edit.is_answered:
            del self.edits[edit.id]
        if (name := event.target) and edit.added[-1:] == [name]:
            sent = (t for t in edit.edit.add if t.name == name or not t.name)
            watch = self._begin(name)
            watch.is_owed, self._open[name] = True, (watch, event.number)
            self._ended.pop(name, None)
            if self.status:
                watch.on_open(next((t.demand for t in sent), 1), self.status)

    def _begin(self, name: str) -> TargetWatch:
        if name not in self._open:
            demand = target.demand if (target := self._targets.get(name)) else 1
            self._open[name] = TargetWatch(name, self.status, demand), -1
        return self._open[name][0]

    def _file(self, watch: TargetWatch) -> None:
        if watch.outcome is None:
            return
        del self._open[watch.name]
        if not ((older := self._ended.pop(watch.name, None)) and older.is_owed):
            older = None
        self._ended[watch.name] = older or watch
        if len(self._ended) > _KEPT:
            del self._ended[next(iter(self._ended))]

    def _is_duplicate(self, event: PublishedEvent, now: float) -> bool:
        while self._seen and now - self._seen[oldest := next(iter(self._seen))][1] > _ECHO:
            del self._seen[oldest]
        content = event.event, event.robot, event.target, event.id
        if event.number in self._seen:
            if self._seen[event.number][0] == content:
                return True
            self._seen.clear()  # the fleet has started afresh, and counts from 1 again
            self._open = {name: (watch, -1) for name, (watch, _) in self._open.items()}
        self._seen[event.number] = content, now
        return False


def _differ(one: Status, other: Status) -> bool:
    """Say whether these come from two fleets. Those with no name are told by their robots."""
    are_strangers = one.robots and other.robots and one.robots.keys().isdisjoint(other.robots)
    return one.fleet != other.fleet or bool(are_strangers)
