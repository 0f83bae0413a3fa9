"""One robot's driving: its goal, its track, its velocity and its notices."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from glmm_matching.follower.approach import Approach
from glmm_matching.follower.costmap import Walls
from glmm_matching.follower.global_path import GlobalPath, Later
from glmm_matching.follower.lines import STEP, Lines, corners_of
from glmm_matching.follower.local_planner import REACH
from glmm_matching.follower.notice import Notice, Place
from glmm_matching.follower.right_of_way import RightOfWay
from glmm_matching.follower.router import Transmission
from glmm_matching.follower.track import STILL, Track, Velocity, turn_rate
from glmm_matching.follower.traffic import Traffic
from glmm_matching.maps import planner
from glmm_matching.maps.grid import Grid
from glmm_matching.model.goal import Goal, Progress
from glmm_matching.model.pose import Pose

PERIOD = 0.1

# Seconds.
_PLANNING = 0.19
_LONGEST_LAG = 60.0
_LAG_MEMORY = 10.0
"""A long wait for an answer is forgotten at one second in this many."""
_ASKING_AHEAD = 0.5
"""Besides the lag, how long before the confirmed claim runs out the next one is asked for."""
_STRETCH_IN_TRAFFIC, _STRETCH = 1.0, 2.5
"""How much driving one confirmation is for. A long claim saves packets, and hinders others."""
_COASTING = 0.5
"""A robot that someone else drives counts as moving for this long after each step."""


class FollowerConfig(NamedTuple):
    """A robot's size, top speed and goal tolerance, in metres and metres a second."""

    radius: float
    speed: float
    tolerance: float


class Follower:
    """Drives one robot to its goal.

    Call `tick` once a PERIOD, and hand other robots' packets to `traffic`. Each start of a real
    follower needs a new `seed`, so that its notices are not taken for old ones.
    """

    def __init__(
        self,
        name: str,
        config: FollowerConfig,
        grid: Grid | None = None,
        fleet: Iterable[str] = (),
        later: Later = planner.later,
        seed: int = 0,
        bandwidth: float = math.inf,
    ) -> None:
        radius = config.radius
        self._name, self._radius, self._speed = name, radius, config.speed / radius
        self._longest_claim = max(REACH, 2.5 * self._speed)
        self.traffic = Traffic(name, radius, self._speed, fleet, seed, bandwidth)
        self._walls, self._global_path = Walls(grid, radius), GlobalPath(grid, radius, later)
        self._track = Track(self._speed, config.tolerance / radius / 5)
        self._right_of_way = RightOfWay(
            name, self._walls, self.traffic, self._global_path, self._track
        )
        self._approach = Approach(
            self._right_of_way, radius, config.tolerance, self._longest_claim + REACH
        )
        self._here, self._room, self._blind_for = complex(math.inf), 0.0, 0.0
        self._planned_at = self._confirmed = -math.inf
        self._lag = 0.0

    @property
    def progress(self) -> Progress | None:
        return self._approach.progress

    @property
    def path(self) -> list[Place]:
        """The way on the map, while the robot is on it."""
        return [] if self._approach.is_settled else list(self._places(self._global_path.corners))

    def take(self, goal: Goal) -> None:
        self._approach.take(goal)

    def tick(self, now: float, pose: Pose | None) -> tuple[Velocity | None, list[Transmission]]:
        """Return the velocity, or None at rest, and what to send. A stale pose is None."""
        router, goal = self.traffic.router, self._approach.goal
        if goal and goal.is_barred:
            router.take_outbox()
            return None, []
        if pose is None:
            self._track.clear()
            self._blind_for += PERIOD
            self._approach.on_no_pose(self._blind_for)
            return None, router.take_outbox()
        self._here, self._blind_for = complex(pose.x, pose.y) / self._radius, 0.0
        self._approach.pose = pose
        if not 0 <= now - self._planned_at < _PLANNING:
            seconds, self._planned_at = min(max(now - self._planned_at, 0), 1), now
            self._plan(now, seconds)
            self._tell(now)
        return self._steer(pose), router.take_outbox()

    @property
    def _is_under_way(self) -> bool:
        return self._right_of_way.rank.ticket < math.inf

    @property
    def _claim(self) -> list[complex]:
        return corners_of(self._here, self._track.points[: len(self._track.stamps)])

    @property
    def _route(self) -> list[complex]:
        return self._claim + corners_of(self._here, self._right_of_way.route)[1:]

    def _plan(self, now: float, seconds: float) -> None:
        here, traffic, approach = self._here, self.traffic, self._approach
        traffic.review(now)
        # A confirmation may come with a claim that crosses ours, so it counts only from this plan.
        self._confirmed = traffic.confirmed(here, now)
        lag = min(traffic.lag(here, now), _LONGEST_LAG)
        self._lag = max(lag, self._lag - seconds / _LAG_MEMORY)
        approach.step(seconds, lag, self._room)
        was_under_way = self._is_under_way
        is_crossed = was_under_way and any(o.is_under_way for o in traffic.crossing(self._route))
        stretch = _STRETCH_IN_TRAFFIC if is_crossed else _STRETCH
        reach = min(self._way_in(stretch), self._longest_claim)
        self._right_of_way.plan(now, here, reach, approach.is_stalled, approach.is_dwelling)
        if self._right_of_way.is_dodging and not was_under_way:
            approach.on_pushed()
        if self._track.stamps:
            ahead = np.append(here, self._track.points[: round((1 + self._speed / 2) / STEP)])
            near = Lines(other.claim for other in traffic.within(here, 4 + self._speed))
            self._room = min(self._walls.room(ahead).min(), near.distance(ahead).min() - 2)

    def _way_in(self, seconds: float) -> float:
        """Return how far the robot gets in these seconds and until the next confirmation."""
        return self._speed * (seconds + self._lag + _ASKING_AHEAD) + 1

    def _tell(self, now: float) -> None:
        claimed_at, is_resting = -math.inf, self._approach.is_resting
        if stamps := self._track.stamps:
            claimed_at = stamps[min(round(self._way_in(0) / STEP), len(stamps) - 1)]
        elif not self._is_under_way and self._approach.standing < _COASTING:
            claimed_at, is_resting = now, False
        self.traffic.tell(self._notice, self._route, claimed_at, is_resting, now)

    def _steer(self, pose: Pose) -> Velocity | None:
        if self._is_under_way:
            speed, turn = self._track.steer(self._here, pose.heading, self._confirmed, self._room)
            return float(speed * self._radius), turn
        approach = self._approach
        if approach.destination is None or approach.is_settled:
            return None
        return (0.0, turn_rate(approach.turn_left)) if approach.is_in_place else STILL

    def _notice(self, sequence: int) -> Notice:
        approach, rank, claim = self._approach, self._right_of_way.rank, self._claim
        spot = None if self._right_of_way.is_dodging else approach.spot
        return Notice(
            self._name,
            sequence,
            claim=self._places(claim),
            route=self._places(self._route[len(claim) :]),
            ticket=None if rank.ticket == math.inf else int(rank.ticket),
            chain=rank.chain,
            goal=None if spot is None else self._places([spot])[0],
            is_in_place=approach.is_at_target,
            will_leave=approach.has_dwell,
            is_dwelling=approach.is_dwelling,
        )

    def _places(self, points: Iterable[complex]) -> tuple[Place, ...]:
        return tuple((point.real * self._radius, point.imag * self._radius) for point in points)
