"""A general problem as the nodes run it: on a bad radio in virtual time, and on ROS 2."""

import heapq
import random
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from glmm_matching.agent.convex import ConvexAgent
from glmm_matching.errors import BadMessageError
from glmm_matching.glmm import Gains, Linear, Problem, Quadratic, Status
from glmm_matching.glmm.solver.local_solver import LocalSolver
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave

NEIGHBOURS = {"a": "bd", "b": "ac", "c": "bd", "d": "ac"}
PERIOD = 0.1


def part(wish, unit=1.0):
    """With wishes of 1 to 4 the optimum is (2, 2), as z₁ ≤ 2 binds and z₂ follows it."""
    return Problem(
        2,
        Quadratic(np.diag([1, 0]) / unit**2, [-wish / unit, 0]),
        [Linear([1, 0], -2 * unit)] if wish == 1 else [],
        [Linear([1, -1])] if wish == 3 else [],
    )


class LossyRing:
    """A ring whose messages are late, out of order, and often lost."""

    def __init__(self, seed, gains=None, unit=1.0):
        self.random, self.gains, self.unit = random.Random(seed), gains, unit
        self.now, self.in_flight, self.order = 0.0, [], count()
        self.solvers, self.agents, self.links, self.cut, self.sent = {}, {}, {}, set(), []

    def boot(self, name, wish=None):
        problem = part(wish or "abcd".index(name) + 1, self.unit)
        self.solvers[name] = LocalSolver(name, NEIGHBOURS[name], problem, self.gains)
        self.links[name] = Edges(NEIGHBOURS[name], next(self.order))
        self.agents[name] = ConvexAgent(self.solvers[name], self.links[name], PERIOD)

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / PERIOD)):
            self.now += PERIOD
            while self.in_flight and self.in_flight[0][0] <= self.now:
                *_, sender, receiver, data = heapq.heappop(self.in_flight)
                if receiver in self.agents:
                    self.agents[receiver].receive(sender, Wave.decode(data), self.now)
            for sender, agent in self.agents.items():
                for receiver, wave in agent.tick(self.now).items():
                    self.sent.append(wave)
                    if self.random.random() > 0.2 and {sender, receiver} != self.cut:
                        due = (self.now + self.random.uniform(0.1, 0.3), next(self.order))
                        heapq.heappush(self.in_flight, (*due, sender, receiver, wave.encode()))
            if until():
                return

    def settles_at(self, value):
        self.run(300, until=lambda: all(solver.status for solver in self.solvers.values()))
        for solver in self.solvers.values():
            assert solver.status is Status.CONVERGED
            assert solver.x[0] / self.unit == pytest.approx(value, abs=1e-5)


def fleet(seed, names="abcd", **options):
    ring = LossyRing(seed, **options)
    for name in names:
        ring.boot(name)
    return ring


@pytest.mark.parametrize(
    "options", [{"unit": 1e4}, {"gains": Gains(gamma_mu=4)}], ids=["scaled", "given"]
)
def test_a_fleet_converges_and_then_sends_only_heartbeats(options):
    ring = fleet(0, **options)
    ring.settles_at(2)
    ring.run(3)
    ring.sent.clear()
    ring.run(12)
    assert 0 < len(ring.sent) <= 2 * 12 * 8
    assert max(wave.encode().size for wave in ring.sent) <= 14
    assert not any(wave.values.size for wave in ring.sent)


def test_a_cut_edge_does_not_matter_but_a_missing_agent_does():
    ring = fleet(1, "abc")
    ring.cut = {"a", "d"}
    ring.run(50)
    assert ring.solvers["b"].x == pytest.approx([2, 2], abs=0.1)
    assert not any(solver.status for solver in ring.solvers.values())
    ring.boot("d")
    ring.settles_at(2)


@pytest.mark.parametrize("name", "ab")
def test_an_agent_that_restarts_with_another_problem_wakes_the_fleet(name):
    ring = fleet(2)
    ring.run(5)
    ring.boot(name)
    ring.settles_at(2)
    ring.boot(name, wish=-6)
    ring.settles_at((10 - ("abcd".index(name) + 1) - 6) / 4)


def test_notes_that_do_not_fit_are_counted_and_do_no_harm():
    ring = fleet(3)
    ring.run(4)
    wave, newer = ring.sent[-1], [9, 9, 0, 0, 0]
    notes = [
        [],
        [*newer, 99],
        [*newer, 2, 1, 1],
        [*newer, 11, 0, 7, *[0] * 9],
        [*newer, 17] + [0] * 17,
    ]
    for note in notes:
        ring.agents["a"].receive("b", replace(wave, note=np.array(note, dtype=float)), ring.now)
    assert ring.links["a"].dropped["note"] == len(notes)
    assert ring.agents["a"].mismatched == {"b"}
    with pytest.raises(BadMessageError, match="length"):
        Wave.decode([*wave.encode()[:-1], 1e6])
    ring.settles_at(2)
    assert not ring.agents["a"].mismatched


FILE = """
from glmm_matching.glmm import Problem, Quadratic

def problem(robot):
    return Problem(1, Quadratic([[1e-6]], [-{"a": 1, "b": 3}[robot]]))
"""


def test_nodes_say_that_they_have_converged_and_go_quiet(rig, tmp_path):
    from std_msgs.msg import Bool, Float64MultiArray

    from glmm_matching.ros.bringup.fleet import problem_nodes
    from glmm_matching.ros.common import qos
    from glmm_matching.scenario.load import load_scenario

    (path := tmp_path / "mine.py").write_text(FILE)
    robots = [{"name": name, "position": [0, 0]} for name in "ab"]
    scenario = load_scenario({"robots": robots, "targets": [], "network": {"delay": 0}})
    rig.host(problem_nodes(scenario, str(path)))
    diagnostics = rig.record_diagnostics()
    flags = [rig.record(Bool, f"/{name}/converged") for name in "ab"]
    estimates = rig.record(Float64MultiArray, "/a/estimate")
    waves = rig.record(Float64MultiArray, "/glmm/waves/a/b", qos.NEWEST)
    rig.wait(lambda: all(heard and heard[-1].data for heard in flags))
    rig.wait(lambda: diagnostics.get("glmm: a", {}).get("state") == "converged")
    rig.wait_for_more(waves, 1)
    published = len(estimates)
    rig.wait_for_more(waves, 2)
    assert [Wave.decode(wave.data).values.size for wave in waves[-2:]] == [0, 0]
    assert len(estimates) == published
    assert list(estimates[-1].data) == pytest.approx([2e6], rel=1e-8)
