"""A robot's side of the matching. It takes messages and its own time, and returns messages."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from glmm_matching.arrays import Array, to_wire_precision
from glmm_matching.matching.costs import Costs, spread
from glmm_matching.matching.messages import (
    IDLE,
    Answer,
    Decision,
    Memory,
    Orders,
    Probe,
    Recall,
    Report,
    Task,
    Trial,
)
from glmm_matching.matching.paper_form import PaperForm
from glmm_matching.matching.price_form import PriceForm
from glmm_matching.radio.edge import PERIOD, Pulse
from glmm_matching.radio.links import Links
from glmm_matching.radio.wave import LARGEST_NUMBER, Wave
from glmm_matching.scenario.model import RobotSpec

_FORMS: dict[str, type[PriceForm | PaperForm]] = {"fast": PriceForm, "paper": PaperForm}
_ANSWERS_KEPT = 4
"""Each report repeats the last answers, in case the reports before it were lost."""


class Robot:
    def __init__(
        self,
        spec: RobotSpec,
        neighbours: Sequence[str],
        boot: int,
        preset: str = "fast",
        period: float = PERIOD,
    ) -> None:
        self.name = spec.name
        self.costs = Costs(spec)
        self.links = Links(neighbours, boot)
        self.task: Task | None = None
        self._boot, self._preset, self._period = boot, preset, period
        self._decision: Decision | None = None
        self._pulse = Pulse()
        self._reports = 0
        self._row: Array | None = None
        self._form: PriceForm | PaperForm | None = None
        self._answers: deque[Answer] = deque(maxlen=_ANSWERS_KEPT)
        self._is_informed = False

    def tick(self, now: float) -> tuple[dict[str, Wave], Report | None]:
        """Return the waves to send, by neighbour, and a report if one is due."""
        if self._form is None or self.task is None:
            waves = self.links.heartbeats(now)
        else:
            form, members = self._form, self.task.members
            h = form.step_length(self._period, self._hop())
            waves = self.links.step(form.agent, form, h, now, members, form.scale)
        return waves, self._report(now) if self._pulse.is_due(now) else None

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        agent, scale = (self._form.agent, self._form.scale) if self._form else (None, 1.0)
        self._is_informed |= self.links.receive(neighbour, wave, now, agent, scale)

    def on_orders(self, orders: Orders, now: float) -> Report | None:
        match orders:
            case Task() if orders.epoch > self.links.epoch:
                self._open(orders)
            case Probe() if self.task and orders.epoch == self.task.epoch:
                if self._follow(orders, self.task):
                    return self._report(now)
            case Probe():
                self.links.dropped["epoch"] += 1
            case Decision() if orders.task.epoch > self._decided:
                self._close(orders)
                return self._report(now)
            case Recall(self.name) if self.task:
                return self._report(now, Memory(self.task, self._decision))
        return None

    @property
    def holds_costs(self) -> bool:
        """Say whether the row for the current task is fixed, so that no pose can change it."""
        return self._row is not None

    @property
    def _decided(self) -> int:
        return self._decision.task.epoch if self._decision else 0

    def _hop(self) -> float:
        # A wave waits for half a period, on average, until its receiver steps.
        return max(self.links.mean_delay() + self._period / 2, self._period)

    def _open(self, task: Task) -> None:
        if self.task is None or self.task.costs_epoch != task.costs_epoch:
            self._row = None
        self.task, self.links.epoch = task, task.epoch
        self.costs.aim(task.targets)
        self._form = None
        self._answers.clear()
        # Until a neighbour's wave has entered them, prices and shares mirror the costs alone.
        self._is_informed = len(task.members) == 1

    def _close(self, decision: Decision) -> None:
        if decision.task.epoch > self.links.epoch:
            self._open(decision.task)
        if decision.task.epoch == self.links.epoch:
            self._form = None
            self._answers.clear()
        self._decision = decision

    def _follow(self, probe: Probe, task: Task) -> bool:
        """Act on a probe, and say whether it is this robot's to answer."""
        if task.members.get(self.name) != self._boot or self._decided == task.epoch:
            return False
        if not _fits(probe, task):
            self.links.dropped["length"] += 1
            return False
        if self._row is None:
            if self.costs.waiting:
                return True
            self._row = self.costs.row()
        member = list(task.members).index(self.name)
        if self._form is None and probe.scale and probe.start.size:
            form, degree = _FORMS[self._preset], len(self.links.ends)
            self._form = form(task, member, self._row, degree, probe.scale, probe.start)
        elif self._form is not None and probe.scale not in (0, self._form.scale):
            self._form.rescale(probe.scale)
        answered = {answer.trial for answer in self._answers}
        self._answers.extend(
            _answer(trial, self._row, trial.choices[member])
            for trial in probe.trials
            if trial.number not in answered
        )
        return True

    def _report(self, now: float, memory: Memory | None = None) -> Report:
        self._pulse.postpone(now)
        self._reports += 1
        prices = np.zeros(0)
        shares: tuple[tuple[int, float], ...] = ()
        if self._form and self.task and self._is_informed:
            prices = to_wire_precision(self._form.prices(), self._form.scale)
            shares = _coarse(self._form.shares(), len(self.task.members))
        is_settled = self._decided == self.links.epoch
        ends = self.links.ends.items()
        return Report(
            robot=self.name,
            boot=self._boot,
            sequence=self._reports,
            epoch=self.links.epoch,
            decided=self._decided,
            waiting=self._waiting(),
            costs_changed=is_settled and self._has_new_costs(),
            links={name: round(end.loss, 2) for name, end in ends if end.is_up(now)},
            hop=round(self._hop(), 3),
            spread=0.0 if self._row is None or self._form else spread(self._row),
            prices=prices,
            shares=shares,
            answers=tuple(self._answers),
            memory=memory,
        )

    def _waiting(self) -> str:
        if self._preset == "paper" and self._row is not None and np.isinf(self._row).any():
            return f"the paper preset cannot take the closed targets of {self.name}"
        return self.costs.waiting

    def _has_new_costs(self) -> bool:
        return self._row is not None and self.costs.differs_from(self._row)


def _fits(probe: Probe, task: Task) -> bool:
    targets = len(task.targets)
    return (
        (probe.scale == 0 or probe.scale >= 1 / LARGEST_NUMBER)
        and probe.start.size in (0, targets + 1)
        and all(
            len(trial.choices) == len(task.members) > 0
            and IDLE <= min(trial.choices) <= max(trial.choices) < targets
            and all(prices.size == targets for prices in trial.prices)
            for trial in probe.trials
        )
    )


def _answer(trial: Trial, row: Array, choice: int) -> Answer:
    cost = 0.0 if choice == IDLE else float(row[choice])
    is_open = row < math.inf
    asked = trial.prices if is_open.any() else ()
    floors = tuple(float((row - prices).min()) for prices in asked)
    reach = float(asked[0][is_open].max()) if asked else None
    return Answer(trial.number, cost if cost < math.inf else None, floors, reach)


def _coarse(z: Array, robots: int) -> tuple[tuple[int, float], ...]:
    # Even a tie among all robots or all targets leaves its shares above this.
    support = np.flatnonzero(z >= 0.2 / max(z.size + 1, robots))
    return tuple((k, float(f"{min(z[k], 1.0):.0e}")) for k in support.tolist())
