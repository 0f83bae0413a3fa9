"""This package on one case, with every message counted."""

import math
import time

from benchmarks.cases import Case, Run, cost_matrix, true_gap
from glmm_matching.matching import codec
from glmm_matching.matching.messages import Report, Task
from glmm_matching.radio.wave import Wave
from glmm_matching.sim.fleet import Fleet, Message


def wire_size(message: Message) -> int:
    return message.encode().nbytes if isinstance(message, Wave) else len(codec.encode(message))


class Meter:
    """Runs from the matcher's first task until every robot holds the decision."""

    def __init__(self, fleet: Fleet) -> None:
        self.opened_at = math.inf
        self.bytes = 0
        self.step_times: list[float] = []
        self._fleet, self._undecided = fleet, set(fleet.robots)
        self._last: tuple[Message | None, int] = None, 0
        fleet.tap = self._count
        # One robot stands for all: timing each would slow a large fleet's run.
        robot = next(iter(fleet.robots.values()))
        self._tick, robot.tick = robot.tick, self._timed_tick

    def is_done(self) -> bool:
        return not self._undecided

    def _count(self, sender: str, receiver: str, message: Message) -> None:
        if isinstance(message, Task):
            self.opened_at = min(self.opened_at, self._fleet.now)
        elif isinstance(message, Report) and message.decided:
            self._undecided.discard(sender)
        if self._fleet.now >= self.opened_at:
            if message is not self._last[0]:  # an order goes to each robot in turn
                self._last = message, wire_size(message)
            self.bytes += self._last[1]

    def _timed_tick(self, now: float) -> tuple[dict[str, Wave], Report | None]:
        started = time.process_time()
        waves, report = self._tick(now)
        if any(wave.values.size for wave in waves.values()):
            self.step_times.append(time.process_time() - started)
        return waves, report


def run(case: Case) -> Run:
    scenario = case.scenario()
    fleet = Fleet(scenario)
    meter = Meter(fleet)
    is_done = fleet.run(scenario.solver.timeout, until=meter.is_done)
    decision = fleet.matcher.decision
    return Run(
        fleet.now - meter.opened_at if is_done else math.inf,
        true_gap(cost_matrix(scenario), decision.result.cost) if decision else math.inf,
        meter.bytes / case.robots,
        sum(meter.step_times) / len(meter.step_times) if meter.step_times else 0.0,
    )
