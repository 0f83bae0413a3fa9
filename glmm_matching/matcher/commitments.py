"""What the robots will do whatever is decided, and so what is left to decide."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from glmm_matching.matcher.abilities import Abilities
from glmm_matching.matcher.membership import Membership
from glmm_matching.targets.assigning import begun
from glmm_matching.targets.conditions import Blocked, Occupant, blocked, occupants
from glmm_matching.targets.feedback import HORIZON, LOOKAHEAD
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import Assignment, TargetIndex, TargetRecord, is_for_a_team

_MOST_TURNS = 3
"""A robot that has been turned this often in a row keeps the target that it has."""


@dataclass(frozen=True)
class Commitments:
    """The targets that robots keep, the robots that can bid, and the places that are in use."""

    on_duty: tuple[str, ...]
    """The members, but for those that charge."""
    kept: dict[str, tuple[str, ...]]
    free_in: dict[str, int]
    """For each robot that bids, the seconds until it has finished what it keeps."""
    taken: frozenset[str]
    """The targets that are kept, also by robots that are no members."""
    blocked: Blocked
    """The other targets, whose place will not be free soon."""

    @property
    def blockers(self) -> tuple[str, ...]:
        return tuple(sorted({user.robot for users in self.blocked.values() for user in users}))

    def is_open(self, record: TargetRecord) -> bool:
        """Say whether an active target is to be had. One robot that stays can free its place."""
        name = record.target.name
        dwells = [user.stop.dwell for user in self.blocked.get(name, ())]
        return name not in self.taken and dwells in ([], [None])


class CommitmentTracker:
    """Works out the commitments on each tick, without going through a long list each time."""

    def __init__(self, lifecycle: TargetLifecycle, abilities: Abilities, radius: float) -> None:
        self._lifecycle, self._abilities, self._radius = lifecycle, abilities, radius
        self._blocked: tuple[TargetIndex | None, list[Occupant], Blocked] = None, [], {}

    def current(self, membership: Membership, robots: Collection[str]) -> Commitments:
        """Return the commitments for a problem of these robots."""
        lifecycle = self._lifecycle
        members = tuple(n for n in robots if not membership.present[n].work.charging)
        at_work = begun(lifecycle)
        plans = (lifecycle.plan(robot) for robot in members)
        held = Counter(each.target for plan in plans for each in plan if not each.blocked_by)
        kept, free_in, priority = {}, {}, self._highest_waiting(members)
        for robot in members:
            plan, forecast = lifecycle.plan(robot), membership.present[robot].work.forecast
            names = tuple(each.target for each in plan)
            firm = names.index(forecast.firm) + 1 if forecast.firm in names else 0
            length = max(self._kept(plan, firm, held, priority), robot in at_work)
            if length:
                kept[robot] = names[:length]
            if not length:
                free_in[robot] = 0
            elif firm > length:
                free_in[robot] = round(min(forecast.free_in or HORIZON, HORIZON))
            elif firm == length and forecast.free_in is not None:
                free_in[robot] = forecast.free_in
        # A team's robots come free together, and are best chosen for the next team together.
        unfinished = {names[-1] for robot, names in kept.items() if robot not in free_in}
        free_in = {
            r: t for r, t in free_in.items() if r not in kept or kept[r][-1] not in unfinished
        }
        taken = {name for names in kept.values() for name in names}
        taken |= {each.target for each in lifecycle.assignments.values() if each.stop}
        users = [
            user
            for user in occupants(lifecycle.assignments, lifecycle.records, self._radius)
            if user.stop.dwell is None
            or (user.stop.dwell > LOOKAHEAD and user.robot not in free_in)
        ]
        if self._blocked[:2] != (lifecycle.index, users):
            self._blocked = lifecycle.index, users, blocked(lifecycle.index, users, self._radius)
        in_use = {name: by for name, by in self._blocked[2].items() if name not in taken}
        return Commitments(members, kept, free_in, frozenset(taken), in_use)

    def _highest_waiting(self, members: Collection[str]) -> float:
        """Return the highest priority for which a robot is still to set out."""
        underway = {each.target for each in self._lifecycle.assignments.values()}
        for record in self._lifecycle.index.preferred:
            is_waiting = (
                record.target.name not in underway and record.target.name not in self._blocked[2]
            )
            if is_waiting and len(self._abilities.able(record, members)) >= record.target.demand:
                return record.target.priority
        return -math.inf

    def _kept(
        self, plan: Sequence[Assignment], firm: int, held: Counter[str], priority: float
    ) -> int:
        """Return how many assignments a robot keeps, if it is about to reach the first `firm`."""
        length = 0
        for k, assignment in enumerate(plan):
            record = self._lifecycle.records[assignment.target]
            target = record.target
            if target.dwell is None or record.serial != assignment.serial:
                break
            if is_for_a_team(target):
                if held[target.name] < target.demand:
                    break
                length = k + 1
            elif assignment.blocked_by:
                break
            elif k == length and k < firm and target.priority >= priority:
                length = k + 1
            elif k == 0 and (record.was_abandoned or assignment.turns >= _MOST_TURNS):
                length = 1
        return length
