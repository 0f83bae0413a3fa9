"""A whole shift in virtual time: the fleet decides, its robots drive, and it is measured."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from statistics import fmean

from glmm_matching.errors import InputError
from glmm_matching.model.edit import Edit
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.goal import Stage
from glmm_matching.model.scenario import Scenario
from glmm_matching.model.status import Activity, Result, Status
from glmm_matching.model.target import Target
from glmm_matching.network.link import SILENCE
from glmm_matching.protocol.messages import LEASE
from glmm_matching.sim.batteries import Batteries
from glmm_matching.sim.fleet import SimulatedFleet
from glmm_matching.sim.movers import Movers
from glmm_matching.sim.other_topics import OtherTopics
from glmm_matching.sim.outcome import EndCheck, Outcome
from glmm_matching.sim.recorder import Phase, ShiftRecorder

DEFAULT_SPEED = 0.5
"""Metres a second, as for the follower."""
_STEP = 0.1
_STEPS_TO_A_CHECK = 5
_COMING_BACK = LEASE + SILENCE
"""Seconds in which a robot that has finished out of reach sets out to come back, or is heard."""


@dataclass(frozen=True)
class TimedEvent(Event):
    """An event of a simulated shift, with its running number and its simulated seconds."""

    number: int = 0
    time: float = 0.0


@dataclass(frozen=True)
class ShiftFigures:
    """How a shift went, in seconds, metres and bytes."""

    duration: float = 0.0
    done: int = 0
    failed: int = 0
    distance: float = 0.0
    mean_wait: float = 0.0
    """From a target's being due until a robot stands at it."""
    longest_wait: float = 0.0
    idle_share: float = 0.0
    """Of the robots' time: idle while a target that the robot may take waits."""
    reassignments: int = 0
    """How often a robot was released from a target that stayed open."""
    bytes: int = 0


@dataclass(frozen=True)
class ShiftResult(Outcome, Result):
    """The last decision of a simulated shift, how it has ended, its events and its figures."""

    events: tuple[TimedEvent, ...] = ()
    shift: ShiftFigures = ShiftFigures()


