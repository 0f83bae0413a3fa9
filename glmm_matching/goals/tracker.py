"""Sees a goal through: when to send it, when to send it again, and what has become of it."""

import math
from dataclasses import dataclass
from enum import Enum

from glmm_matching.goals.goal_pose import GoalPose
from glmm_matching.goals.nav2_errors import INACTIVE, REJECTED, REJECTING
from glmm_matching.model.goal import Stage
from glmm_matching.model.pose import Pose

NAV2_REACH = 0.6
"""Metres. Nav2 stops 0.25 m short by default, and AMCL's last pose may be 0.35 m behind."""

_PACE = 1.0
"""Seconds between goals for one target. Nav2 plans no more often."""
_SETTLED = 2.0
"""Seconds after which a target has come to rest, and its last small step is worth a goal."""
_ANSWER_PATIENCE = 3.0
_POSE_PATIENCE = 3.0
_REJECTION_PATIENCE = 15.0
_VERDICT_DELAY = 1.0
"""Nav2 also aborts its goal when it shuts down, which takes a moment to show."""
_OLD_PATH = 3.0
"""Seconds for which Nav2 may still follow the path to a goal that was replaced."""
_STOP_WINDOW = 10.0
"""Seconds for which a stop is repeated. Later it could cut short a drive that is not ours."""
_LEEWAY = 1.5
"""A robot that has arrived leaves again only at this many tolerances, so noise changes nothing."""


class Answer(Enum):
    """What the receiver of a sent goal has said of it so far."""

    NONE = "none"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    ENDED = "ended"


@dataclass
class SentGoal:
    """One goal as it was sent. Answers refer to it, so those to a replaced goal are ignored."""

    goal: GoalPose | None
    pose: Pose
    sent_at: float
    replaced: Pose | None
    """Where the robot was still heading."""
    lacked_pose: bool
    answer: Answer = Answer.NONE

    @property
    def is_open(self) -> bool:
        return self.answer in (Answer.NONE, Answer.ACCEPTED)

    def may_end_on_old_path(self, now: float, pose: Pose) -> bool:
        """Nav2 takes the end of the old path for the new goal, until it has planned again."""
        if self.replaced is None or now - self.sent_at > _OLD_PATH:
            return False
        return math.dist(pose[:2], self.replaced[:2]) <= 2 * NAV2_REACH


