"""Takes users' requests into the lifecycle, or rejects them whole."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from glmm_matching.errors import InputError, suggestion
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.limits import MAX_TARGETS
from glmm_matching.model.target import Target
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.proposals import EditRequest, Proposal, TargetList
from glmm_matching.targets.tracking import NOISE, distance, identify

_REJECTION_PERIOD = 10.0
"""Seconds between rejections of a tracker's lists, which would else come ten times a second."""


class EditHandler:
    def __init__(
        self, lifecycle: TargetLifecycle, reserved: Iterable[str], check: Callable[[Target], None]
    ) -> None:
        """`check` raises `InputError` for a target that this fleet cannot take."""
        self._lifecycle, self._reserved, self._check = lifecycle, set(reserved), check
        self._rejected_at = -math.inf

    def take(self, proposal: Proposal, now: float) -> None:
        lifecycle = self._lifecycle
        if (listing := proposal.listing) and listing.is_open(
            replace(lifecycle.table, counts=lifecycle.counts)
        ):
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
                try:
                    self._edit(request)
                except InputError as error:
                    names = [target.name for target in request.edit.add] + [*request.edit.remove]
                    lifecycle.emit(
                        Event(EventKind.REJECTED, None, next(filter(None, names), None), str(error))
                    )

    def _edit(self, request: EditRequest) -> None:
        lifecycle, edit = self._lifecycle, request.edit
        if request.refusal:
            raise InputError(request.refusal)
        for name in edit.remove:
            if name not in lifecycle.records:
                hint = (
                    suggestion(name, lifecycle.records) if lifecycle.records else "there are none"
                )
                raise InputError(f"there is no target '{name}' to remove; {hint}")
        added = sum(target.name not in lifecycle.records for target in edit.add)
        _require_within_limit(len(lifecycle.records) + added - len(edit.remove))
        targets = self._checked(edit.add)
        for name in edit.remove:
            lifecycle.remove(name, "the target was removed")
        lifecycle.put(targets)

    def _replace_targets(self, listing: TargetList) -> None:
        lifecycle, seen = self._lifecycle, listing.targets
        _require_within_limit(len(seen))
        old = [record.target for record in lifecycle.records.values()]
        if listing.is_streamed and len(seen) > len(old):
            # A tracker goes on seeing what the fleet has finished with.
            ended = [ending.target for ending in lifecycle.table.endings]
            ended = [t for t in ended if all(distance(t, other) > NOISE for other in old)]
            seen = tuple(t for t in seen if all(distance(t, other) > NOISE for other in ended))
        targets = self._checked(identify(seen, old, listing.is_streamed))
        for name in lifecycle.records.keys() - {target.name for target in targets}:
            lifecycle.remove(name, "the target was removed")
        lifecycle.put(targets, listing.is_streamed)
        lifecycle.records = {target.name: lifecycle.records[target.name] for target in targets}

    def _checked(self, targets: Sequence[Target]) -> list[Target]:
        """Return the targets, all with names, or raise `InputError` and change nothing."""
        lifecycle, named = self._lifecycle, []
        # A new target must not take over the forbidden pairs of an old one.
        taken = {*self._reserved, *lifecycle.records, *(target.name for target in targets)}
        number = lifecycle.counts.named
        for target in targets:
            while not target.name:
                number += 1
                if f"t{number}" not in taken:
                    target = replace(target, name=f"t{number}")
            if (
                target.name not in lifecycle.records
                or lifecycle.records[target.name].target != target
            ):
                self._check(target)
            named.append(target)
        lifecycle.counts = replace(lifecycle.counts, named=number)
        return named


def _require_within_limit(count: int) -> None:
    if count > MAX_TARGETS:
        raise InputError(f"{count} targets are more than the limit of {MAX_TARGETS}")
