"""A robot's own costs. The row never leaves it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

import numpy as np

from glmm_matching.agent.planner_rows import PlannerRows
from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.maps.check import check_place
from glmm_matching.maps.planner import Planner, later
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.model.target import Target
from glmm_matching.targets.conditions import may_take

DEAD_BAND = 0.2
"""Metres that a pose must move to count as new, so that noise does not break a tie."""
_DEAD_BAND_SHARE = 0.05
"""... but at most this share of the way to the farthest target, for fleets on a desk."""


@dataclass(frozen=True)
class Start:
    """Where and when a robot could set out for a new target, seen from the coming decision."""

    position: Point | None = None
    """The last stop of the targets that it keeps. None is where it is now."""
    delay: float = 0.0
    """The metres that it could drive, in the time that it will still be busy."""
    towards: Target | None = None
    advance: float = 0.0
    """The metres that it will have driven on from there, towards a target that it may yet lose."""


class Costs:
    """Distances or path lengths from the robot's pose, the scenario's row, or its planner's."""

    def __init__(
        self,
        robot: RobotSpec,
        metric: str = "distance",
        paths: Planner | None = None,
        may_block: bool = True,
    ) -> None:
        """Unless it `may_block`, a search on the map runs beside the caller."""
        self.position: Point | None = None
        self.pose_trouble = f"no pose from {robot.name}"
        """What to say while there is no position."""
        self.planner = PlannerRows() if robot.wiring.cost_topic else None
        self.start = Start()
        self.spec, self._paths, self._may_block = robot, paths, may_block
        self.is_squared = metric == "squared" and robot.costs is None and not self.planner
        self._anchor: Point | None = None
        self._targets: tuple[Target, ...] = ()
        self._search: Future[Array] | None = None
        self._checked: tuple[Point | None, str] = None, ""

    @property
    def can_look_ahead(self) -> bool:
        """Say whether it knows its costs from a place where it has yet to be."""
        return self.planner is None and self.spec.costs is None

    def aim(self, targets: tuple[Target, ...], start: Start, now: float) -> None:
        self._targets, self.start, self._search = targets, start, None
        if self.planner:
            self.planner.aim(targets, now)

    @property
    def waiting(self) -> str:
        """Say what is missing, if anything."""
        robot, planner = self.spec, self.planner
        if planner is None:
            if robot.costs is not None:
                return ""
            return self._misplaced(self.position) if self.position else self.pose_trouble
        if not self._targets or (
            planner.row is not None and planner.row.size == len(self._targets)
        ):
            return ""
        place = f"from {robot.name} on {robot.topic(robot.wiring.cost_topic)}"
        if planner.row is None:
            return f"no costs {place}"
        return f"{planner.row.size} costs for {len(self._targets)} targets {place}"

    def differs_from(self, row: Array) -> bool:
        """Say whether the planner has changed its mind. Distances change all the time."""
        newest = self.row() if self.planner else None
        return newest is not None and not np.array_equal(newest, row)

    def row(self) -> Array | None:
        """Return each target's cost, with inf where it is closed, or None if it is too soon."""
        robot, targets = self.spec, self._targets
        if self.waiting:
            return None
        row: Array | None
        if not targets:
            row = np.zeros(0)
        elif self.planner:
            row = self.planner.row
        elif robot.costs is not None:
            row = np.array([robot.costs.get(target.name, math.inf) for target in targets])
        else:
            row = self._lengths(targets)
        if row is None:
            return None
        closed = np.array([not self._is_allowed(target) for target in targets], dtype=bool)
        costs = row + self.start.delay
        return np.where(
            closed | (row > robot.range), math.inf, costs**2 if self.is_squared else costs
        )

    def _is_allowed(self, target: Target) -> bool:
        robot = self.spec
        return target.name not in robot.forbidden and may_take(
            robot.name, robot.capabilities, target
        )

    def _misplaced(self, position: Point) -> str:
        if self._paths and position != self._checked[0]:
            self._checked = position, ""
            try:
                check_place(self._paths.grid, position, self.spec.name)
            except InputError as error:
                self._checked = position, str(error)
        return self._checked[1]

    def _lengths(self, targets: Sequence[Target]) -> Array | None:
        if self._paths is None:
            here = self._advanced(self.start.position or self._held_position(targets))
            return np.array(
                [math.dist(here, t.position) if t.position else math.inf for t in targets]
            )
        if self._search is None:
            here = self.start.position or self._held_position(targets)
            search = partial(_path_lengths, self._paths, here, self.start, targets)
            if self._may_block:
                return search()
            self._search = later(search)
        return self._search.result() if self._search.done() else None

    def _advanced(self, here: Point) -> Point:
        there = self.start.towards and self.start.towards.position
        if not there or here == there:
            return here
        share = min(self.start.advance / math.dist(here, there), 1.0)
        x, y, z = (a + share * (b - a) for a, b in zip(here, there, strict=True))
        return x, y, z

    def _held_position(self, targets: Sequence[Target]) -> Point:
        here = self.position
        assert here is not None
        farthest = max((math.dist(here, t.position) for t in targets if t.position), default=0)
        band = min(DEAD_BAND, _DEAD_BAND_SHARE * farthest)
        if self._anchor is None or math.dist(here, self._anchor) > band:
            self._anchor = here
        return self._anchor


def _path_lengths(paths: Planner, here: Point, start: Start, targets: Sequence[Target]) -> Array:
    """Return the way to each target's first stop, or inf if any of its stops is out of reach."""
    stops = [(k, s.position) for k, t in enumerate(targets) for s in t.stops if s.position]
    lengths, ways = paths.lengths(here, [place for _, place in stops]), defaultdict(list)
    for (k, _), length in zip(stops, lengths.tolist(), strict=True):
        ways[k].append(length)
    row = np.full(len(targets), math.inf)
    for k, (first, *others) in ways.items():
        if math.inf not in others and not paths.out_of_reach(targets[k]):
            # Where it will be on its path is not known, but that it will be nearer to its end is.
            is_ahead = start.towards is not None and start.towards.name == targets[k].name
            row[k] = max(first - start.advance, 0.0) if is_ahead else first
    return row
