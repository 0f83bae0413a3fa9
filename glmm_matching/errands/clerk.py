"""Takes users' requests into the ledger, or rejects them whole."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from glmm_matching.errands.ledger import Ledger
from glmm_matching.errands.requests import EditRequest, Petition, TargetList
from glmm_matching.errands.tracking import NOISE, distance, identify
from glmm_matching.errors import InputError, suggestion
from glmm_matching.scenario.limits import MAX_TARGETS
from glmm_matching.scenario.model import Target

_REJECTION_PERIOD = 10.0
"""Seconds between rejections of a tracker's lists, which would else come ten times a second."""


class Clerk:
    def __init__(
        self, ledger: Ledger, reserved: Iterable[str], check: Callable[[Target], None]
    ) -> None:
        """`check` raises `InputError` for a target that this fleet cannot take."""
        self._ledger, self._reserved, self._check = ledger, set(reserved), check
        self._rejected_at = -math.inf

    def take(self, petition: Petition, now: float) -> None:
        ledger = self._ledger
        if (listing := petition.listing) and listing.is_open(
            replace(ledger.book, counts=ledger.counts)
        ):
            lists = ledger.counts.lists + 1
            ledger.counts = replace(ledger.counts, lists=lists, listed_at=listing.stamp)
            try:
                self._replace_targets(listing)
            except InputError as error:
                if not listing.is_streamed or now - self._rejected_at > _REJECTION_PERIOD:
                    self._rejected_at = now
                    ledger.reject(None, str(error))
        for request in petition.edits:
            if request.is_open(ledger.book) and request.id not in ledger.receipts:
                ledger.receipts.append(request.id)
                ledger.counts = replace(ledger.counts, edits=ledger.counts.edits + 1)
                try:
                    self._edit(request)
                except InputError as error:
                    names = [target.name for target in request.edit.add] + [*request.edit.remove]
                    ledger.reject(next(filter(None, names), None), str(error))

    def _edit(self, request: EditRequest) -> None:
        ledger, edit = self._ledger, request.edit
        if request.refusal:
            raise InputError(request.refusal)
        for name in edit.remove:
            if name not in ledger.jobs:
                hint = suggestion(name, ledger.jobs) if ledger.jobs else "there are none"
                raise InputError(f"there is no target '{name}' to remove; {hint}")
        added = sum(target.name not in ledger.jobs for target in edit.add)
        _require_within_limit(len(ledger.jobs) + added - len(edit.remove))
        targets = self._checked(edit.add)
        for name in edit.remove:
            ledger.remove(name, "the target was removed")
        ledger.put(targets)

    def _replace_targets(self, listing: TargetList) -> None:
        ledger, seen = self._ledger, listing.targets
        _require_within_limit(len(seen))
        old = [job.target for job in ledger.jobs.values()]
        if listing.is_streamed and len(seen) > len(old):
            # A tracker goes on seeing what the fleet has finished with.
            ended = [ending.target for ending in ledger.book.endings]
            ended = [t for t in ended if all(distance(t, other) > NOISE for other in old)]
            seen = tuple(t for t in seen if all(distance(t, other) > NOISE for other in ended))
        targets = self._checked(identify(seen, old, listing.is_streamed))
        for name in ledger.jobs.keys() - {target.name for target in targets}:
            ledger.remove(name, "the target was removed")
        ledger.put(targets, listing.is_streamed)
        ledger.jobs = {target.name: ledger.jobs[target.name] for target in targets}

    def _checked(self, targets: Sequence[Target]) -> list[Target]:
        """Return the targets, all with names, or raise `InputError` and change nothing."""
        ledger, named = self._ledger, []
        # A new target must not take over the forbidden pairs of an old one.
        taken = {*self._reserved, *ledger.jobs, *(target.name for target in targets)}
        number = ledger.counts.named
        for target in targets:
            while not target.name:
                number += 1
                if f"t{number}" not in taken:
                    target = replace(target, name=f"t{number}")
            if target.name not in ledger.jobs or ledger.jobs[target.name].target != target:
                self._check(target)
            named.append(target)
        ledger.counts = replace(ledger.counts, named=number)
        return named


def _require_within_limit(count: int) -> None:
    if count > MAX_TARGETS:
        raise InputError(f"{count} targets are more than the limit of {MAX_TARGETS}")
