"""What the robots will do whatever is decided, and so what is left to decide."""

from collections.abc import Mapping
from dataclasses import dataclass

from glmm_matching.matcher.membership import Membership
from glmm_matching.targets.assigning import begun
from glmm_matching.targets.conditions import Occupant, blocked, occupants
from glmm_matching.targets.feedback import LOOKAHEAD, Forecast
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import TargetIndex, TargetRecord, is_for_a_team

_MOST_TURNS = 2
"""A robot that has been turned this often in a row keeps the target that it has."""


@dataclass(frozen=True)
class Commitments:
    """The targets that robots keep, the robots that can bid, and the places that are in use."""

    kept: dict[str, tuple[str, ...]]
    free_in: dict[str, int]
    """For each robot that bids, the seconds until it has finished what it keeps."""
    taken: frozenset[str]
    """The targets that are kept, also by robots that are no members."""
    blocked: Mapping[str, Occupant]
    """The other targets, whose place will not be free soon."""

    @property
    def blockers(self) -> tuple[str, ...]:
        return tuple(sorted({user.robot for user in self.blocked.values()}))

    def is_open(self, record: TargetRecord) -> bool:
        """Say whether an active target is to be had. A robot that stays can free its own place."""
        name = record.target.name
        user = self.blocked.get(name)
        return name not in self.taken and (user is None or user.stop.dwell is None)


class CommitmentTracker:
    """Works out the commitments on each tick, without going through a long list each time."""

    def __init__(self, lifecycle: TargetLifecycle, radius: float) -> None:
        self._lifecycle, self._radius = lifecycle, radius
        self._blocked: tuple[TargetIndex | None, list[Occupant], dict[str, Occupant]] = None, [], {}

    def current(self, membership: Membership) -> Commitments:
        lifecycle = self._lifecycle
        forecasts = {name: membership.present[name].work.forecast for name in membership.members}
        at_work, holders = begun(lifecycle), lifecycle.holders()
        kept, free_in = {}, {}
        for robot, forecast in forecasts.items():
            names = self._kept(robot, forecast, robot in at_work, holders, forecasts)
            if not names:
                free_in[robot] = 0
                continue
            kept[robot] = names
            if forecast.free_in is not None and forecast.firm == names[-1]:
                free_in[robot] = forecast.free_in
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
        in_use = {name: user for name, user in self._blocked[2].items() if name not in taken}
        return Commitments(kept, free_in, frozenset(taken), in_use)

    def _kept(
        self,
        robot: str,
        forecast: Forecast,
        has_begun: bool,
        holders: Mapping[str, list[str]],
        members: Mapping[str, object],
    ) -> tuple[str, ...]:
        plan, length = self._lifecycle.plan(robot), int(has_begun)
        names = [each.target for each in plan]
        firm = names.index(forecast.firm) if forecast.firm in names else -1
        for k, assignment in enumerate(plan):
            record = self._lifecycle.records[assignment.target]
            target = record.target
            if target.dwell is None or record.serial != assignment.serial:
                break
            if is_for_a_team(target):
                if sum(name in members for name in holders[target.name]) < target.demand:
                    break
                length = k + 1
            elif assignment.blocked_by:
                break
            elif k <= firm:
                length = k + 1
            elif k == 0 and (record.was_abandoned or assignment.turns >= _MOST_TURNS):
                length = 1
        return tuple(names[:length])
