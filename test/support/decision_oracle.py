"""Checks each robot's costs, and each decision against the central optimum."""

import math
from collections import Counter, defaultdict

import numpy as np
from cases import cost_of, optimum

from glmm_matching.agent.costs import DEAD_BAND
from glmm_matching.protocol.problem import IDLE
from glmm_matching.targets.table import is_for_a_team


class DecisionOracle:
    """Watches the rows that robots work out, and the states that matchers write."""

    def __init__(self, fleet):
        self.fleet = fleet
        self.decisions = 0
        self._rows, self._seen_rows = defaultdict(dict), {}
        self._surveys, self._lists = defaultdict(dict), {}

    def after_event(self):
        for machine, robot in self.fleet.robots.items():
            row = robot.worker.bidder.row
            if row is not None and row is not self._seen_rows.get(machine):
                self._seen_rows[machine] = row
                self._note_row(machine, robot)

    def on_written(self, state, before):
        """Check a dispatch state that a matcher has just written."""
        table = state.table
        held = [each for robot in table.assignments for each in table.plan(robot)]
        assert max(Counter((each.target, each.place) for each in held).values(), default=0) <= 1
        assert all(table.records[each.target].opens_at is None for each in held)
        assert table.queues.keys() <= table.assignments.keys()
        for robot, load in before.table.assignments.items():
            old, new = before.table.records[load.target], table.records.get(load.target)
            if load.stop and new and (new.origin, new.round) == (old.origin, old.round):
                assert table.assignments[robot].target == load.target, "a load has left its robot"
        if state.problem and (survey := state.problem.formulation).shortlist:
            self._lists.setdefault((survey.counts, str(survey.kept)), table)
        if state.decision and _epoch(state.decision) != _epoch(before.decision):
            self._check_decision(state.decision, table)

    def _note_row(self, machine, robot):
        problem, bidder = robot.state.dispatch.problem, robot.worker.bidder
        formulation, survey, name = problem.formulation, bidder.survey, robot.name
        if formulation.shortlist:
            self._check_costs(machine, robot, survey.targets, survey.row)
            self._surveys[formulation.costs_epoch][name] = survey
        elif survey is None:
            self._check_costs(machine, robot, problem.targets, bidder.row)
        row = bidder.row.copy()
        row[problem.barred(name)] = math.inf
        self._rows[formulation.costs_epoch][name] = row

    def _check_costs(self, machine, robot, targets, row):
        """They are distances from where the robot can next set out, plus the time until then."""
        costs = robot.worker.costs
        spec, start, power = costs.spec, costs.start, 2 if costs.is_squared else 1
        here, slack = self.fleet.positions[machine], DEAD_BAND + start.advance
        formulation = robot.state.dispatch.problem.formulation
        if robot.name in formulation.kept or formulation.survey:
            here = start.position or here
        for cost, target in zip(row ** (1 / power), targets, strict=True):
            if abs(math.dist(here, target.position) - spec.range) > slack:
                expected = cost_of(spec, here, target) + start.delay
                assert cost == expected or abs(cost - expected) <= slack + 1e-9

    def _check_decision(self, decision, table):
        """It is a largest matching of its bidders that serves the urgent, within its gap."""
        problem, certificate = decision.problem, decision.certificate
        formulation, targets = problem.formulation, problem.targets
        self.decisions += 1
        if not targets:
            assert (set(certificate.choices) - {IDLE}, certificate.cost) == (set(), 0)
            return
        costs = np.array([self._rows[formulation.costs_epoch][name] for name in problem.bidders])
        demands = problem.demands()
        most, least = optimum(costs, demands, formulation.urgent)
        filled = Counter(k for k in certificate.choices if k != IDLE)
        pairs = zip(costs, certificate.choices, strict=True)
        paid = math.fsum(row[k] for row, k in pairs if k != IDLE)
        assert filled.total() == most
        assert all(filled[k] <= demands[k] for k in filled)
        assert all(filled[k] == demands[k] for k in formulation.urgent)
        assert certificate.cost == paid
        assert paid - least <= certificate.gap + 1e-12
        assert certificate.gap <= self.fleet.scenario.solver.tolerance * paid + 1e-6
        if formulation.survey and not (formulation.barred or formulation.urgent):
            self._check_whole_list(problem, table, paid - certificate.gap, most)

    def _check_whole_list(self, problem, table, bound, filled):
        """No matching is better for using targets that the shortlists left out."""
        formulation = problem.formulation
        surveys = self._surveys[formulation.survey]
        first = self._lists[formulation.counts, str(formulation.kept)]
        loads = {each.target for each in first.assignments.values() if each.stop}
        rows = [dict(zip(surveys[r].targets, surveys[r].row, strict=True)) for r in problem.bidders]
        level = min(target.priority for target in problem.targets)
        targets = [
            record.target
            for record in first.index.active
            if table.records.get(record.target.name) == record
            and record.target.name not in loads
            and all(record.target in row for row in rows)
            and not (is_for_a_team(record.target) or record.failures)
            and record.target.priority >= level
        ]
        if targets and not formulation.blockers:
            costs = np.array([[row[target] for target in targets] for row in rows])
            most, least = optimum(costs, [target.demand for target in targets])
            assert most < filled or (most == filled and least >= bound - 1e-9)


def _epoch(decision):
    return decision and decision.problem.formulation.epoch
