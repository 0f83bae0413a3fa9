"""What the matcher that publishes the fleet's topics also writes to the log."""

from collections.abc import Mapping

from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.ros.common.node import Debouncer, FleetNode

_FORGETTING = 60.0
"""Seconds for which a warning must have been gone, before it is logged again."""


class FleetLog:
    """Logs decisions and arrivals as information, and what an operator must know as warnings."""

    def __init__(self, node: FleetNode) -> None:
        self._node, self._logger = node, node.get_logger()
        self._robots: Mapping[str, RobotStatus] = {}
        self._lost: set[str] = set()
        self._warned_at: dict[str, float] = {}
        self._awaited = Debouncer()

    def result(self, result: Result) -> None:
        pairs = ", ".join(
            f"{robot} -> {target or 'idle'}"
            + (f", then {result.next[robot]}" if robot in result.next else "")
            for robot, target in result.assignment.items()
            if robot not in result.absent
        )
        without = f"; without {', '.join(result.absent)}" if result.absent else ""
        self._logger.info(
            f"certified in {result.time:.1f} s, cost {result.cost:.6g}, "
            f"gap {result.gap:.2g}: {pairs}{without}"
        )

    def event(self, event: Event) -> None:
        robot, target, reason = event.robot, event.target, event.reason
        match event.event:
            case EventKind.ARRIVED:
                stop = f", stop {event.stop}" if event.stop else ""
                self._logger.info(f"{robot} has arrived at {target}{stop}")
            case EventKind.DONE:
                self._logger.info(f"{target} done by {robot}: {reason}")
            case EventKind.REMOVED:
                self._logger.info(f"{target} is removed: {reason}")
            case EventKind.FAILED if robot:
                self._logger.warning(f"{robot} has failed at {target}: {reason}")
            case EventKind.FAILED:
                self._logger.warning(f"{target} is given up: {reason}")
            case EventKind.DROPPED:
                self._logger.warning(f"{target} is dropped: {reason}")
            case EventKind.REJECTED:
                self._node.complain(f"{reason}; the targets stay as they were")

    def robots(self, robots: Mapping[str, RobotStatus], is_logging: bool) -> None:
        """Note the committed robots. A silent matcher does too, since it may take over."""
        before, self._robots = self._robots, robots
        if robots is before or not (before and robots and is_logging):
            return
        for name in before.keys() - robots.keys():
            self._logger.info(f"{name} has left the fleet")
        for name, robot in robots.items():
            if name not in before:
                self._logger.info(f"{name} has joined the fleet")
            elif robot.state is not Activity.ABSENT:
                if name in self._lost:
                    self._lost.remove(name)
                    self._logger.info(f"{name} is back")
            elif before[name].state is not Activity.ABSENT:
                self._lost.add(name)
                target = before[name].target
                had = f"Its target was {target}" if target else "It had no target"
                self._logger.warning(f"{name} has fallen silent: {robot.reason}. {had}")

    def status(self, status: Status, now: float) -> None:
        """Call it once a second."""
        self._warned_at = {w: at for w, at in self._warned_at.items() if now - at < _FORGETTING}
        for warning in status.warnings:
            if warning not in self._warned_at:
                self._logger.warning(warning)
            self._warned_at[warning] = now
        is_held_up = status.awaited or status.state is State.OVERDUE
        state = State.WAITING if status.state is State.CERTIFIED else status.state
        line = f"{state.value}: {'; '.join(status.awaited)}" if is_held_up else ""
        if self._awaited.has_lasted(line):
            self._logger.info(line.removesuffix(": "))
