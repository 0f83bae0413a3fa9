"""One try at one stop: the drive, the dwell and the work."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.target import Target


@dataclass(frozen=True)
class WorkCall:
    """A request to whatever drives the robot, to call its service for one stop's `work`."""

    number: int
    name: str


class Visit:
    """A robot's drive to one stop, and its stay there."""

    def __init__(self, target: Target, place: int, work: str, numbers: Iterator[int]) -> None:
        """`target` has the stop's position, heading and dwell."""
        self.target, self.goal = target, Goal(next(numbers), target, place)
        self.stage, self.reason = Stage.DRIVING, ""
        self.work = work
        self.call: WorkCall | None = None
        """Set from the start of the work until its answer."""
        self.called_at: float | None = None
        self.has_worked = not work
        self.is_final = False
        """It has failed, after the service was called."""
        self.changed_at = -math.inf
        """When the stage last changed."""
        self._numbers, self._first_number = numbers, self.goal.number

    def aim(self, target: Target) -> None:
        """Follow a stop that walks."""
        if target != self.target and self.stage is not Stage.FAILED and self.called_at is None:
            self.target, self.goal = target, Goal(next(self._numbers), target, self.goal.place)
            self.stage, self.reason = Stage.DRIVING, ""

    def on_progress(self, progress: Progress, now: float) -> None:
        # Work may move the robot, as docking does.
        if self.stage is Stage.FAILED or self.called_at is not None:
            return
        is_own = self._first_number <= progress.number <= self.goal.number
        if progress.number == self.goal.number or (is_own and progress.stage is Stage.FAILED):
            if progress.stage is not self.stage:
                self.changed_at = now
            self.stage, self.reason = progress.stage, progress.reason

    def dwell_left(self, now: float) -> float:
        dwell = self.target.dwell
        if dwell is None:
            return math.inf
        return max(dwell - (now - self.changed_at), 0.0) if self.stage is Stage.ARRIVED else dwell

    def has_dwelt(self, now: float) -> bool:
        return self.stage is Stage.ARRIVED and self.dwell_left(now) == 0

    def start_work(self, now: float) -> None:
        """Call the service, unless there is none or that has been done."""
        if not self.has_worked and self.called_at is None:
            self.call, self.called_at = WorkCall(next(self._numbers), self.work), now
            self.reason = f"work '{self.work}' is under way"

    def end_work(self, success: bool, message: str, was_called: bool, now: float) -> None:
        self.call, self.has_worked, self.reason = None, success, ""
        if not success:
            self.stage, self.is_final, self.changed_at = Stage.FAILED, was_called, now
            self.reason = f"work '{self.work}' failed" + (f": {message}" if message else "")
