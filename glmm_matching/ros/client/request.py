"""An edit that a client sends, and the fleet's answer to it."""

import json
import math
import uuid
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from typing import Any

from glmm_matching.errors import InputError
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Status
from glmm_matching.ros.client.watch import GRACE
from glmm_matching.scenario.edit import read_edit


class ClientEdit:
    """An edit under an id of its own, which the `accepted` or `rejected` events repeat."""

    def __init__(self, keys: Mapping[str, object]) -> None:
        """`keys` are those of an edit in YAML. Bad ones raise `InputError`."""
        self.id = uuid.uuid4().hex[:16]
        self._keys = {"id": self.id, **keys}
        self.edit = edit = read_edit(_text(self._keys), needs_position=False)
        self.added: list[str] = []
        """The names of the added targets, with those that the fleet has made up."""
        self.is_accepted = False
        self.rejection: str | None = None
        self._others = {*edit.remove, *(change.name for change in edit.change)}
        self._unconfirmed = max(len(edit.add) + len(self._others), 1)
        self._was_in_force = True
        self._in_force_since = math.inf

    @property
    def is_answered(self) -> bool:
        return self.is_accepted or self.rejection is not None

    def addressed_to(self, status: Status) -> str:
        """Return the message for the fleet with this status. No fleet of another name takes it."""
        self._was_in_force = self._is_in_force(status)
        return _text(self._keys | ({"fleet": status.fleet} if status.fleet else {}))

    def on_event(self, event: Event) -> None:
        if event.event is EventKind.REJECTED:
            self.rejection = event.reason
        elif event.event is EventKind.ACCEPTED:
            if event.target and event.target not in self._others:
                self.added.append(event.target)
            self._unconfirmed -= 1
            self.is_accepted = self._unconfirmed <= 0

    def on_status(self, status: Status, now: float) -> None:
        """Take the edit's effect for its answer, if that was lost with a matcher."""
        if self._was_in_force or not self._is_in_force(status):
            self._in_force_since = math.inf
            return
        self._in_force_since = min(self._in_force_since, now)
        if now - self._in_force_since >= GRACE:
            self.added, self.is_accepted = [target.name for target in self.edit.add], True

    def _is_in_force(self, status: Status) -> bool:
        edit, targets = self.edit, {target.name: target for target in status.targets}
        known = {*targets, *status.done, *status.failed}
        return (
            all(targets.get(target.name) == target for target in edit.add)
            and all((t := targets.get(c.name)) and c.applied_to(t) == t for c in edit.change)
            and known.isdisjoint(edit.remove)
            and status.robots.keys().isdisjoint(edit.retire)
        )


def _text(keys: Mapping[str, object]) -> str:
    return json.dumps(keys, default=_plain, ensure_ascii=False)


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    raise InputError(f"an edit holds texts, numbers, lists and mappings, but got {value!r}")
