"""Checks each robot's costs, and each decision against the central optimum."""

import math
from collections import Counter, defaultdict

import numpy as np
from cases import cost_of, optimum

from glmm_matching.agent.costs import DEAD_BAND
from glmm_matching.protocol.problem import IDLE


class DecisionOracle:
    def __init__(self, fleet):
        self.fleet = fleet
        self.decisions = 0
        self._rows, self._seen_rows = defaultdict(dict), {}

    def after_event(self):
        for name, robot in self.fleet.robots.items():
            row = robot.worker.row
            if row is not None and row is not self._seen_rows.get(name):
                self._seen_rows[name] = row
                self._note_row(robot)

    def on_written(self, state, before):
        """Check a dispatch state that a matcher has just written."""
        places = Counter((each.target, each.place) for each in state.table.assignments.values())
        assert max(places.values(), default=0) <= 1
        if state.decision is not before.decision:
            self._check_decision(state.decision)

    def _note_row(self, robot):
        problem, here = robot.state.dispatch.problem, self.fleet.positions[robot.name]
        spec = next(spec for spec in self.fleet.scenario.robots if spec.name == robot.name)
        for cost, target in zip(robot.worker.row, problem.targets, strict=True):
            if abs(math.dist(here, target.position) - spec.range) > DEAD_BAND:
                assert np.isclose(cost, cost_of(spec, here, target), rtol=0, atol=DEAD_BAND)
        row = robot.worker.row.copy()
        kept = problem.formulation.kept
        for k, record in enumerate(problem.records):
            is_pinned_apart = kept.get(robot.name) != k and (
                robot.name in kept or k in kept.values()
            )
            if robot.name in record.banned or is_pinned_apart:
                row[k] = math.inf
        self._rows[problem.formulation.costs_epoch][robot.name] = row

    def _check_decision(self, decision):
        """It is a largest matching of its members that serves the urgent, within its gap."""
        problem, certificate, formulation = (
            decision.problem,
            decision.certificate,
            decision.problem.formulation,
        )
        rows = self._rows[formulation.costs_epoch]
        costs = np.array([rows[name] for name in formulation.members])
        demands = [target.demand for target in problem.targets]
        most, least = optimum(costs, demands, formulation.urgent)
        filled = Counter(k for k in certificate.choices if k != IDLE)
        paid = math.fsum(
            row[k] for row, k in zip(costs, certificate.choices, strict=True) if k != IDLE
        )
        assert filled.total() == most
        assert all(filled[k] <= demands[k] for k in filled)
        assert all(filled[k] == demands[k] for k in formulation.urgent)
        assert certificate.cost == paid
        assert paid - least <= certificate.gap + 1e-12
        assert certificate.gap <= self.fleet.scenario.solver.tolerance * paid + 1e-6
        self.decisions += 1
