"""One robot's goal, from taking it to arriving or failing."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from glmm_matching.follower.costmap import Walls
from glmm_matching.follower.destination import free_spot, place_at
from glmm_matching.follower.global_path import GlobalPath, Later
from glmm_matching.follower.lines import STEP, Lines, corners_of
from glmm_matching.follower.local_planner import REACH
from glmm_matching.follower.progress_checker import ProgressChecker
from glmm_matching.follower.right_of_way import RightOfWay
from glmm_matching.follower.track import STILL, Track, Velocity, turn_rate
from glmm_matching.follower.traffic import Notice, OtherRobot, Place, Traffic
from glmm_matching.goals.goal_pose import GoalPose
from glmm_matching.maps import planner
from glmm_matching.maps.grid import Grid
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.pose import Pose

PERIOD = 0.1
HEADING_TOLERANCE = 0.1

# Seconds.
_THINKING, _HEARTBEAT, _QUIET_HEARTBEAT = 0.19, 1.0, 4.0
_LONGEST_LAG = 60.0
_LEFT_ALONE = 5.0
"""An arrived robot that someone drove away goes back once it has stood for this long."""
_TAKEN_PATIENCE = 10.0
_PATIENCE = 60.0


class FollowerConfig(NamedTuple):
    """A robot's size, top speed and goal tolerance, in metres and metres a second."""

    radius: float
    speed: float
    tolerance: float


