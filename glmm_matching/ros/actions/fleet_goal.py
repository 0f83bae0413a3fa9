"""One goal of an action, as a target of the fleet. It takes the time, and needs no ROS."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

from glmm_matching.errors import InputError
from glmm_matching.model.target import Stop
from glmm_matching.ros.client.request import ClientEdit
from glmm_matching.ros.client.view import FleetView
from glmm_matching.ros.client.watch import TargetWatch

PATIENCE = 20.0
"""Seconds for which a goal waits for a fleet to send it to."""
_CLOSED_PATIENCE = 5.0
_RESEND_PERIOD = 5.0


class GoalEnd(Enum):
    """How a goal has ended."""

    SUCCEEDED = "succeeded"
    CANCELED = "canceled"
    REJECTED = "rejected"
    """The fleet refused the target, or the goal was no target at all."""
    UNTRANSFORMABLE = "untransformable"
    UNANSWERED = "unanswered"
    FAILED = "failed"
    """Robots failed at the target, or none has a way to it."""
    WITHDRAWN = "withdrawn"
    """Someone else removed the target, or the fleet dropped it."""


@dataclass(frozen=True)
class GoalResult:
    """A goal's end, with the reason in words."""

    end: GoalEnd
    reason: str = ""


class FleetGoal:
    """Adds a goal's target, follows it to its end, and removes it when the goal is cancelled."""

    def __init__(self, name: str, stops: Sequence[Stop], view: FleetView, now: float) -> None:
        first, *then = map(vars, stops)
        self.name, self.stops = name, stops
        self.robot: str | None = None
        self.stop = 0
        self._view, self._started_at = view, now
        self._add = ClientEdit({"add": [{"name": name, **first, "then": then}]})
        self._is_sent = False
        self._watch: TargetWatch | None = None
        self._withdrawal: GoalResult | None = None
        """Why this server wants the target removed."""
        self._removed_at, self._closed_since = -math.inf, math.inf

    @property
    def failures(self) -> int:
        """How many robots have failed at the target so far."""
        return len(self._watch.failed_robots) if self._watch else 0

    def cancel(self) -> None:
        self._withdrawal = self._withdrawal or GoalResult(GoalEnd.CANCELED)

    def step(
        self, now: float, send: Callable[[ClientEdit], None] | None, silence: str
    ) -> GoalResult | None:
        """Return the result once there is one. `send` is None while no fleet takes edits."""
        if not self._is_sent:
            return self._withdrawal or self._send(now, send, silence)
        if self._add.rejection is not None:
            return GoalResult(GoalEnd.REJECTED, self._add.rejection)
        if not self._add.is_accepted:
            return self._await_answer(now, is_reachable=send is not None)
        self._watch = watch = self._watch or self._view.watch(self.name)
        if watch and (outcome := watch.outcome):
            watch.is_owed = False
            if outcome.done:
                return GoalResult(GoalEnd.SUCCEEDED)
            end = GoalEnd.FAILED if outcome.state == "failed" else GoalEnd.WITHDRAWN
            return self._withdrawal or GoalResult(end, outcome.reason)
        self._follow(now)
        if self._withdrawal and send and now - self._removed_at > _RESEND_PERIOD:
            self._removed_at = now
            try:
                send(ClientEdit({"remove": [self.name]}))
            except InputError:
                return None  # two fleets answer; it is tried again
        return None

    def _send(
        self, now: float, send: Callable[[ClientEdit], None] | None, silence: str
    ) -> GoalResult | None:
        if send is None:
            is_late = now - self._started_at > PATIENCE
            return GoalResult(GoalEnd.UNANSWERED, silence) if is_late else None
        try:
            send(self._add)
        except InputError as error:
            return GoalResult(GoalEnd.UNANSWERED, str(error))
        self._is_sent, self._started_at = True, now
        return None

    def _await_answer(self, now: float, is_reachable: bool) -> GoalResult | None:
        """A fleet in which no matcher acts keeps the edit, and may take it at any time."""
        if not (is_reachable and self._view.status and self._view.status.acting):
            self._started_at = now
        if now - self._started_at <= PATIENCE:
            return None
        return GoalResult(GoalEnd.UNANSWERED, f"the fleet has not confirmed the target {self.name}")

    def _follow(self, now: float) -> None:
        status = self._view.status
        if status is None:
            return
        robots = (name for name, robot in status.robots.items() if robot.target == self.name)
        self.robot = next(robots, None)
        if self.robot:
            self.stop = min(status.robots[self.robot].stop, len(self.stops) - 1)
        is_closed = self.name in status.closed
        self._closed_since = min(self._closed_since, now) if is_closed else math.inf
        if now - self._closed_since > _CLOSED_PATIENCE and self._withdrawal is None:
            reason = f"there is no path: {status.waiting.get(self.name, 'no robot can take it')}"
            self._withdrawal = GoalResult(GoalEnd.FAILED, reason)
