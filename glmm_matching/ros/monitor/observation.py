"""What the monitor knows of the fleet at one moment."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from glmm_matching.model.event import Event
from glmm_matching.model.pose import Point, Pose
from glmm_matching.model.status import Activity, RobotStatus, Status
from glmm_matching.model.target import Stop, Target

OUT_OF_SERVICE = Activity.ABSENT, Activity.UNAVAILABLE


@dataclass(frozen=True)
class Observation:
    """All that one update of RViz is drawn from."""

    status: Status | None = None
    poses: Mapping[str, Pose] = field(default_factory=dict)
    paths: Mapping[str, Sequence[Point]] = field(default_factory=dict)
    silent: Collection[str] = ()
    """The robots whose poses are old. They are drawn where they were last heard."""
    notices: Sequence[Event] = ()
    """Recent events that leave no trace in the status, such as a refusal. The newest is last."""
    is_starting: bool = False
    """The fleet has not begun to work, and it is too early to call that a fault."""
    is_paused: bool = False

    @property
    def robots(self) -> Mapping[str, RobotStatus]:
        return self.status.robots if self.status else {}

    @cached_property
    def stops_ahead(self) -> dict[str, tuple[Stop, ...]]:
        """For each target that has a position, the stops that are not yet finished."""
        reached = {robot.target: robot.stop for robot in self.robots.values()}
        return {
            target.name: target.stops[min(reached.get(target.name, 0), len(target.then)) :]
            for target in self.targets
            if target.position
        }

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.status.targets if self.status else ()

    @cached_property
    def waiting(self) -> dict[str, str]:
        """The targets that lack robots and are no robot's next, with the reasons."""
        queued = {robot.next for robot in self.robots.values()}
        reasons = self.status.waiting if self.status else {}
        return {name: reason for name, reason in reasons.items() if name not in queued}
