"""A robot's part in a target's life: it follows the table, times the dwell, and makes feedbacks."""

from itertools import count

from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.targets.feedback import Feedback
from glmm_matching.targets.table import Assignment, TargetRecord, TargetTable


class TargetExecutor:
    """Turns a robot's assignments into goals, and its progress into feedback."""

    def __init__(self, robot: str, boot: int) -> None:
        self.goal: Goal | None = None
        """None until the robot knows what the fleet wants of it."""
        self._robot = robot
        self._numbers = count(boot << 21)
        self._assignment: Assignment | None = None
        self._first_number = 0
        """Of this assignment's goals: a target that walks makes several."""
        self._stage, self._reason = Stage.DRIVING, ""
        self._arrived_at = 0.0
        self._served: dict[str, TargetRecord] = {}

    @property
    def feedback(self) -> Feedback:
        served = {name: record.serial for name, record in self._served.items()}
        return Feedback(
            self._assignment.number if self._assignment else 0, self._stage, self._reason, served
        )

    def follow(self, table: TargetTable, may_drive: bool, now: float) -> None:
        assignment = table.assignments.get(self._robot) if may_drive else None
        record = table.records.get(assignment.target) if assignment else None
        if assignment is None or record is None:
            self._stop()
        elif record.serial == assignment.serial:
            self._go(assignment, record, now)
        elif self._assignment is None or self._assignment.target != assignment.target:
            self._stop()  # else it keeps its goal until the fleet has decided on the changed target
        # A team must stand there together. One robot's work counts even if it is called away.
        self._served = {
            name: served
            for name, served in self._served.items()
            if served.target.demand == 1
            or (
                self._assignment
                and self._assignment.target == name
                and self._stage is Stage.ARRIVED
            )
        }

    def on_progress(self, progress: Progress, now: float) -> None:
        if self.goal is None or self._assignment is None or self._stage is Stage.FAILED:
            return
        is_own = self._first_number <= progress.number <= self.goal.number
        if progress.number == self.goal.number or (is_own and progress.stage is Stage.FAILED):
            if self._stage is not Stage.ARRIVED:
                self._arrived_at = now
            self._stage, self._reason = progress.stage, progress.reason

    def forget_settled(self, agreed: TargetTable, newest: TargetTable) -> None:
        """Stop claiming what most of the fleet knows to be over."""
        for name, served in list(self._served.items()):
            records = agreed.records.get(name), newest.records.get(name)
            if not any(record and record.serial == served.serial for record in records):
                del self._served[name]

    def _go(self, assignment: Assignment, record: TargetRecord, now: float) -> None:
        is_new = self._assignment is None or self._assignment.number != assignment.number
        has_moved = self.goal is None or self.goal.target != record.target
        self._assignment = assignment
        if is_new or (has_moved and self._stage is not Stage.FAILED):
            self.goal = Goal(next(self._numbers), record.target, assignment.place)
            self._stage, self._reason = Stage.DRIVING, ""
            if is_new:
                self._first_number = self.goal.number
        dwell = record.target.dwell
        if self._stage is Stage.ARRIVED and dwell is not None and now - self._arrived_at >= dwell:
            self._served[assignment.target] = record

    def _stop(self) -> None:
        if self.goal is None or self.goal.target is not None:
            self.goal = Goal(next(self._numbers), None)
        self._assignment, self._stage, self._reason = None, Stage.DRIVING, ""
