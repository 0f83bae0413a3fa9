"""Takes what the robots report of their work into the lifecycle."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.goal import Stage
from glmm_matching.targets.conditions import Occupant, occupants, stop_of
from glmm_matching.targets.feedback import Feedback
from glmm_matching.targets.lifecycle import TargetLifecycle
from glmm_matching.targets.table import Assignment, TargetRecord

BAN = 60.0
"""Seconds after a target's last failure, in which no robot that failed at it may try again.

With a clock for each robot, the nearest could take turns for ever, and the others never try.
"""


class FeedbackHandler:
    """Moves targets on as their robots arrive, finish and fail."""

    def __init__(self, lifecycle: TargetLifecycle, radius: float) -> None:
        self._lifecycle, self._radius = lifecycle, radius
        self._failed_at: dict[str, float] = {}

    def take(self, feedbacks: Mapping[str, Feedback], now: float) -> None:
        lifecycle, served = self._lifecycle, defaultdict(list)
        for robot, feedback in feedbacks.items():
            for name, serial in feedback.served.items():
                if name in lifecycle.records and lifecycle.records[name].serial == serial:
                    served[name].append(robot)
        for name, robots in served.items():
            if len(robots) >= (demand := lifecycle.records[name].target.demand):
                self._finish(name, robots[:demand])
        for robot, feedback in feedbacks.items():
            self._restore_load(robot, feedback)
            self._follow(robot, feedback, now)

    def review(self, able: Callable[[TargetRecord], Collection[str]], now: float) -> None:
        """Give up, or allow another try. `able` names the robots to which a target is open."""
        lifecycle = self._lifecycle
        troubled = lifecycle.index.troubled
        self._failed_at = {name: self._failed_at.get(name, now) for name in troubled}
        for name in troubled:
            record, holders = lifecycle.records[name], lifecycle.holders()[name]
            target, robots = record.target, able(record)
            untried = {*robots, *holders} - (record.failures.keys() - holders)
            if robots and len(untried) < (1 if target.dwell is None else target.demand):
                reasons = (f"{robot}: {reason}" for robot, reason in record.failures.items())
                lifecycle.end(name, (), "; ".join(reasons))
            elif (
                record.banned
                and len(holders) < target.demand
                and now - self._failed_at[name] >= BAN
            ):
                lifecycle.write(replace(record, banned=()))
                lifecycle.revise()

    def mark_blocked(self, feedbacks: Mapping[str, Feedback]) -> None:
        """Give each place to one robot: the one that is there, or else the first to come near."""
        lifecycle, radius = self._lifecycle, self._radius
        underway = [(r, each) for r, each in lifecycle.assignments.items() if not each.has_arrived]
        users = occupants(lifecycle.assignments, lifecycle.records, radius) if underway else []
        near = {
            robot
            for robot, each in underway
            if (told := feedbacks.get(robot)) and told.is_near and told.assignment == each.number
        }
        # The robot that has a place keeps it, so those that are not blocked choose first.
        for robot, assignment in sorted(
            underway, key=lambda pair: (pair[0] not in near, bool(pair[1].blocked_by))
        ):
            target = lifecycle.records[assignment.target].target
            stop = stop_of(assignment, target)
            blocker = next((user.robot for user in users if user.blocks(target, stop, radius)), "")
            if robot in near and not blocker and stop.dwell is not None:
                users.append(Occupant.of(robot, assignment, target, radius))
            if blocker != assignment.blocked_by:
                lifecycle.assignments[robot] = replace(assignment, blocked_by=blocker)

    def _follow(self, robot: str, feedback: Feedback, now: float) -> None:
        lifecycle = self._lifecycle
        if (assignment := lifecycle.assignments.get(robot)) is None:
            return
        record = lifecycle.records[assignment.target]
        if feedback.is_about(assignment, record) and feedback.stop >= assignment.stop:
            self._advance(robot, feedback.stop)
            if feedback.stage is Stage.FAILED:
                self._fail(robot, feedback, now)
            elif feedback.has_arrived(lifecycle.assignments[robot], record):
                self._arrive(robot, feedback.reason)

    def _restore_load(self, robot: str, feedback: Feedback) -> None:
        """Give a target back to a robot that did its first stop while it was cut off."""
        lifecycle = self._lifecycle
        name, serial = feedback.load or ("", 0)
        record, present = lifecycle.records.get(name), lifecycle.assignments.get(robot)
        if record is None or record.serial != serial or lifecycle.carriers(name):
            return
        if present and (present.number == feedback.assignment or present.stop):
            return
        for holder in lifecycle.holders()[name]:
            if holder != robot:
                lifecycle.release(holder, f"{robot} already holds the load")
        restored = Assignment(name, serial, feedback.assignment)
        lifecycle.set_plan(robot, [restored], f"{robot} already holds the load of {name}")
        lifecycle.revise()

    def _advance(self, robot: str, stop: int) -> None:
        """Move a robot on to this stop. No arrival on the way goes untold."""
        assignments = self._lifecycle.assignments
        last = len(self._lifecycle.records[assignments[robot].target].target.then)
        for following in range(assignments[robot].stop + 1, min(stop, last) + 1):
            self._arrive(robot, "")
            assignments[robot] = replace(assignments[robot], stop=following, has_arrived=False)

    def _arrive(self, robot: str, reason: str) -> None:
        lifecycle = self._lifecycle
        if not (assignment := lifecycle.assignments[robot]).has_arrived:
            lifecycle.assignments[robot] = replace(assignment, has_arrived=True, blocked_by="")
            reason = reason or "it stands at the target"
            event = Event(EventKind.ARRIVED, robot, assignment.target, reason, stop=assignment.stop)
            lifecycle.emit(event)

    def _finish(self, name: str, robots: Sequence[str]) -> None:
        lifecycle = self._lifecycle
        target = lifecycle.records[name].target
        last = target.stops[-1]
        reason = f"it stood there for {last.dwell or 0:g} s"
        reason += f", and its work '{last.work}' succeeded" if last.work else ""
        for robot in robots:
            plan = lifecycle.plan(robot)
            is_present = bool(plan) and plan[0].target == name
            if is_present:
                self._advance(robot, len(target.then))
                self._arrive(robot, "")
            lifecycle.emit(Event(EventKind.DONE, robot, name, reason))
            if is_present:
                lifecycle.set_plan(robot, plan[1:])
        lifecycle.end(name, robots)

    def _fail(self, robot: str, feedback: Feedback, now: float) -> None:
        lifecycle = self._lifecycle
        assignment = lifecycle.assignments[robot]
        if assignment.blocked_by and not feedback.is_final:
            lifecycle.assignments[robot] = lifecycle.renewed(assignment)
            return
        name = assignment.target
        if feedback.is_final:
            self._arrive(robot, "")
        lifecycle.set_plan(robot, ())
        lifecycle.emit(Event(EventKind.FAILED, robot, name, feedback.reason))
        lifecycle.revise()
        record, reason = lifecycle.records[name], f"{robot}: {feedback.reason}"
        if assignment.stop:
            place = "at" if feedback.is_final else "on the way to"
            lifecycle.end(
                name, (), f"{reason}; the load is on {robot}, {place} stop {assignment.stop}"
            )
        elif feedback.is_final:
            lifecycle.end(name, (), reason)
        else:
            failures = record.failures | {robot: feedback.reason}
            lifecycle.write(replace(record, failures=failures, banned=(*record.banned, robot)))
            self._failed_at[name] = now
