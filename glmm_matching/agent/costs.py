"""A robot's own costs. The row never leaves it."""

import math
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from glmm_matching.agent.path_costs import Quota, best_path_lengths, path_lengths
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
    """The last stop that it keeps. None stands for where it is, until its costs are fixed."""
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
        self._quota: Quota | None = None
        self._search: Future[Array] | None = None
        self._checked: tuple[Point | None, str] = None, ""

    @property
    def can_look_ahead(self) -> bool:
        """Say whether it knows its costs from a place where it has yet to be."""
        return self.planner is None and self.spec.costs is None

    def aim(
        self, targets: tuple[Target, ...], start: Start, now: float, quota: Quota | None = None
    ) -> None:
        """With a `quota`, the row may have NaN for targets that are not among the best."""
        self._targets, self.start, self._quota, self._search = targets, start, quota, None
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
        if self._search is None:
            here = self.start.position or self._held_position(targets)
            self.start = start = replace(self.start, position=here)
            if self._paths is None:
                here = self._advanced(here)
                return np.array(
                    [math.dist(here, t.position) if t.position else math.inf for t in targets]
                )
            search = partial(self._on_the_map, self._paths, start, targets, self._quota)
            if self._may_block:
                return search()
            self._search = later(search)
        return self._search.result() if self._search.done() else None

    def _on_the_map(
        self, paths: Planner, start: Start, targets: Sequence[Target], quota: Quota | None
    ) -> Array:
        def counts(k: int, length: float) -> bool:
            is_open = (
                length < math.inf and length <= self.spec.range and self._is_allowed(targets[k])
            )
            return is_open and quota is not None and quota.counts(k, length)

        assert start.position is not None
        if quota:
            slack = start.advance + 4 * paths.radius  # both ends may be moved to free ground
            row = best_path_lengths(
                paths, start.position, targets, Quota(quota.count, counts), slack
            )
        else:
            row = path_lengths(paths, start.position, targets)
        # Where it will be on its path is not known, but that it will be nearer to its end is.
        if start.towards:
            is_ahead = np.array([target.name == start.towards.name for target in targets])
            row = np.maximum(row - start.advance * is_ahead, 0.0)
        return row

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