class Shift:
    """A simulated fleet with robots that drive, run until its work is over.

    Its clock starts when a matcher first acts, since `after` counts from then too.
    """

    def __init__(self, scenario: Scenario, counts_bytes: bool = True) -> None:
        self.speed = scenario.drive.speed or DEFAULT_SPEED
        self.fleet = fleet = SimulatedFleet(_as_driven(scenario), counts_bytes=counts_bytes)
        fleet.run(scenario.deadline, until=lambda: fleet.matcher.is_acting)
        self._origin, self._first_bytes = fleet.now, fleet.bytes
        self.movers = Movers(fleet, self.speed, _STEP)
        self.batteries = Batteries(fleet)
        self.recorder = ShiftRecorder(fleet)
        self.events: list[TimedEvent] = []
        self.on_done: Callable[[TimedEvent], object] = lambda event: None
        """Is called once for each target that is done, and may `add` others."""
        followers = [robot.name for robot in scenario.robots if robot.wiring.follower]
        self._other_topics = OtherTopics(fleet, followers, self.speed)
        self._end = EndCheck(scenario)
        self._read = self._reassignments = self._scheduled = 0
        self._heard: set[tuple[int, Event]] = set()
        self._unconfirmed: set[str] = set()
        self._sent_at, self._unheard_work_at = 0.0, -math.inf
        self._done: dict[str, tuple[str, ...]] = {}
        self._failed: dict[str, str] = {}
        self._teams: dict[str, list[str]] = {}
        self.recorder.expect(scenario.targets, 0.0)

    @property
    def now(self) -> float:
        return self.fleet.now - self._origin

    def add(self, targets: Iterable[Target], at: float = 0.0) -> None:
        """Give the fleet named targets, now or at this simulated time. The shift waits for them."""
        if targets := tuple(targets):
            self._scheduled += 1
            self.fleet.schedule(max(at - self.now, 0.0), self._send, targets)

    def run(
        self, duration: float | None = None, watch: Callable[[Status], None] = lambda status: None
    ) -> ShiftResult:
        """Go on until nothing more can be done, or until this simulated time."""
        fleet, end, steps = self.fleet, math.inf if duration is None else duration, 0
        while end - self.now > 1e-9:
            fleet.run(min(_STEP, end - self.now))
            self.recorder.sample(self.now)
            self._other_topics.tick()
            steps += 1
            if self._take_events() or steps % _STEPS_TO_A_CHECK == 0:
                status = fleet.status()
                watch(status)
                if duration is None:
                    require_an_end(status.targets, "a duration")
                if self._is_over(status):
                    break
        return self.result()

    def result(self) -> ShiftResult:
        """Return the shift so far."""
        fleet, status = self.fleet, self.fleet.status()
        decision = status.best
        if not (decision.certified or self._end.has_stalled) and fleet.results:
            decision = fleet.results[-1]  # the next one was still being made
        elif not decision.assignment:
            decision = replace(decision, unserved=tuple(t.name for t in status.targets))
        waits, robot_time = self.recorder.waits(self.now), self.now * len(fleet.positions)
        left = self._end.left(status, fleet.matcher.committed.dispatch)
        return ShiftResult(
            **vars(decision),
            done=self._done | status.done,
            failed=self._failed | status.failed,
            positions={name: place for name, place in fleet.positions.items() if place},
            left=dict.fromkeys(sorted(self._unconfirmed), "the fleet had yet to take it") | left,
            events=tuple(self.events),
            shift=ShiftFigures(
                duration=round(self.now, 3),
                done=status.done_count,
                failed=status.failed_count,
                distance=round(self.movers.distance, 3),
                mean_wait=round(fmean(waits or [0.0]), 3),
                longest_wait=round(max(waits, default=0.0), 3),
                idle_share=round(self.recorder.seconds_in(Phase.OVERLOOKED) / (robot_time or 1), 4),
                reassignments=self._reassignments,
                bytes=fleet.bytes - self._first_bytes,
            ),
        )

    def _send(self, targets: tuple[Target, ...]) -> None:
        self._scheduled -= 1
        self._unconfirmed.update(target.name for target in targets)
        self.recorder.expect(targets, self.now)
        self._sent_at = self.now
        self.fleet.edit(Edit(add=targets))

    def _is_over(self, status: Status) -> bool:
        self._unconfirmed.difference_update(target.name for target in status.targets)
        is_over = self._end.is_over(status, self.fleet.matcher.committed.dispatch, self.fleet.now)
        is_overdue = self.now - self._sent_at > self.fleet.scenario.deadline
        is_expecting = self._scheduled or (self._unconfirmed and not is_overdue)
        if any(self._works_out_of_reach(name, status) for name in self.fleet.robots):
            self._unheard_work_at = self.now
        may_come_back = self.now - self._unheard_work_at < _COMING_BACK
        return self._end.has_stalled or (is_over and not (is_expecting or may_come_back))

    def _works_out_of_reach(self, name: str, status: Status) -> bool:
        told, visit = status.robots.get(name), self.fleet.robots[name].executor.visit
        if not (told and told.state is Activity.ABSENT and visit):
            return False
        is_dwelling = 0 < visit.dwell_left(self.fleet.clock(name)) < math.inf
        return visit.stage is Stage.DRIVING or (visit.stage is Stage.ARRIVED and is_dwelling)

    def _take_events(self) -> bool:
        published, self._read = self.fleet.events[self._read :], len(self.fleet.events)
        released = []
        for time, number, heard in published:
            if (number, heard) not in self._heard:
                self._heard.add((number, heard))
                event = TimedEvent(**vars(heard), number=number, time=round(time - self._origin, 3))
                self.events.append(event)
                self._take(event)
                released += [event.target] if event.event is EventKind.RELEASED else []
        self._reassignments += sum(map(self.recorder.is_open, released))
        return bool(published)

    def _take(self, event: TimedEvent) -> None:
        name, kind = event.target or "", event.event
        self._unconfirmed.discard(name)
        if kind is EventKind.REJECTED:
            raise InputError(f"the fleet has rejected a target: {event.reason}")
        if kind is EventKind.DONE and event.robot:
            team = self._teams.setdefault(name, [])
            team.append(event.robot)
            target = self.recorder.targets.get(name)
            if target is None or len(team) >= target.demand:
                self._done[name] = tuple(self._teams.pop(name))
                self.recorder.close(name, event.time, is_done=True)
                self.on_done(event)
        elif kind is EventKind.DROPPED or (kind is EventKind.FAILED and not event.robot):
            self._failed[name] = event.reason
            self.recorder.close(name, event.time)
        elif kind is EventKind.REMOVED:
            self.recorder.close(name, event.time)


def _as_driven(scenario: Scenario) -> Scenario:
    """As in `run`, robots can stand only where the follower could, unless Nav2 is to drive them."""
    robots = tuple(
        robot
        if robot.wiring.goal_action or not robot.position
        else replace(robot, wiring=replace(robot.wiring, follower=True))
        for robot in scenario.robots
    )
    return replace(scenario, robots=robots)


def require_an_end(targets: Iterable[Target], duration: str) -> None:
    """Refuse a shift that would go on for ever. `duration` names what the caller can give."""
    for target in targets:
        if target.repeat is not None:
            raise InputError(
                f"'{target.name}' repeats, so the shift would never end: give {duration}"
            )
