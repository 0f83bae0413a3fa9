"""One goal, from taking it to arriving, waiting or failing."""

import math

import numpy as np

from glmm_matching.follower import waiting
from glmm_matching.follower.destination import free_spot, height_misfit, places_at
from glmm_matching.follower.other_robot import OtherRobot
from glmm_matching.follower.progress_checker import ProgressChecker
from glmm_matching.follower.right_of_way import RightOfWay
from glmm_matching.goals.goal_pose import GoalPose
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.target import Target

HEADING_TOLERANCE = 0.1

# Seconds.
_LEFT_ALONE = 5.0
"""An arrived robot that someone drove away goes back once it has stood for this long."""
_TAKEN_PATIENCE = 10.0
_PATIENCE = 60.0


class Approach:
    """Decides where a robot is to stand, and whether it has arrived, has to wait or has failed.

    The robot waits for a goal that is in use once it is within `waiting_range` of it.
    """

    def __init__(
        self, right_of_way: RightOfWay, radius: float, tolerance: float, waiting_range: float
    ) -> None:
        self._right_of_way, self._radius = right_of_way, radius
        self._tolerance, self._waiting_range = tolerance / radius, waiting_range
        self._walls, self._traffic = right_of_way.walls, right_of_way.traffic
        self._global_path = right_of_way.global_path
        self._checker = ProgressChecker()
        self._failure = ""
        self._teammates: list[complex] = []
        """The places of the target's other robots."""
        self.pose = Pose(math.inf, math.inf, 0.0, 0.0)
        self.goal: Goal | None = None
        self.destination: GoalPose | None = None
        """The goal's, or where an idle robot stood before it made room."""
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.spot: complex | None = None
        """The free point that is nearest to the destination."""
        self.is_in_place = self.is_settled = False
        """At the spot, and at last facing the right way too."""
        self._is_team_whole = False
        self._waiting_for = ""
        self._checker.start_afresh()

    @property
    def progress(self) -> Progress | None:
        if not (self.goal and self.goal.target):
            return None
        if self._failure:
            return Progress(self.goal.number, Stage.FAILED, self._failure)
        if self.is_settled and self._has_arrived:
            return Progress(self.goal.number, Stage.ARRIVED)
        return Progress(self.goal.number, Stage.DRIVING, self._waiting_for)

    @property
    def is_at_target(self) -> bool:
        is_there = self._has_arrived if self.is_settled else self.is_in_place
        return self._target is not None and is_there

    @property
    def has_dwell(self) -> bool:
        return self._target is not None and self._target.dwell is not None

    @property
    def is_dwelling(self) -> bool:
        """A team that is not whole still makes room, or it could shut out its own last robot."""
        return self.is_at_target and self.has_dwell and self._is_team_whole

    @property
    def is_resting(self) -> bool:
        if self.is_settled:
            return self._is_team_whole or not self.has_dwell
        return self.destination is None

    @property
    def is_stalled(self) -> bool:
        return self._checker.is_stalled

    @property
    def standing(self) -> float:
        return self._checker.standing

    @property
    def turn_left(self) -> float:
        heading = self.destination.heading if self.destination else None
        return 0.0 if heading is None else math.remainder(heading - self.pose.heading, math.tau)

    @property
    def _target(self) -> Target | None:
        return self.goal.target if self.goal and not self._failure else None

    @property
    def _here(self) -> complex:
        return complex(self.pose.x, self.pose.y) / self._radius

    @property
    def _has_arrived(self) -> bool:
        goal, pose, tolerance = self.destination, self.pose, self._tolerance * self._radius
        return bool(goal and goal.is_met(pose.position, pose.heading, tolerance))

    def take(self, goal: Goal) -> None:
        last, target = self.goal, goal.target
        if goal == last:
            return
        is_same = last and last.target and target and last.target.name == target.name
        if self._failure or not is_same:
            self._stop()
        self.goal, self._failure = goal, ""
        self._start_afresh()
        if target and target.position:
            places = places_at(target, self._radius, self._walls)
            own = places.pop(goal.place % len(places)) * self._radius
            self.destination = GoalPose(target.name, (own.real, own.imag, 0.0), target.heading)
            self._teammates = places
        elif target:
            self._fail("the target has no position")

    def on_no_pose(self, seconds: float) -> None:
        if seconds > _PATIENCE and not self.is_settled:
            self._fail("it has no pose")

    def on_pushed(self) -> None:
        """The robot leaves its place to make room, and is to come back."""
        x, y, _, heading = self.pose
        self.destination = self.destination or GoalPose("", (x, y, 0.0), heading)
        self.is_in_place, self.is_settled, self._checker.standing = False, False, 0.0

    def step(self, seconds: float, lag: float, room: float) -> None:
        """`room` is the gap beside the robot's track, which limits how exactly it can park."""
        self._checker.step(self._here, seconds, lag)
        if self.is_settled:
            self._checker.rest()
            self.is_settled = self._has_arrived or self.standing < _LEFT_ALONE
        self._waiting_for, self._traffic.watched = "", set()
        if self.destination and not self.is_settled:
            point = complex(*self.destination.position[:2]) / self._radius
            if failure := self._pursue(point, room):
                self._fail(failure)
        if self.is_settled and self._target is None:
            self._stop()
        if self.is_at_target and not self._is_team_whole:
            others = self._traffic.others.values()
            self._is_team_whole = waiting.is_team_whole(self._teammates, others)
            self._traffic.watched = {
                o.name for o in others if waiting.is_bound_for(o, self._teammates)
            }

    def _pursue(self, point: complex, room: float) -> str:
        """Plan to the destination and see whether the robot is there. Return why to give up."""
        here, right_of_way, global_path = self._here, self._right_of_way, self._global_path
        neighbours = self._traffic.within(point, 3 + self._tolerance)
        spot = free_spot(point, self._tolerance, self._walls, neighbours)
        if spot is None and free_spot(point, self._tolerance, self._walls) is None:
            return "the goal is too close to a wall for the robot"
        occupants = waiting.occupants(point, spot is not None, neighbours)
        if occupants and abs(point - here) < self._waiting_range:
            return self._wait_for_room(occupants)
        if self.spot is None or (spot is not None and abs(spot - self.spot) > 0.02):
            self.spot = point if spot is None else spot
        if global_path.update(here, self.spot):
            right_of_way.replan()
        if global_path.is_hopeless:
            is_walled = self._walls.room(np.array([here]))[0] <= -1
            return "its pose is inside a wall" if is_walled else "the map has no way to the goal"
        self.is_in_place = self._can_park(point, self.spot, room) and not right_of_way.is_dodging
        if self.is_in_place:
            right_of_way.rest()
            self.is_settled = abs(self.turn_left) < HEADING_TOLERANCE / 2
        elif right_of_way.ticket == math.inf:
            right_of_way.ticket, self._checker.standing = self._traffic.next_ticket(), 0.0
            right_of_way.replan()
        if global_path.points.size:
            self._checker.drive(global_path.left(here))
        if not self.is_in_place:
            self._wait_for_dwells()
        if self._checker.waited < _PATIENCE or self.is_settled:
            tolerance = self._tolerance * self._radius
            return height_misfit(self._target, self.pose.z, self._radius, tolerance)
        names = waiting.names(self._traffic.within(here, 5))
        return f"the way is blocked by {names}" if names else "it gets no nearer to the goal"

    def _wait_for_room(self, occupants: list[OtherRobot]) -> str:
        """Only a robot that is to stay gives up, and only beside others that stay."""
        self._right_of_way.rest()
        self.is_in_place, names = False, waiting.names(occupants)
        self._traffic.watched = {other.name for other in occupants}
        self._waiting_for = f"waiting for its place, which is in use by {names}"
        if self._target and (self.has_dwell or any(other.will_leave for other in occupants)):
            self._checker.start_afresh()
            return ""
        self._checker.wait()
        patience = _PATIENCE if any(other.is_fixed for other in occupants) else _TAKEN_PATIENCE
        is_worth_waiting = self._target or self._right_of_way.is_dodging
        if is_worth_waiting and self._checker.waited < patience:
            return ""
        return f"there is no room at the goal beside {names}"

    def _wait_for_dwells(self) -> None:
        """A dwell ends by itself, so the time for which it holds the robot up does not count."""
        here, others = self._here, self._traffic.others.values()
        ahead = waiting.dwelling_ahead(here, self._global_path.points, others)
        if not (ahead or waiting.is_dwelling_near(here, others)):
            return
        if self._checker.is_stalled and ahead:
            first = min(ahead, key=lambda other: abs(other.position - here))
            self._traffic.watched = {first.name}
            self._waiting_for = f"waiting for {first.name}, which dwells in its way"
        elif self._checker.is_stalled and (names := waiting.names(self._traffic.within(here, 5))):
            self._waiting_for = f"waiting for {names} to make room"
        self._checker.waited = min(self._checker.waited, _PATIENCE / 2)

    def _can_park(self, point: complex, spot: complex, room: float) -> bool:
        if abs(point - self._here) > 0.97 * self._tolerance:
            return False
        is_held_up = self._checker.is_stalled and self._right_of_way.ticket < math.inf
        is_close = abs(spot - self._here) < min(max(room / 3, 0.04), self._tolerance / 2)
        has_claim = bool(self._right_of_way.track.stamps)
        return bool(self.is_in_place or is_held_up or (is_close and not has_claim))

    def _fail(self, reason: str) -> None:
        self._failure = self._failure or (reason if self._target else "")
        self._stop()

    def _stop(self) -> None:
        self.destination = None
        self._start_afresh()
        self._global_path.clear()
        self._right_of_way.rest()
