"""What must hold at every moment of a fleet's life, checked by looking inside it."""

from collections import defaultdict
from itertools import combinations

from decision_oracle import DecisionOracle

from glmm_matching.consensus import NO_VERSION
from glmm_matching.graph import components
from glmm_matching.protocol.messages import STATION
from glmm_matching.protocol.state import FleetState


class Oracle:
    def __init__(self, fleet):
        self.fleet = fleet
        self.decisions = DecisionOracle(fleet)
        self.committed = FleetState()
        self.has_diverged, self._tip, self._machines_of = False, NO_VERSION, defaultdict(set)
        self.tips = {}
        """The newest committed version of each history."""
        self._written, self._commits, self._clashes = {}, {NO_VERSION}, {}
        network = fleet.scenario.network
        slowest_hop = network.delay[1] + network.jitter + 2 * (network.bandwidth < 1e9)
        self._settling = 20 + 4 * len(fleet.positions) * slowest_hop
        for machine in {*fleet.robots, *fleet.matchers}:
            self.watch(machine)

    def watch(self, machine):
        """Look at each row that a machine works out, and each entry that it writes or commits."""
        if robot := self.fleet.robots.get(machine):
            self._watch_rows(machine, robot)
        if matcher := self.fleet.matchers.get(machine):
            self._watch_log(matcher._server)

    def _watch_rows(self, machine, robot):
        step = robot.worker.step

        def step_and_check(*arguments):
            waves = step(*arguments)
            self.decisions.after_event()
            # Two machines that the fleet has each taken for one robot can vote in two majorities.
            self._machines_of[robot.name].add(machine)
            return waves

        robot.worker.step = step_and_check

    def _watch_log(self, server):
        log, propose, commit = server._log, server.propose, server._log.commit

        def propose_and_check(command):
            before = log.last
            propose(command)
            assert log.last.version not in self._written
            self._written[log.last.version] = log.last, before
            self.decisions.on_written(log.last.state.dispatch, before.state.dispatch)

        def commit_and_check(version):
            commit(version)
            if version not in self._commits:
                self._note_commit(version)

        server.propose, log.commit = propose_and_check, commit_and_check

    def each_second(self):
        """News takes a while to cross a piece. After that, it has one matcher and one decision."""
        fleet, clashes = self.fleet, set()
        for piece in self._pieces():
            holders, names = defaultdict(list), defaultdict(list)
            for machine in piece:
                goal = fleet.robots[machine].executor.goal if machine in fleet.robots else None
                if goal and goal.target:
                    holders[goal.target.name, goal.place].append(machine)
                    names[fleet.robots[machine].name].append(machine)
            acting = [m for m, matcher in fleet.matchers.items() if matcher.is_acting]
            acting = [m for m in acting if (m if m in fleet.robots else STATION) in piece]
            if acting:
                groups = *holders.items(), *names.items(), ("acting", acting)
                clashes |= {(what, *machines) for what, machines in groups if len(machines) > 1}
        self._clashes = {clash: self._clashes.get(clash, fleet.now) for clash in clashes}
        for clash, since in self._clashes.items():
            assert fleet.now - since < self._settling, clash

    def _pieces(self):
        fleet, links = self.fleet, self.fleet.links

        def works(a, b):
            return links[a, b].loss < 1 and links[b, a].loss < 1 and links.is_in_range(a, b)

        def may_link(a, b):
            first, second = fleet.robots[a], fleet.robots[b]
            is_listed = second.name in first.edges.ends and first.name in second.edges.ends
            return is_listed or (fleet.scenario.network.is_adaptive and first.name != second.name)

        edges = [(a, b) for a, b in combinations(fleet.robots, 2) if may_link(a, b)]
        vertices = list(fleet.robots)
        if not fleet.config.over_edges and fleet.matchers:
            edges += [(name, STATION) for name in vertices if name in fleet.config.robots]
            vertices.append(STATION)
        return components(vertices, [edge for edge in edges if works(*edge)])

    def _note_commit(self, version):
        """Within one history, nothing that is committed is ever undone."""
        line = []
        while version not in self._commits:
            line.append(self._written[version])
            version = line[-1][1].version
        history = line[0][0].history  # a new one may begin with entries that were not committed
        is_two_machines = any(len(names) > 1 for names in self._machines_of.values())
        assert self.tips.get(history, version) == version or is_two_machines
        self.tips[history] = line[0][0].version
        self.has_diverged |= self.tips.keys() != {history} or version != self._tip
        self._tip = line[0][0].version
        for last, before in reversed(line):
            self.committed = last.state
            self._commits.add(last.version)
            _check_step(before.state.dispatch.table, last.state.dispatch.table)


def _check_step(old, new):
    """No target goes without an event, and no edit is taken twice."""
    events = new.events[len(new.events) - (new.counts.events - old.counts.events) :]
    kinds = "done", "failed", "removed", "dropped"
    assert old.records.keys() - new.records.keys() <= {
        e.target for e in events if e.event.value in kinds
    }
    assert len(set(new.receipts)) == len(new.receipts)
