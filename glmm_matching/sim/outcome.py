"""When a run or a simulated shift is over, and how it has ended."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from glmm_matching.matcher import remaining
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Activity, State, Status
from glmm_matching.protocol.dispatch import DispatchState


@dataclass(frozen=True)
class Outcome:
    """How the targets and the robots have ended."""

    done: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each finished target, the robots that served it."""
    failed: Mapping[str, str] = field(default_factory=dict)
    """For each target that was given up, the reason."""
    positions: Mapping[str, Point] = field(default_factory=dict)
    """Where each robot ended."""
    left: Mapping[str, str] = field(default_factory=dict)
    """For each open target that should have been reached or finished, why it was not."""

    @property
    def is_complete(self) -> bool:
        return not (self.failed or self.left)


class EndCheck:
    """Tells when a fleet can do nothing more: its work is over, or it has stopped deciding."""

    def __init__(self, scenario: Scenario) -> None:
        self.has_stalled = False
        self._deadline, self._has_map = scenario.deadline, bool(scenario.map)
        self._mobile = {robot.name for robot in scenario.robots if robot.position}
        self._progress: object = None
        self._progressed_at = 0.0

    def at_work(self, state: DispatchState) -> Collection[str]:
        return remaining.at_work(state, self._mobile)

    def is_over(self, status: Status, state: DispatchState, now: float) -> bool:
        is_decided = status.state is State.CERTIFIED or (
            status.best.certified and not status.targets  # then a split fleet lacks nothing
        )
        epoch = state.decision.problem.formulation.epoch if state.decision else 0
        progress = epoch, status.done_count, status.failed_count
        at_work, to_come = self.at_work(state), remaining.to_come(state)
        is_busy = to_come or any(state.robots[r].state is not Activity.ABSENT for r in at_work)
        if is_decided or (is_busy and status.acting) or progress != self._progress:
            self._progress, self._progressed_at = progress, now
        is_late = now - self._progressed_at > self._deadline
        self.has_stalled = is_late or status.state is State.OVERDUE
        return self.has_stalled or (is_decided and not (at_work or to_come))

    def left(self, status: Status, state: DispatchState) -> dict[str, str]:
        """Return the open targets that should have been reached or finished, with the reasons."""
        if state.decision is None:
            return {target.name: "the fleet has yet to decide" for target in status.targets}
        busy = {status.robots[robot].target: robot for robot in self.at_work(state)}
        names = {*remaining.missed(state, self._has_map), *remaining.to_come(state), *busy}
        return {
            target.name: f"{busy[target.name]} was still at work on it"
            if target.name in busy
            else status.waiting.get(target.name, "its robot cannot drive")
            for target in status.targets
            if target.name in names
        }
