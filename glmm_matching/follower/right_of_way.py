"""Right of way: when a robot drives on, waits or makes room, and how much ground it claims.

A robot drives only on its claim, once all who are near have confirmed it. So no delay can lead to
contact. Ranks settle who goes first, and one that makes room borrows the rank of the other, so
that a third makes room for it in turn. A dwelling robot makes room for nobody.
"""

import math
from dataclasses import dataclass, field

from glmm_matching.follower.costmap import MARGIN, Costmap, Walls
from glmm_matching.follower.global_path import GlobalPath
from glmm_matching.follower.lines import NOWHERE, STEP, Lines, first
from glmm_matching.follower.local_planner import ASIDE, REACH, Door, aside, onward
from glmm_matching.follower.other_robot import OtherRobot, Rank
from glmm_matching.follower.track import Track
from glmm_matching.follower.traffic import Traffic

_APART = 2 + MARGIN - 0.015
"""Between two claims."""
_IN_THE_WAY = 2.1
"""From a lane."""
_WAITING = 2.4
"""From a lane, where a robot waits to cross it."""
_ASKED = round(6 / STEP)
"""Samples beyond the claim that others are asked to clear."""
_HOLDING_BACK = round(1 / STEP)
"""Samples before another's claim that are left to it, to get away."""


@dataclass
class _Dodge:
    """Making room for another robot."""

    pusher: str
    spot: complex
    """Where this robot was in its way."""
    rank: Rank
    door: Door | None = None
    owner: Rank | None = None
    """Of the robot that will park at the door."""
    lanes: list[list[complex]] = field(default_factory=list)
    """A cornered robot goes first, until it is off these. The last is the pusher's retreat."""
    cornered_at: float = math.inf