class Follower:
    """Drives one robot to its goal.

    Call `tick` once a PERIOD, and hand other robots' notices to `traffic`.
    """

    def __init__(
        self,
        name: str,
        config: FollowerConfig,
        grid: Grid | None = None,
        fleet: Iterable[str] = (),
        later: Later = planner.later,
    ) -> None:
        self._name, self._radius = name, config.radius
        self._speed, self._tolerance = (
            config.speed / config.radius,
            config.tolerance / config.radius,
        )
        self._longest_claim = max(REACH, 2.5 * self._speed)
        self.traffic = Traffic(name, config.radius, self._speed, fleet)
        self._walls, self._global_path = (
            Walls(grid, config.radius),
            GlobalPath(grid, config.radius, later),
        )
        self._track = Track(self._speed, self._tolerance / 5)
        self._right_of_way = RightOfWay(
            name, self._walls, self.traffic, self._global_path, self._track
        )
        self._goal: Goal | None = None
        self._failure = ""
        self._destination: GoalPose | None = None
        """The goal's, or where an idle robot stood before it made room."""
        self._spot: complex | None = None
        self._is_turning = self._is_settled = False
        """In place, and at last facing the right way too."""
        self._here, self._room, self._blind_for = complex(math.inf), 0.0, 0.0
        self._pose: Pose | None = None
        self._checker = ProgressChecker()
        self._thought_at = self._told_at = -math.inf

    @property
    def progress(self) -> Progress | None:
        if not (self._goal and self._goal.target):
            return None
        if self._failure:
            return Progress(self._goal.number, Stage.FAILED, self._failure)
        has_arrived = self._is_settled and self._is_at_goal
        return Progress(self._goal.number, Stage.ARRIVED if has_arrived else Stage.DRIVING)

    @property
    def path(self) -> list[Place]:
        """The way on the map, while the robot is on it."""
        return [] if self._is_settled else list(self._places(self._global_path.corners))

    def take(self, goal: Goal) -> None:
        last, target = self._goal, goal.target
        if goal == last:
            return
        is_same = last and last.target and target and last.target.name == target.name
        if self._failure or not is_same:
            self._stop()
        self._goal, self._failure = goal, ""
        self._start_afresh()
        if target and target.position:
            point = place_at(target, goal.place, self._radius, self._walls)
            x, y = self._places([point])[0]
            self._destination = GoalPose(target.name, (x, y, 0.0), target.heading)
        elif target:
            self._fail("the target has no position")

    def tick(self, now: float, pose: Pose | None) -> tuple[Velocity | None, Notice | None]:
        """Return the velocity, or None at rest, and any notice to send. A stale pose is None."""
        if self._goal and self._goal.is_barred:
            return None, None
        if pose is None:
            self._track.clear()
            self._blind_for += PERIOD
            if self._blind_for > _PATIENCE and not self._is_settled:
                self._fail("it has no pose")
            return None, None
        self._pose = pose
        self._here, self._blind_for, notice = complex(pose.x, pose.y) / self._radius, 0.0, None
        if not 0 <= now - self._thought_at < _THINKING:
            seconds, self._thought_at = min(max(now - self._thought_at, 0), 1), now
            self._think(now, pose, seconds)
            notice = self._notice(now)
        return self._steer(now, pose), notice

    @property
    def _is_at_goal(self) -> bool:
        goal, pose, tolerance = self._destination, self._pose, self._tolerance * self._radius
        return bool(goal and pose and goal.is_met(pose.position, pose.heading, tolerance))

    @property
    def _has_target(self) -> bool:
        return bool(self._goal and self._goal.target and not self._failure)

    @property
    def _is_active(self) -> bool:
        """Under way, or moved by someone else."""
        return self._right_of_way.rank.ticket < math.inf or self._checker.standing < _HEARTBEAT / 2

    def _think(self, now: float, pose: Pose, seconds: float) -> None:
        here, right_of_way, checker = self._here, self._right_of_way, self._checker
        self.traffic.review(now, self._is_active)
        lag = min(now - self.traffic.confirmed(here, now), _LONGEST_LAG)
        checker.step(here, seconds, lag)
        if self._is_settled:
            checker.rest()
            self._is_settled = self._is_at_goal or checker.standing < _LEFT_ALONE
        if (
            self._destination
            and not self._is_settled
            and (failure := self._pursue(self._destination, pose))
        ):
            self._fail(failure)
        if self._is_settled and not self._has_target:
            self._stop()
        was_active = right_of_way.rank.ticket < math.inf
        # Enough to drive on until the next stretch is confirmed.
        reach = min(self._speed * (lag + 0.9) + 1, self._longest_claim)
        right_of_way.think(now, here, reach, checker.is_stalled)
        if right_of_way.is_dodging and not was_active:
            self._destination = self._destination or GoalPose(
                "", (pose.x, pose.y, 0.0), pose.heading
            )
            self._is_turning, self._is_settled, checker.standing = False, False, 0.0
        if self._track.stamps:
            ahead = np.append(here, self._track.points[: round((1 + self._speed / 2) / STEP)])
            near = Lines(other.claim for other in self.traffic.within(here, 4 + self._speed))
            self._room = min(self._walls.room(ahead).min(), near.distance(ahead).min() - 2)

    def _pursue(self, goal: GoalPose, pose: Pose) -> str:
        """Plan to the goal and see whether the robot is there. Return why to give up."""
        here, right_of_way, global_path = self._here, self._right_of_way, self._global_path
        point = complex(*goal.position[:2]) / self._radius
        neighbours = self.traffic.within(point, 3 + self._tolerance)
        spot = free_spot(point, self._tolerance, self._walls, neighbours)
        if spot is None and free_spot(point, self._tolerance, self._walls) is None:
            return "the goal is too close to a wall for the robot"
        owners = [o for o in neighbours if o.is_in_place and not o.is_fixed and _overlap(o, point)]
        if (owners or spot is None) and abs(point - here) < self._longest_claim + REACH:
            return self._wait_for_room(owners or neighbours)
        if self._spot is None or (spot is not None and abs(spot - self._spot) > 0.02):
            self._spot = point if spot is None else spot
        if global_path.update(here, self._spot):
            right_of_way.replan()
        if global_path.is_hopeless:
            is_walled = self._walls.room(np.array([here]))[0] <= -1
            return "its pose is inside a wall" if is_walled else "the map has no way to the goal"
        self._is_turning = self._is_in_place(point) and not right_of_way.is_dodging
        if self._is_turning:
            self._rest()
            self._is_settled = abs(_turn(goal, pose)) < HEADING_TOLERANCE / 2
        elif right_of_way.ticket == math.inf:
            right_of_way.ticket, self._checker.standing = self.traffic.next_ticket(), 0.0
            right_of_way.replan()
        if global_path.points.size:
            self._checker.drive(global_path.left(here))
        if self._checker.waited < _PATIENCE or self._is_settled:
            return self._misfit(pose)
        names = _names(self.traffic.within(here, 5))
        return f"the way is blocked by {names}" if names else "it gets no nearer to the goal"

    def _wait_for_room(self, occupants: list[OtherRobot]) -> str:
        self._rest()
        self._checker.wait()
        self._is_turning = False
        patience = _PATIENCE if any(other.is_fixed for other in occupants) else _TAKEN_PATIENCE
        is_worth_waiting = self._has_target or self._right_of_way.is_dodging
        if is_worth_waiting and self._checker.waited < patience:
            return ""
        return f"there is no room at the goal beside {_names(occupants)}"

    def _misfit(self, pose: Pose) -> str:
        target = self._goal.target if self._goal and self._has_target else None
        height = target.position[2] if target and target.position else pose.z
        # For a goal on the floor, the pose may be that of a marker on top of the robot.
        leeway = self._tolerance if height else max(self._tolerance, 2)
        if abs(height - pose.z) <= leeway * self._radius:
            return ""
        side = "above" if height > pose.z else "below"
        return (
            f"the goal is {abs(height - pose.z):.3g} m {side} the robot, "
            "and the follower drives on the floor alone"
        )

    def _is_in_place(self, point: complex) -> bool:
        assert self._spot is not None
        if abs(point - self._here) > 0.97 * self._tolerance:
            return False
        is_held_up = self._checker.is_stalled and self._right_of_way.ticket < math.inf
        precision = min(max(self._room / 3, 0.04), self._tolerance / 2)
        is_close = abs(self._spot - self._here) < precision
        return bool(self._is_turning or is_held_up or (is_close and not self._track.stamps))

    def _steer(self, now: float, pose: Pose) -> Velocity | None:
        track, right_of_way, goal = self._track, self._right_of_way, self._destination
        if right_of_way.rank.ticket < math.inf:
            confirmed = self.traffic.confirmed(self._here, now)
            speed, turn = track.steer(self._here, pose.heading, confirmed, self._room)
            return float(speed * self._radius), turn
        if goal and not self._is_settled:
            return (0.0, turn_rate(_turn(goal, pose))) if self._is_turning else STILL
        return None

    def _notice(self, now: float) -> Notice | None:
        here, track, right_of_way = self._here, self._track, self._right_of_way
        near = self.traffic.within(here, 3 + 3 * self._speed)
        is_needed = any(
            len(other.claim) > 1 and now - other.heard_at < _HEARTBEAT for other in near
        )
        rank, pause = right_of_way.rank, _QUIET_HEARTBEAT if self.traffic.is_quiet else _HEARTBEAT
        if not (self._is_active or is_needed) and 0 <= now - self._told_at < pause:
            return None
        self._told_at = -math.inf if self._is_active else now
        spot = None if right_of_way.is_dodging else self._spot
        return Notice(
            self._name,
            now,
            self.traffic.heard,
            claim=self._places(corners_of(here, track.points[: len(track.stamps)])),
            route=self._places(corners_of(here, right_of_way.route)[1:]),
            ticket=None if rank.ticket == math.inf else int(rank.ticket),
            chain=rank.chain,
            goal=None if spot is None else self._places([spot])[0],
            is_in_place=self._has_target
            and self._is_turning
            and (self._is_at_goal or not self._is_settled),
        )

    def _fail(self, reason: str) -> None:
        self._failure = self._failure or (reason if self._has_target else "")
        self._stop()

    def _start_afresh(self) -> None:
        self._spot, self._is_turning, self._is_settled = None, False, False
        self._checker.start_afresh()

    def _stop(self) -> None:
        self._destination = None
        self._start_afresh()
        self._global_path.clear()
        self._rest()

    def _rest(self) -> None:
        self._right_of_way.ticket = math.inf
        if not self._right_of_way.is_dodging:
            self._track.clear()

    def _places(self, points: Iterable[complex]) -> tuple[Place, ...]:
        return tuple((point.real * self._radius, point.imag * self._radius) for point in points)


def _turn(goal: GoalPose, pose: Pose) -> float:
    return 0.0 if goal.heading is None else math.remainder(goal.heading - pose.heading, math.tau)


def _overlap(other: OtherRobot, point: complex) -> bool:
    return other.goal is not None and abs(other.goal - point) < 2


def _names(others: Iterable[OtherRobot]) -> str:
    return ", ".join(sorted(other.name for other in others if not other.is_gone)[:5])
