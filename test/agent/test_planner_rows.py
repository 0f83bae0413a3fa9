"""Costs from a user's planner, which may be slow."""

import math

import numpy as np
import pytest
from cases import on_a_map
from virtual import Watched

from glmm_matching.agent.planner_rows import PlannerRows
from glmm_matching.errors import InputError

DATA = on_a_map([[0, 0], [9, 0]], [[0, 1], [9, 1]], ros={"cost_topic": "costs"})


class Planner:
    """Answers with distances, one request at a time."""

    def __init__(self, fleet, name, latency, echoes=False, skips=False, streams=False):
        self.fleet, self.name, self.latency = fleet, name, latency
        self.echoes, self.skips, self.streams = echoes, skips, streams
        self.queue, self.last, self.is_busy = [], (0, None), False
        self.poll()

    def poll(self):
        rows = self.fleet.robots[self.name].costs.planner
        if rows.request != self.last[0]:
            self.last = rows.request, rows.shown
            self.queue = [self.last] if self.skips else [*self.queue, self.last]
        if not self.is_busy and (self.queue or (self.streams and self.last[1])):
            self.is_busy = True
            self.fleet.schedule(self.latency, self.answer, *(self.queue or [self.last]).pop(0))
        self.fleet.schedule(0.02, self.poll)

    def answer(self, request, targets):
        self.is_busy = False
        row = [math.dist(self.fleet.positions[self.name], t.position) for t in targets]
        rows = self.fleet.robots[self.name].costs.planner
        rows.give(row, self.fleet.clock(self.name), request if self.echoes else None)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "kind",
    [{}, {"skips": True}, {"echoes": True, "skips": True}, {"skips": True, "streams": True}],
    ids=str,
)
def test_a_late_row_is_never_taken_for_newer_targets(kind, seed):
    rng, fleet = np.random.default_rng(seed), Watched(DATA)
    for name in fleet.robots:
        Planner(fleet, name, rng.uniform(0.1, 0.8 if kind.get("streams") else 8), **kind)
    fleet.next_result()
    for _ in range(6):
        wanted = [(x, y, 0.0) for x, y in rng.uniform(-20, 20, (2, 2)).tolist()]
        fleet.set_targets(wanted)
        fleet.run(float(rng.choice([0.4, 1, 3])))
    fleet.wait(lambda: set(fleet.results[-1].goals.values()) == set(wanted))
    for result in fleet.results:
        truth = sum(math.dist(fleet.positions[name], goal) for name, goal in result.goals.items())
        assert result.cost == pytest.approx(truth)


def test_a_planners_costs_are_awaited_used_and_followed():
    fleet = Watched(DATA)
    fleet.run(3)
    assert "no costs from r2 on /r2/costs" in fleet.status().awaited
    for first, target in (([5, 1], "t2"), ([1, math.inf], "t1")):
        for name, row in (("r1", first), ("r2", [2, 2])):
            fleet.robots[name].costs.planner.give(row, fleet.clock(name))
        assert fleet.next_result(is_checked=False).assignment["r1"] == target


def test_a_cost_that_is_no_number_is_named():
    with pytest.raises(InputError, match="cost 2 is nan"):
        PlannerRows().give([1, math.nan], 0.0)
