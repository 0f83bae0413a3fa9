"""A robot's own costs. The row never leaves it."""

import math
from collections.abc import Sequence
from concurrent.futures import Future

import numpy as np

from glmm_matching.agent.planner_rows import PlannerRows
from glmm_matching.arrays import Array
from glmm_matching.errors import InputError
from glmm_matching.maps.check import check_place
from glmm_matching.maps.planner import Planner
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.model.target import Target

DEAD_BAND = 0.2
"""Metres that a pose must move to count as new, so that noise does not break a tie."""
_DEAD_BAND_SHARE = 0.05
"""... but at most this share of the way to the farthest target, for fleets on a desk."""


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
        self._robot, self._paths, self._may_block = robot, paths, may_block
        self._is_squared = metric == "squared" and robot.costs is None and not self.planner
        self._anchor: Point | None = None
        self._targets: tuple[Target, ...] = ()
        self._search: Future[Array] | None = None
        self._checked: tuple[Point | None, str] = None, ""

    def aim(self, targets: tuple[Target, ...], now: float) -> None:
        self._targets, self._search = targets, None
        if self.planner:
            self.planner.aim(targets, now)

    @property
    def waiting(self) -> str:
        """Say what is missing, if anything."""
        robot, planner = self._robot, self.planner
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
        robot, targets = self._robot, self._targets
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
        closed = np.array([target.name in robot.forbidden for target in targets], dtype=bool)
        return np.where(closed | (row > robot.range), math.inf, row**2 if self._is_squared else row)

    def _misplaced(self, position: Point) -> str:
        if self._paths and position != self._checked[0]:
            self._checked = position, ""
            try:
                check_place(self._paths.grid, position, self._robot.name)
            except InputError as error:
                self._checked = position, str(error)
        return self._checked[1]

    def _lengths(self, targets: Sequence[Target]) -> Array | None:
        places = [target.position for target in targets if target.position]
        if self._paths is None:
            here = self._start(places)
            lengths = np.array([math.dist(here, place) for place in places])
        elif self._may_block:
            lengths = self._paths.lengths(self._start(places), places)
        else:
            self._search = self._search or self._paths.lengths_later(self._start(places), places)
            if not self._search.done():
                return None
            lengths = self._search.result()
        row = np.full(len(targets), math.inf)
        row[[target.position is not None for target in targets]] = lengths
        return row

    def _start(self, places: Sequence[Point]) -> Point:
        here = self.position
        assert here is not None
        farthest = max((math.dist(here, place) for place in places), default=0)
        band = min(DEAD_BAND, _DEAD_BAND_SHARE * farthest)
        if self._anchor is None or math.dist(here, self._anchor) > band:
            self._anchor = here
        return self._anchor
