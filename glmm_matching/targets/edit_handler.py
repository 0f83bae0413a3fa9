"""Applies users' edits and lists to the targets, each whole or not at all."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.edit import Edit
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.limits import MAX_TARGETS
from glmm_matching.model.target import Target
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.proposals import EditRequest, Proposal, TargetList
from glmm_matching.targets.tracking import NOISE, distance, identify

_REJECTION_PERIOD = 10.0
"""Seconds between rejections of a tracker's lists, which would else come ten times a second."""


def remove_target(lifecycle: TargetLifecycle, name: str, reason: str) -> None:
    carriers = lifecycle.carriers(name)
    lifecycle.remove(name, reason)
    reason += "".join(f"; {robot} holds its load" for robot in carriers)
    lifecycle.emit(Event(EventKind.REMOVED, None, name, reason))


class EditHandler:
    """Takes each request once, and answers it with events."""

    def __init__(
        self, lifecycle: TargetLifecycle, reserved: Collection[str], check: Callable[[Target], None]
    ) -> None:
        """`check` raises `InputError` for a target that this fleet cannot take."""
        self.robots: Collection[str] = ()
        self.retired: list[str] = []
        """The fleet's robots, and those that have retired. The caller keeps both up to date."""
        self.is_prefix_shared = False
        """Another fleet hears the same topics, so a request must say which it is for."""
        self._lifecycle, self._reserved, self._check = lifecycle, reserved, check
        self._rejected_at = -math.inf

    def take(self, proposal: Proposal, now: float) -> None:
        lifecycle, listing = self._lifecycle, proposal.listing
        if listing and listing.is_open(replace(lifecycle.table, counts=lifecycle.counts)):
            lists = lifecycle.counts.lists + 1
            lifecycle.counts = replace(lifecycle.counts, lists=lists, listed_at=listing.stamp)
            try:
                self._replace_targets(listing)
            except InputError as error:
                if not listing.is_streamed or now - self._rejected_at > _REJECTION_PERIOD:
                    self._rejected_at = now
                    lifecycle.emit(Event(EventKind.REJECTED, None, None, str(error)))
        for request in proposal.edits:
            if request.is_open(lifecycle.table) and request.id not in lifecycle.receipts:
                lifecycle.receipts.append(request.id)
                lifecycle.counts = replace(lifecycle.counts, edits=lifecycle.counts.edits + 1)
                self._answer(request)

    def _answer(self, request: EditRequest) -> None:
        edit, emit = request.edit, self._lifecycle.emit
        try:
            if request.refusal:
                raise InputError(request.refusal)
            self._edit(edit)
        except InputError as error:
            names = [
                request.subject,
                *(t.name for t in edit.add),
                *(c.name for c in edit.change),
                *edit.remove,
            ]
            emit(
                Event(
                    EventKind.REJECTED, None, next(filter(None, names), None), str(error), edit.id
                )
            )

    def _edit(self, edit: Edit) -> None:
        lifecycle, records = self._lifecycle, self._lifecycle.records
        self._require_addressed(edit.fleet)
        given_up = {ending.target.name for ending in lifecycle.table.endings if not ending.robots}
        removed = [name for name in edit.remove if name in records or name not in given_up]
        self._require_known(removed, "remove")
        self._require_known([change.name for change in edit.change], "change")
        self._require_retirable(edit.retire)
        added = sum(target.name not in records for target in edit.add)
        _require_within_limit(len(records) + added - len(removed))
        changed = [change.applied_to(records[change.name].target) for change in edit.change]
        targets = self._checked([*edit.add, *changed])
        if edit.id:
            names: list[str | None] = [*(target.name for target in targets), *edit.remove]
            for named in names or [None]:
                lifecycle.emit(Event(EventKind.ACCEPTED, None, named, "the edit is taken", edit.id))
        for name in removed:
            remove_target(lifecycle, name, "the target was removed")
        lifecycle.dismissed += [name for name in edit.remove if name in given_up]
        lifecycle.put(targets)
        self.retired += [name for name in edit.retire if name not in self.retired]

    def _replace_targets(self, listing: TargetList) -> None:
        lifecycle, seen = self._lifecycle, listing.targets
        self._require_addressed("")
        _require_within_limit(len(seen))
        old = [record.target for record in lifecycle.records.values()]
        if listing.is_streamed and len(seen) > len(old):
            # A tracker goes on seeing what the fleet has finished with.
            ended = [ending.target for ending in lifecycle.table.endings]
            ended = [t for t in ended if all(distance(t, other) > NOISE for other in old)]
            seen = tuple(t for t in seen if all(distance(t, other) > NOISE for other in ended))
        targets = self._checked(identify(seen, old, listing.is_streamed))
        kept = {target.name for target in targets}
        for name in [name for name in lifecycle.records if name not in kept]:
            remove_target(lifecycle, name, "the target was removed")
        lifecycle.put(targets, listing.is_streamed)
        lifecycle.records = {target.name: lifecycle.records[target.name] for target in targets}
        lifecycle.touch()

    def _checked(self, targets: Sequence[Target]) -> list[Target]:
        """Return the targets, all with names, or raise `InputError` and change nothing."""
        lifecycle, records, named = self._lifecycle, self._lifecycle.records, []
        # A new target must not take over the forbidden pairs of an old one.
        taken = self._reserved, records, {target.name for target in targets}
        number = lifecycle.counts.named
        for target in targets:
            while not target.name:
                number += 1
                if not any(f"t{number}" in names for names in taken):
                    target = replace(target, name=f"t{number}")
            if target.name not in records or records[target.name].target != target:
                self._check(target)
            named.append(target)
        lifecycle.counts = replace(lifecycle.counts, named=number)
        return named

    def _require_addressed(self, fleet: str) -> None:
        if self.is_prefix_shared and not fleet:
            raise InputError(
                "two fleets use this prefix, and this does not say which it is for; "
                "give each fleet a prefix of its own"
            )

    def _require_known(self, names: Sequence[str], verb: str) -> None:
        records = self._lifecycle.records
        for name in names:
            if name not in records:
                hint = suggestion(name, records) if records else "there are none"
                raise InputError(f"there is no target '{name}' to {verb}; {hint}")

    def _require_retirable(self, names: Sequence[str]) -> None:
        for name in names:
            if name not in self.robots and name not in self.retired:
                raise InputError(
                    f"there is no robot '{name}' to retire; {suggestion(name, self.robots)}"
                )
        if names and not set(self.robots) - {*names, *self.retired}:
            raise InputError("the fleet's last robot cannot retire")


def _require_within_limit(count: int) -> None:
    if count > MAX_TARGETS:
        raise InputError(f"{count} targets are more than the limit of {MAX_TARGETS}")