class RightOfWay:
    """Plans one robot's track among the others, and claims as much of it as it may."""

    def __init__(
        self, name: str, walls: Walls, traffic: Traffic, global_path: GlobalPath, track: Track
    ) -> None:
        self._name, self.walls, self.traffic = name, walls, traffic
        self.global_path, self.track = global_path, track
        self._dodge: _Dodge | None = None
        self._planned_at = -math.inf
        self._obstacle: complex | None = None
        self._impassable: Rank | None = None
        """A robot with no refuge behind it either. Being shut in by it cannot be helped."""
        self.ticket = math.inf
        """Finite while the robot wants to follow its global path."""
        self.route = NOWHERE
        """Beyond the claim, what robots of lower rank are asked to clear."""

    @property
    def is_dodging(self) -> bool:
        return self._dodge is not None

    @property
    def rank(self) -> Rank:
        return self._dodge.rank if self._dodge else self._own_rank

    @property
    def _own_rank(self) -> Rank:
        return Rank(self.ticket, 1, (self._name,))

    def replan(self) -> None:
        self._planned_at = -math.inf

    def rest(self) -> None:
        """Stop following the global path. Making room for another robot goes on."""
        self.ticket = math.inf
        if not self._dodge:
            self.track.clear()

    def plan(
        self, now: float, here: complex, reach: float, is_stalled: bool, is_dwelling: bool
    ) -> None:
        """Plan if need be, and claim up to `reach` of the track."""
        others = self.traffic.within(here, reach + 1.5 * REACH)
        self._review_dodge(here)
        costmap = self._costmap(others)
        if not self._dodge and self.ticket < math.inf:
            self._drive_on(now, here, costmap, reach, is_stalled)
        if not is_dwelling and (pusher := self._pusher(here, costmap, is_stalled)):
            self._dodge = _Dodge(
                pusher.name, self.track.claim_end(here), pusher.rank.lent_to(self._name)
            )
            self.track.clear()
            self.replan()
            costmap = self._costmap(others)
        if self._dodge:
            self.traffic.watched.add(self._dodge.pusher)
            self._make_room(now, here, costmap, self._dodge, is_stalled)
        self._claim(now, here, costmap, round(reach / STEP) + 1)

    def _costmap(self, others: list[OtherRobot]) -> Costmap:
        return Costmap(self.walls, others, self._name, self.rank)

    def _drive_on(
        self, now: float, here: complex, costmap: Costmap, reach: float, is_stalled: bool
    ) -> None:
        track, global_path, since = self.track, self.global_path, now - self._planned_at
        if not global_path.points.size:
            return
        start, rest = track.claim_end(here), track.points[len(track.stamps) :]
        is_whole = track.points.size and abs(track.points[-1] - global_path.points[-1]) < 1e-6
        if len(rest) <= _ASKED and not is_whole:
            is_due = self._obstacle is None or since > 1
        else:
            is_crossed = costmap.lanes.free_run(start, rest, _WAITING) < min(len(rest), _ASKED)
            is_blocked = costmap.firm.free_run(start, rest, _APART) < len(rest)
            is_due = since > (1.5 if is_crossed or is_blocked else 4 if is_stalled else 1e9)
        if not is_due:
            return
        way, self._planned_at = onward(costmap, start, global_path.points, reach + 8), now
        track.continue_with(way.corners if way else [start])
        self._obstacle = way.obstacle if way else start
        if way is None:
            global_path.renew()
        elif way.obstacle is not None and is_stalled and not costmap.superiors:
            global_path.avoid(way.obstacle)

    def _pusher(self, here: complex, costmap: Costmap, is_stalled: bool) -> OtherRobot | None:
        """Return the robot to start making room for, unless driving on clears its way too."""
        track, dodge = self.track, self._dodge
        end, rest = track.claim_end(here), track.points[len(track.stamps) :]
        if not costmap.lanes.covers(end, _IN_THE_WAY):
            return None
        pushers = [o for o in costmap.superiors if Lines([o.route]).covers(end, _IN_THE_WAY)]
        pusher = min(pushers, key=lambda other: other.rank)
        if dodge:
            is_senior = pusher.rank.lent_to(self._name)[:2] < dodge.rank[:2]
            return pusher if is_senior or dodge.lanes else None
        way_out = first(costmap.lanes.distance(rest) > ASIDE)
        is_leaving = way_out < costmap.firm.free_run(end, rest, _APART) and not is_stalled
        return None if is_leaving else pusher

    def _review_dodge(self, here: complex) -> None:
        if not (dodge := self._dodge):
            return
        pusher = self.traffic.others[dodge.pusher]
        if dodge.lanes:
            if abs(pusher.position - dodge.lanes[-1][-1]) > 1:
                dodge.lanes[-1].append(pusher.position)
            is_over = not (self.track.points.size or Lines(dodge.lanes).covers(here, _IN_THE_WAY))
        else:
            dodge.rank, lane = pusher.rank.lent_to(self._name), Lines([pusher.route])
            is_over = pusher.rank > self._own_rank or self._name in pusher.rank.chain
            is_over |= pusher.rank.ticket == math.inf
            is_over |= not (lane.covers(dodge.spot, _WAITING) or lane.covers(here, _IN_THE_WAY))
        if is_over or pusher.is_fixed:
            self._dodge = None
            self.track.clear()
            self.replan()

    def _make_room(
        self, now: float, here: complex, costmap: Costmap, dodge: _Dodge, is_stalled: bool
    ) -> None:
        track, since = self.track, now - self._planned_at
        start, rest = track.claim_end(here), track.points[len(track.stamps) :]
        lanes = Lines([*dodge.lanes, *(other.route for other in costmap.superiors)])
        is_wrong = lanes.covers(complex(rest[-1]) if rest.size else start, _IN_THE_WAY)
        is_wrong |= costmap.firm.free_run(start, rest, _APART) < len(rest)
        if since < (0.5 if is_wrong else 4 if is_stalled and rest.size else 1e9):
            return
        pusher, global_path = self.traffic.others[dodge.pusher], self.global_path.points
        home = complex(global_path[-1]) if global_path.size else dodge.spot
        is_home_near = abs(home - start) < REACH
        owner = self.traffic.others.get(dodge.rank.chain[0])
        if owner and owner.goal is not None and owner.rank != self._impassable:
            dodge.door = Door(owner.goal, home if is_home_near else owner.position)
            dodge.owner = owner.rank
        corners = aside(costmap, start, lanes, home if is_home_near else start, dodge.door)
        track.continue_with(corners or [start])
        self._planned_at = now
        dodge.cornered_at = math.inf if corners else min(dodge.cornered_at, now)
        if now - dodge.cornered_at > 1.5:
            self._break_out(dodge, costmap, pusher)

    def _break_out(self, dodge: _Dodge, costmap: Costmap, pusher: OtherRobot) -> None:
        if dodge.lanes:
            self._dodge, self._impassable = None, dodge.owner
            return
        ticket = min(other.rank.ticket for other in [pusher, *costmap.superiors]) - 1
        dodge.rank, dodge.cornered_at = Rank(ticket, 1, (self._name,)), math.inf
        dodge.lanes = [*(other.route for other in costmap.superiors), [pusher.position]]

    def _claim(self, now: float, here: complex, costmap: Costmap, wanted: int) -> None:
        track = self.track
        points, held = track.points[: wanted + _ASKED], len(track.stamps)
        if len(points) < held:
            points = track.points[:held]
        if not points.size:
            self.route = NOWHERE
            return
        # Claims that were made at the same time can cross. Neither is used, and the lesser goes.
        claims = Lines(other.claim for other in costmap.others if not other.is_gone)
        free = claims.free_run(here, points, _APART)
        if free < held:
            bodies = Lines(other.claim[:1] for other in costmap.others if not other.is_gone)
            kept = min(lines.free_run(here, points, _APART) for lines in (bodies, costmap.firm))
            held = held if kept >= held else max(kept - _HOLDING_BACK, 0)
            track.claim(held, now)
        end, allowed = track.claim_end(here), len(points)
        if costmap.lanes and not self._dodge:
            distances = costmap.lanes.distance(points[held:])
            is_inside = costmap.lanes.covers(end, _WAITING)
            leaving = first(distances >= _WAITING) if is_inside else 0
            allowed = held + leaving + first(distances[leaving:] < _WAITING)
            if is_inside and not costmap.lanes.covers(end, _IN_THE_WAY):
                allowed = min(allowed, held + first(distances < _IN_THE_WAY))
        unhindered = free if free == len(points) else free - _HOLDING_BACK
        track.claim(max(held, min(wanted, allowed, unhindered)), now)
        self.route = points[len(track.stamps) : min(allowed, len(track.stamps) + _ASKED)]
        track.uncontested = free