class GoalTracker:
    """The state of a robot's goal, on its way to Nav2 or another controller.

    `by_topic` is for a goal topic: a stop is then a goal too, and the pose tells arrival.
    """

    def __init__(self, tolerance: float, by_topic: bool) -> None:
        self._tolerance, self._by_topic = tolerance, by_topic
        self.goal: GoalPose | None = None
        self.sent_goal: SentGoal | None = None
        self._newest: SentGoal | None = None
        """Also if it was for another target."""
        self.has_goal = False
        self.is_nav2_active: bool | None = None
        """None while its lifecycle state is unknown, or if the server has none."""
        self._not_before = -math.inf
        self._start_over(-math.inf)

    def _start_over(self, now: float) -> None:
        self.sent_goal = None
        self._started_at = self._changed_at = now
        self._is_lost = self._has_arrived = False
        self._rejected_since: float | None = None
        self._reached: GoalPose | None = None
        self._verdict: tuple[float, str] | None = None
        self._failure = ""

    def want(self, goal: GoalPose | None, now: float) -> None:
        """Take a new goal. After a failure, the same goal is a second try."""
        is_same = (goal and goal.target) == (self.goal and self.goal.target)
        if self._failure or not (is_same and self.has_goal):
            self._start_over(now)
        elif goal != self.goal:
            self._changed_at = now
        self.goal, self.has_goal = goal, True

    def due(self, now: float, pose: Pose | None, expects_answer: bool) -> SentGoal | None:
        """Return what to send now, if anything."""
        if not self.has_goal or self._failure or self._verdict or now < self._not_before:
            return None
        goal, last = self.goal, self.sent_goal
        if last and not self._needs_another(last, now, pose, expects_answer):
            return None
        if goal is None:
            if not (self._by_topic and pose):
                return None
            sent = pose  # a topic cannot cancel, so the robot is sent where it is
        elif pose or goal.heading is not None or now - self._started_at >= _POSE_PATIENCE:
            sent = goal.pose_from(pose, max(self._tolerance, NAV2_REACH))
        else:
            return None
        if last is None and goal is None:
            self._started_at = now
        elif last and goal and expects_answer and self._by_topic and last.answer is Answer.NONE:
            self._on_rejection(now)  # which a topic shows only by silence
        replaced = self._newest.pose if self._newest and self._newest.is_open else None
        lacked_pose = pose is None and goal is not None and goal.heading is None
        self.sent_goal = self._newest = SentGoal(goal, sent, now, replaced, lacked_pose)
        self._is_lost = False
        return self.sent_goal

    def _needs_another(
        self, last: SentGoal, now: float, pose: Pose | None, expects_answer: bool
    ) -> bool:
        goal, waited = self.goal, now - last.sent_at
        if waited < _PACE or (goal is None and now - self._started_at > _STOP_WINDOW):
            return False
        if not self._by_topic and self._has_reached():
            return False
        if self._is_lost or last.answer is Answer.REJECTED or (last.lacked_pose and pose):
            return True
        if expects_answer and last.answer is Answer.NONE:
            return waited >= _ANSWER_PATIENCE
        if goal is None or last.goal is None or goal == last.goal:
            return False
        is_small = goal.is_met(last.goal.position, last.goal.heading, self._tolerance / 2)
        return not is_small or now - self._changed_at >= _SETTLED

    def awaits_stop(self, now: float) -> bool:
        """Say whether the robot was lately told to stop, and Nav2 has not confirmed it."""
        is_unconfirmed = self.sent_goal is None or self.sent_goal.answer is Answer.NONE
        is_recent = now - self._started_at <= _STOP_WINDOW
        return self.has_goal and self.goal is None and is_unconfirmed and is_recent

    @property
    def is_open(self) -> bool:
        return not (self._failure or self._has_arrived)

    @property
    def is_rejected(self) -> bool:
        return self._rejected_since is not None and self.is_open

    def _on_rejection(self, now: float) -> None:
        """A Nav2 that is not active rejects everything, and is waited for."""
        is_final = self.is_nav2_active or (self.is_nav2_active is None and not self._by_topic)
        if self._rejected_since is None or not is_final:
            self._rejected_since = now
        elif now - self._rejected_since >= _REJECTION_PATIENCE:
            self._verdict = now, REJECTED

    def on_new_listener(self) -> None:
        self._is_lost = True

    def on_restart(self) -> None:
        """Nav2 has gone or come, and whatever became of its goal is no failure."""
        self._is_lost, self._verdict, self._rejected_since = True, None, None
        if self.sent_goal:
            self.sent_goal.answer = Answer.ENDED

    def on_cancel(self, now: float) -> None:
        """Nav2 aborts a goal that comes while it is cancelling another."""
        self._not_before = now + _PACE

    def on_answer(self, sent: SentGoal, is_accepted: bool, now: float) -> None:
        if sent is not self.sent_goal or sent.answer is not Answer.NONE:
            return
        if is_accepted:
            sent.answer, self._rejected_since = Answer.ACCEPTED, None
        else:
            sent.answer = Answer.REJECTED
            self._on_rejection(now)

    def on_success(self, sent: SentGoal, now: float, pose: Pose | None) -> None:
        if not self._end(sent) or sent.goal is None:
            return
        distance = sent.goal.distance(pose.position) if pose else 0.0
        is_short = distance > max(self._tolerance, NAV2_REACH)
        if is_short and pose and sent.may_end_on_old_path(now, pose):
            self._is_lost = True
            return
        self._reached = sent.goal
        if is_short and self._by_topic:
            self._verdict = now + _VERDICT_DELAY, f"Nav2 stopped {distance:.1f} m from the goal"

    def on_failure(self, sent: SentGoal, now: float, reason: str) -> None:
        if self._end(sent) and sent.goal:
            self._verdict = now + _VERDICT_DELAY, reason

    def _end(self, sent: SentGoal) -> bool:
        is_news = sent is self.sent_goal and sent.answer is not Answer.ENDED
        sent.answer = Answer.ENDED
        return is_news

    def judge(self, now: float, pose: Pose | None) -> tuple[Stage, str]:
        """Return the goal's stage, with the reason. A pose that is out of date must be None."""
        if not self._failure:
            self._has_arrived = self._is_there(pose)
        if self._verdict and now >= self._verdict[0]:
            self._failure, self._verdict = "" if self._has_arrived else self._verdict[1], None
        if self._failure:
            return Stage.FAILED, self._failure
        if self._has_arrived:
            return Stage.ARRIVED, ""
        if not self.is_rejected:
            return Stage.DRIVING, ""
        return Stage.DRIVING, INACTIVE if self.is_nav2_active is False else REJECTING

    def _is_there(self, pose: Pose | None) -> bool:
        if self.goal is None:
            return False
        if not (self._by_topic and pose):
            return self._has_reached()
        tolerance = self._tolerance * (_LEEWAY if self._has_arrived else 1.0)
        if self.goal.is_met(pose.position, pose.heading, tolerance):
            return True
        return self._has_reached() and self.goal.distance(pose.position) <= NAV2_REACH

    def _has_reached(self) -> bool:
        """Say whether Nav2 has reached the goal, and the target has not walked on since."""
        goal, reached = self.goal, self._reached
        return bool(
            goal and reached and goal.is_met(reached.position, reached.heading, self._tolerance)
        )
