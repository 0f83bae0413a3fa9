"""Chooses the source of a robot's goal."""

import math

from glmm_matching.model.goal import Goal
from glmm_matching.model.status import Result
from glmm_matching.model.target import Target

STOP = Goal(0, None)
BARRED = Goal(0, None, is_barred=True)

_AGENT_SILENCE = 3.0
"""Seconds. An agent under a lease repeats its goal more often than this."""
_COPY_DELAY = 1.0
"""Seconds after a goal in which a goal_pose is the goal publisher's copy of it."""


class GoalMux:
    """Picks the goal that counts, from the agent, the matcher's assignment and goal_pose.

    The agent's goal comes first. The assignment stands in for an agent that is not running, and a
    goal_pose counts only while the robot has no target. Goals of those two have the number 0.

    Two machines under one name share their topics. Each obeys only its own agent, and is barred
    while only the other's has spoken. A `machine` of 0 goes with any.
    """

    def __init__(self, robot: str, lease: bool = False, machine: int = 0) -> None:
        self._robot, self._lease, self._machine = robot, lease, machine
        self._has_rival = False
        self._goal: Goal | None = None
        self._goal_at = -math.inf
        self._is_repeated, self._expiry = False, math.inf
        self._result: Result | None = None
        """Only one that came after the goal."""
        self._is_absent = False
        self._manual: Goal | None = None

    def on_goal(self, goal: Goal, now: float) -> None:
        if self._machine and goal.machine not in (0, self._machine):
            self._has_rival |= not goal.is_barred
            return
        if goal != self._goal:
            self._goal, self._goal_at = goal, now
            self._result, self._manual, self._is_absent = None, None, False
        elif self._lease:
            self._is_repeated = True
        if self._is_repeated:
            self._expiry = now + _AGENT_SILENCE

    def on_assignment(self, result: Result) -> None:
        if not result.certified:
            return
        self._result = result
        target = self._goal and self._goal.target
        if self._robot in result.absent:
            self._is_absent = True
        elif target and result.assignment.get(self._robot) == target.name:
            self._is_absent = False

    def takes_goal_pose(self, now: float) -> bool:
        return not (self._goal and self._goal.target) and now - self._goal_at >= _COPY_DELAY

    def on_goal_pose(self, target: Target | None, now: float) -> None:
        if self.takes_goal_pose(now):
            self._manual = Goal(0, target)

    def current(self, now: float, has_agent: bool = True) -> Goal | None:
        """Return None until any source has spoken, so that a restart alone disturbs nothing."""
        if self._goal.is_barred if self._goal else self._has_rival:
            return BARRED
        if now > self._expiry:
            return STOP
        if self._result and not has_agent:
            position = self._result.goals.get(self._robot)
            name = self._result.assignment.get(self._robot) or ""
            target = self._goal and self._goal.target
            # The agent's goal also has the heading and the place, so it holds while the two agree.
            if not target or (target.name, target.position) != (name, position):
                return Goal(0, Target(name, position) if position else None)
        # A dead or cut-off agent cannot call its robot back from a target that has gone to another.
        if self._is_absent:
            return STOP
        return self._manual or self._goal
