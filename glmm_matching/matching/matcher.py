"""The matcher's side. It takes reports and its own time, and returns orders."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from glmm_matching.errors import InputError
from glmm_matching.matching.messages import IDLE, Decision, Memory, Orders, Recall, Report, Task
from glmm_matching.matching.result import Result, State, Status
from glmm_matching.matching.roster import Roster
from glmm_matching.matching.search import Guess, Phase, Search
from glmm_matching.matching.targets import digest, identify
from glmm_matching.radio.edge import SILENCE_TIMEOUT, Pulse
from glmm_matching.scenario.limits import MAX_COORDINATE, MAX_TARGETS
from glmm_matching.scenario.model import Point, Solver, Target

_BOOTS = 2**20
"""An epoch is a count times this, plus the boot number, so two matchers never share one."""


class Matcher:
    def __init__(
        self,
        robots: Sequence[str],
        targets: Sequence[Target],
        solver: Solver,
        boot: int,
        has_cost_matrix: bool = False,
    ) -> None:
        self.targets = self._given = tuple(targets)
        self.decision: Decision | None = None
        """The newest certified assignment. It stands until the next one."""
        self.dropped: Counter[str] = Counter()
        self._solver, self._boot, self._has_cost_matrix = solver, boot % _BOOTS, has_cost_matrix
        self._roster = Roster(robots)
        self._search: Search | None = None
        self._prices: dict[str, float] = {}
        self._last_shares: dict[str, dict[str, float]] = {}
        self._newest_epoch = 0
        self._first_heard_at: float | None = None
        self._has_caught_up = False
        self._early_positions: list[Point] | None = None
        self._reminder = Pulse()

    def set_targets(self, positions: Sequence[Point]) -> None:
        """Replace the targets. The next tick acts on it, so a burst opens one problem."""
        if len(positions) > MAX_TARGETS:
            raise InputError(f"{len(positions)} targets are more than the limit of {MAX_TARGETS}")
        for number, position in enumerate(positions, 1):
            if not all(abs(axis) <= MAX_COORDINATE for axis in position):
                raise InputError(f"target {number} is at {position}, which is no position")
        self.targets = self._identified(positions)
        if not self._has_caught_up:
            self._early_positions = list(positions)

    def tick(self, now: float) -> list[Orders]:
        if not self._has_caught_up and (recall := self._catch_up(now)) is not None:
            return recall
        if members := self._members_for_new_task(now):
            self._open(members, now)
        return self._orders(now)

    def on_report(self, report: Report, now: float) -> list[Orders]:
        if reason := self._flaw(report):
            self.dropped[reason] += 1
            return []
        if not self._roster.record(report, now):
            self.dropped["stale"] += 1
            return []
        self._newest_epoch = max(self._newest_epoch, report.epoch)
        if self._first_heard_at is None:
            self._first_heard_at = now
        if report.memory and not self._has_caught_up:
            self._inherit(report.memory)
        search = self._search
        if search is None or not _takes_part(report, search.task) or not search.hear(report, now):
            return []
        task = search.task
        if search.phase is Phase.ABANDONED:
            self._search = search.retry(self._next_epoch())
        elif search.phase is Phase.CERTIFIED:
            self._prices = {t.name: v for t, v in zip(task.targets, search.prices, strict=True)}
            self._search, self._last_shares = None, _named_shares(search)
            # A decision on targets that have just been replaced would send robots astray.
            if task.targets == self.targets:
                self.decision = Decision(task, self._result(search, now))
                return [self.decision]
        return self._orders(now)

    def status(self, now: float) -> Status:
        search, cut_off = self._search, self._roster.cut_off(now)
        awaited = self._roster.awaited(now)
        if refusal := self._refusal(len(self._roster.connected(now))):
            awaited.append(refusal)
        best, shares = Result(), {}
        if search:
            is_overdue = now - search.opened_at > self._solver.timeout
            state = State.OVERDUE if is_overdue else State.SOLVING
            best, shares = self._result(search, now), _named_shares(search)
        elif self.decision and self.decision.task.targets == self.targets:
            state, best, shares = State.CERTIFIED, self.decision.result, self._last_shares
        else:
            state = State.WAITING
        # At the start, links need a while to come up.
        is_whole = len(self._roster.alive(now)) == len(self._roster.robots)
        has_begun = search or self.decision or (is_whole and self._waited(now) > SILENCE_TIMEOUT)
        return Status(
            state=State.SPLIT if cut_off and has_begun else state,
            awaited=tuple(awaited),
            cut_off=tuple(cut_off),
            epoch=self._newest_epoch,
            targets=self.targets,
            best=best,
            shares=shares,
            links={report.robot: report.links for report in self._roster.heard(now)},
        )

    def _waited(self, now: float) -> float:
        """Return the seconds since the first report."""
        return 0.0 if self._first_heard_at is None else now - self._first_heard_at

    def _identified(self, positions: Sequence[Point]) -> tuple[Target, ...]:
        # A new target must not take over the forbidden pairs or the robot of an old one.
        known = self._given + (self.decision.task.targets if self.decision else ())
        targets = identify(positions, self.targets, (target.name for target in known))
        if self._has_cost_matrix and {t.name for t in targets} - {t.name for t in self._given}:
            raise InputError("the scenario's cost matrix has no column for a new target")
        return targets

    def _flaw(self, report: Report) -> str | None:
        if report.robot not in self._roster.robots:
            return "robot"
        if self._search and _takes_part(report, self._search.task):
            count = len(self._search.task.targets)
            if report.prices.size not in (0, count):
                return "length"
            if not all(0 <= target < count and share > 0 for target, share in report.shares):
                return "value"
        return None if report.hop > 0 else "value"

    def _catch_up(self, now: float) -> list[Orders] | None:
        """Learn whether an earlier matcher has left work behind. Return None once that is known."""
        heard = self._roster.heard(now)
        if not heard:
            return []
        if len(heard) < len(self._roster.robots) and self._waited(now) < SILENCE_TIMEOUT:
            return []
        best_informed = max(heard, key=lambda report: (report.epoch, report.decided))
        if best_informed.epoch:
            return [Recall(best_informed.robot)]
        self._has_caught_up = True
        return None

    def _inherit(self, memory: Memory) -> None:
        self._has_caught_up = True
        decision = memory.decision
        if decision and decision.result.assignment.keys() == set(self._roster.robots):
            self.decision = decision
        if memory.task.source == digest(self._given):
            own, self.targets = self.targets, memory.task.targets
            if self._early_positions is not None:
                self.targets = (
                    own if self._has_cost_matrix else self._identified(self._early_positions)
                )

    def _members_for_new_task(self, now: float) -> dict[str, int] | None:
        """Return who should solve a new task, if one is needed and can be solved."""
        roster = self._roster
        connected = roster.connected(now)
        is_whole = len(connected) == len(roster.robots)
        may_shrink = self.decision is not None or self._waited(now) >= self._solver.patience
        if not connected or not (is_whole or may_shrink) or self._refusal(len(connected)):
            if self._search and self._search.task.targets != self.targets:
                self._search = None
            return None
        members = {name: roster.reports[name].boot for name in roster.robots if name in connected}
        task = self._search.task if self._search else self.decision.task if self.decision else None
        if task is None or task.targets != self.targets or task.epoch < self._newest_epoch:
            return members
        if self._search:
            return None if members == task.members else members
        # A decision outlives a restart or a split: its robots are still on their way.
        is_covered = members.keys() <= task.members.keys() <= set(roster.alive(now))
        reports = (roster.reports[name] for name in members)
        has_new_costs = any(r.costs_changed and r.epoch == task.epoch for r in reports)
        return None if is_covered and not has_new_costs else members

    def _refusal(self, robots: int) -> str:
        if self._solver.preset != "paper" or robots in (0, len(self.targets)):
            return ""
        return f"the paper preset cannot take {robots} robots for {len(self.targets)} targets"

    def _next_epoch(self) -> int:
        self._newest_epoch = (self._newest_epoch // _BOOTS + 1) * _BOOTS + self._boot
        return self._newest_epoch

    def _open(self, members: dict[str, int], now: float) -> None:
        targets = self.targets
        places = min(len(members), sum(target.demand for target in targets))
        epoch = self._next_epoch()
        task = Task(epoch, epoch, members, targets, places, digest(self._given))
        held = self.decision.result.assignment if self.decision else {}
        index: dict[str | None, int] = {target.name: k for k, target in enumerate(targets)}
        standing, taken = [], Counter[int]()
        for name in members:
            choice = index.get(held.get(name), IDLE)
            taken[choice] += 1
            standing.append(
                IDLE if choice == IDLE or taken[choice] > targets[choice].demand else choice
            )
        highest = max(self._prices.values(), default=0.0)
        prices = np.array([self._prices.get(target.name, highest) for target in targets])
        guess = Guess(prices, tuple(standing))
        self._search = Search(task, self._solver, guess.choices, guess, now)

    def _orders(self, now: float) -> list[Orders]:
        heard = self._roster.heard(now)
        orders: list[Orders] = []
        if self._search:
            task = self._search.task
            if any(report.epoch < task.epoch for report in heard):
                orders.append(task)
            orders.append(self._search.probe(now))
        decision = self.decision
        is_news = decision and any(report.decided < decision.task.epoch for report in heard)
        if decision and is_news and self._reminder.is_due(now):
            orders.append(decision)
        return orders

    def _result(self, search: Search, now: float) -> Result:
        task, elapsed = search.task, round(now - search.opened_at, 3)
        absent = tuple(name for name in self._roster.robots if name not in task.members)
        if search.choices is None:
            return Result(unserved=tuple(t.name for t in task.targets), time=elapsed, absent=absent)
        pairs = zip(task.members, search.choices, strict=True)
        chosen = {name: task.targets[choice] for name, choice in pairs if choice != IDLE}
        filled = Counter(target.name for target in chosen.values())
        return Result(
            assignment={r: chosen[r].name if r in chosen else None for r in self._roster.robots},
            unserved=tuple(t.name for t in task.targets if filled[t.name] < t.demand),
            cost=search.cost,
            gap=search.gap,
            certified=search.phase is Phase.CERTIFIED,
            time=elapsed,
            goals={name: target.position for name, target in chosen.items() if target.position},
            absent=absent,
        )


def _takes_part(report: Report, task: Task) -> bool:
    return report.epoch == task.epoch and task.members.get(report.robot) == report.boot


def _named_shares(search: Search) -> dict[str, dict[str, float]]:
    targets = search.task.targets
    return {
        name: {targets[k].name: float(row[k]) for k in np.flatnonzero(row)}
        for name, row in zip(search.task.members, search.z, strict=True)
    }
