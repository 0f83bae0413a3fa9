"""Changes that users ask for, on their way from whichever node heard them to the acting matcher."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from glmm_matching.errors import InputError
from glmm_matching.model.edit import Edit
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.target import Target
from glmm_matching.targets.table import RECEIPTS_KEPT, TargetTable
from glmm_matching.targets.tracking import identify

_UNSENT = -1
_STREAM_GAP = 3.0
"""Lists that follow each other within this many seconds come from a tracker."""
_MOST_PENDING = RECEIPTS_KEPT // 2
_MOST_HELD = 10_000


@dataclass(frozen=True)
class EditRequest:
    """One edit, as a node has heard it."""

    id: int
    """The same at every node that heard the same message."""
    edit: Edit
    refusal: str = ""
    """Why it could not be read."""
    basis: int = 0
    """How many edits the fleet had taken, when it was last known not to have taken this one."""
    subject: str | None = None
    """The first target that a refused edit names."""

    def is_open(self, table: TargetTable) -> bool:
        """Say whether it is certain that the fleet has not taken it."""
        return self.id not in table.receipts and table.counts.edits - self.basis <= RECEIPTS_KEPT


@dataclass(frozen=True)
class TargetList:
    """Replaces the targets. These have no names."""

    stamp: int
    """Microseconds on the sender's clock."""
    targets: tuple[Target, ...]
    is_streamed: bool
    basis: int = _UNSENT
    """How many lists the fleet had taken, when this one was first sent on."""

    def is_open(self, table: TargetTable) -> bool:
        # Clocks may differ, so they only order lists that were on their way at the same time.
        counts = table.counts
        is_next = self.basis >= counts.lists and self.stamp != counts.listed_at
        return is_next or self.stamp > counts.listed_at


@dataclass(frozen=True)
class Proposal:
    """What one node asks the acting matcher to put in the log."""

    edits: tuple[EditRequest, ...] = ()
    listing: TargetList | None = None


class ProposalQueue:
    """Holds each request until it is in the committed table."""

    def __init__(self) -> None:
        self.has_news = False
        self.lost = 0
        """Edits that were let go, because it could not be told whether the fleet had them."""
        self._edits: list[EditRequest] = []
        self._committed: TargetTable | None = None
        self._listing: TargetList | None = None
        self._listed_at, self._stamp = -math.inf, -1

    def add_edit(self, request: EditRequest) -> None:
        if len(self._edits) >= _MOST_HELD:
            raise InputError(f"{_MOST_HELD} edits are waiting for a matcher to act")
        self._edits.append(request)
        self.has_news = True

    def add_list(
        self, stamp: int, targets: Sequence[Target], table: TargetTable, now: float
    ) -> None:
        if stamp == self._stamp:
            return  # a latched list comes to two subscriptions
        self._stamp = stamp
        for number, target in enumerate(targets, 1):
            if not all(abs(axis) <= MAX_COORDINATE for axis in target.position or ()):
                refusal = f"target {number} is at {target.position}, which is no position"
                self.add_edit(EditRequest(stamp % 2**48, Edit(), refusal))
                return
        is_streamed, self._listed_at = now - self._listed_at < _STREAM_GAP, now
        is_noise = is_streamed and tuple(identify(targets, table.targets, True)) == table.targets
        if self._listing or not is_noise:
            self._listing = TargetList(stamp, tuple(targets), is_streamed)
            self.has_news = True

    def settle(self, committed: TargetTable) -> None:
        """Let go of what is in the table that the fleet has committed."""
        if committed is self._committed and not self.has_news:
            return
        receipts = set(committed.receipts if self._edits else ())
        edits = [request for request in self._edits if request.id not in receipts]
        if (
            self._committed
            and committed.counts.edits - self._committed.counts.edits > RECEIPTS_KEPT
        ):
            self.lost, edits = self.lost + len(edits), []
        self.has_news |= len(self._edits) > max(len(edits), _MOST_PENDING)
        self._edits, self._committed = edits, committed
        if self._listing and self._listing.basis == _UNSENT:
            self._listing = replace(self._listing, basis=committed.counts.lists)
        if self._listing and not self._listing.is_open(committed):
            self._listing = None

    def proposal(self) -> Proposal | None:
        self.has_news = False
        if self._committed is None or not (self._edits or self._listing):
            return None
        basis = self._committed.counts.edits
        edits = tuple(replace(request, basis=basis) for request in self._edits[:_MOST_PENDING])
        return Proposal(edits, self._listing)
