"""Whose word a robot goes by: its agent's, or without one the matcher's assignment."""

import math
from dataclasses import dataclass

from glmm_matching.goals.goal_pose import GoalPose, goal_of
from glmm_matching.model.goal import Goal
from glmm_matching.model.status import Result

_AGENT_SILENCE = 3.0
"""Seconds. An agent under a lease repeats its errand more often than this."""


@dataclass(frozen=True)
class Order:
    goal: GoalPose | None
    """None tells the robot to stop."""
    errand: int | None = None
    """The number of the errand that wants an answer."""
    overrules: bool = False
    """The agent's last errand does not hold."""


class GoalMux:
    def __init__(self, robot: str, radius: float, lease: bool = False) -> None:
        self._robot, self._radius, self._lease = robot, radius, lease
        self._errand: Goal | None = None
        self._is_repeated, self._expiry = False, math.inf
        self._result: Result | None = None
        """Only one that came after the errand."""
        self._is_written_off = False

    def on_errand(self, errand: Goal, now: float) -> None:
        if errand != self._errand:
            self._errand, self._result, self._is_written_off = errand, None, False
        elif self._lease:
            self._is_repeated = True
        if self._is_repeated:
            self._expiry = now + _AGENT_SILENCE

    def on_assignment(self, result: Result) -> None:
        if not result.certified:
            return
        self._result = result
        target = self._errand and self._errand.target
        if self._robot in result.absent:
            self._is_written_off = True
        elif target and result.assignment.get(self._robot) == target.name:
            self._is_written_off = False

    def current(self, now: float, has_agent: bool) -> Order | None:
        """Return None until there is any word, so that a restart alone disturbs nothing."""
        if now > self._expiry:
            return Order(None, overrules=True)
        if self._result and not has_agent:
            position = self._result.goals.get(self._robot)
            name = self._result.assignment.get(self._robot) or ""
            target = self._errand and self._errand.target
            # The errand also has the heading and the place, so it holds while the two agree.
            if not target or (target.name, target.position) != (name, position):
                goal = GoalPose(name, position) if position else None
                return Order(goal, overrules=self._errand is not None)
        # A dead or cut-off agent cannot call its robot back from a target that has gone to another.
        if self._is_written_off:
            return Order(None, overrules=True)
        if self._errand is None:
            return None
        goal = goal_of(self._errand, self._radius)
        return Order(goal, self._errand.number if goal else None)
