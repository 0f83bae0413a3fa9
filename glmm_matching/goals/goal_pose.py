"""Where a goal sends its robot, and the rule for having arrived there."""

import math
from dataclasses import dataclass

from glmm_matching.model.goal import Goal
from glmm_matching.model.pose import Point, Pose
from glmm_matching.model.team import place_around

TURN_TOLERANCE = 0.3
"""Radians. A little more than Nav2's goal checker allows by default."""


@dataclass(frozen=True)
class GoalPose:
    """The position, and maybe the heading, at which a goal has its robot stand."""

    target: str
    position: Point
    heading: float | None = None

    def distance(self, point: Point) -> float:
        """A goal on the ground has no height: a robot's own frame is seldom at zero."""
        axes = 3 if self.position[2] else 2
        return math.dist(self.position[:axes], point[:axes])

    def is_met(self, position: Point, heading: float | None, tolerance: float) -> bool:
        """Say whether a robot that stands like this has arrived."""
        if self.distance(position) > tolerance:
            return False
        if self.heading is None or heading is None:
            return self.heading is None
        return abs(math.remainder(heading - self.heading, math.tau)) <= TURN_TOLERANCE

    def pose_from(self, pose: Pose | None, near: float) -> Pose:
        """Nav2 wants a heading, so where the target has none, take one that needs no last turn."""
        if self.heading is not None or pose is None:
            return Pose(*self.position, self.heading or 0.0)
        is_there = math.dist(self.position[:2], pose[:2]) <= near
        return Pose(*self.position, pose.heading if is_there else pose.bearing(self.position))


def goal_pose_of(goal: Goal, radius: float) -> GoalPose | None:
    target = goal.target
    if target is None or target.position is None:
        return None
    place = place_around(target.position, goal.place, max(target.demand, 1), radius)
    return GoalPose(target.name, place, target.heading)
