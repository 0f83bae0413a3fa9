"""What must hold at every moment of a fleet's life, checked from outside."""

from collections import defaultdict

from decision_oracle import DecisionOracle

from glmm_matching.graph import components
from glmm_matching.protocol.messages import STATION
from glmm_matching.protocol.state import NO_VERSION, FleetState


class Oracle:
    def __init__(self, fleet):
        self.fleet = fleet
        self.decisions = DecisionOracle(fleet)
        self.agreed = FleetState()
        self.may_forget = False
        """Nothing is kept on disk: a change is lost if too many of those who hold it restart."""
        self.forgettings = 0
        self.done = set()
        """The names and serials in the agreed history."""
        self.edits = set()
        self._rows = defaultdict(dict)
        self._seen_rows, self._seen_plans = {}, {}
        self._written, self._commits = {}, {NO_VERSION}
        self._clashes = {}
        network = fleet.scenario.network
        self._settling = 12 + 4 * len(fleet.positions) * (network.delay[1] + network.jitter)

    def after_event(self):
        self.decisions.after_event()
        for machine, matcher in self.fleet.matchers.items():
            log = matcher.post.log
            if log.state is not (before := self._seen_plans.get(machine)):
                self._seen_plans[machine] = log.state
                if log.state.version not in self._written and log.state.version != NO_VERSION:
                    self._note_plan(log.state, before or FleetState())
            if matcher.leader and log.committed not in self._commits:
                self._commits.add(log.committed)
                self._note_commit(log.committed)

    def before_loss_of(self, machine):
        """Note that a machine is about to forget all."""
        fleet = self.fleet
        others = [fleet.robots.get(name) for name in fleet.positions if name != machine]
        is_spread = all(r and r.state.version >= self.agreed.version for r in others)
        is_cut = any(link.loss == 1 for link in fleet.links.values())
        self.may_forget |= is_cut or not (others and is_spread)

    def each_second(self):
        """News takes a while to cross a piece. After that, it has one matcher and one decision."""
        fleet, clashes = self.fleet, set()
        for piece in self._pieces():
            holders = defaultdict(list)
            for name in piece:
                goal = fleet.robots[name].executor.goal if name in fleet.robots else None
                if goal and goal.target:
                    holders[goal.target.name, goal.place].append(name)
            clashes |= {(place, *robots) for place, robots in holders.items() if len(robots) > 1}
            acting = [
                machine
                for machine, matcher in fleet.matchers.items()
                if matcher.is_acting and (matcher.host or STATION) in piece
            ]
            clashes |= {("acting", *acting)} if len(acting) > 1 else set()
        self._clashes = {clash: self._clashes.get(clash, fleet.now) for clash in clashes}
        for clash, since in self._clashes.items():
            assert fleet.now - since < self._settling, clash

    def _pieces(self):
        fleet = self.fleet
        has_station = not fleet.config.over_edges and fleet.matchers
        ways = {way for way, link in fleet.links.items() if link.loss < 1}
        vertices = [*fleet.robots, *([STATION] if has_station else [])]
        return components(vertices, [(a, b) for a, b in ways if (b, a) in ways])

    def _note_plan(self, state, before):
        self._written[state.version] = state, before.version
        self.decisions.on_written(state.dispatch, before.dispatch)

    def _note_commit(self, version):
        line = []
        while version not in (self.agreed.version, NO_VERSION):
            state, version = self._written[version]
            line.append(state)
        if version != self.agreed.version:
            assert self.may_forget, "a change that was agreed has been undone"
            self.forgettings += 1
            self.agreed, self.done, self.edits = FleetState(), set(), set()
        for state in reversed(line):
            self._check_step(self.agreed.dispatch.table, state.dispatch.table)
            self.agreed = state

    def _check_step(self, old, new):
        """No target goes but by an ending or a user's wish, and nothing happens twice."""
        count = new.counts.done + new.counts.failed - old.counts.done - old.counts.failed
        ended = {ending.target.name for ending in new.endings[len(new.endings) - count :]}
        is_edited = (old.counts.edits, old.counts.lists) != (new.counts.edits, new.counts.lists)
        assert is_edited or old.records.keys() - new.records.keys() == ended
        for name in ended & old.records.keys():
            assert (name, old.records[name].serial) not in self.done
            self.done.add((name, old.records[name].serial))
        assert not any((name, record.serial) in self.done for name, record in new.records.items())
        taken = new.receipts[len(new.receipts) - (new.counts.edits - old.counts.edits) :]
        assert self.edits.isdisjoint(taken)
        self.edits.update(taken)
