"""Random schedules of changes and faults, in virtual time."""

from dataclasses import replace

import numpy as np
from cases import check, on_a_map, restrict

from glmm_matching.graph import TOPOLOGIES
from glmm_matching.matching.messages import Report
from glmm_matching.matching.result import State
from glmm_matching.radio.wave import Wave
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import Fleet
from glmm_matching.sim.link import MATCHER


class Schedule:
    def __init__(self, seed):
        self.rng = rng = np.random.default_rng([3, seed])
        self.on_grid = rng.random() < 0.3
        network = {
            "topology": rng.choice(TOPOLOGIES),
            "delay": [[0, 0], [0.2, 0.3], [0.2, 0.3], [0, 1], [0, 5]][rng.integers(5)],
            "jitter": rng.choice([0, 0, 0.1, 1]),
            "loss": rng.choice([0, 0.1, 0.3]),
            "matcher_link": rng.choice(["direct", "delayed"]),
            "seed": seed,
        }
        robots, targets = ([self.point() for _ in range(n)] for n in rng.integers((1, 0), 7))
        data = on_a_map(robots, targets, network=network)
        self.scenario = load_scenario(restrict(rng, data) if rng.random() < 0.4 else data)
        self.fleet = Fleet(self.scenario)
        self.fleet.tap = self.note_position
        self.losses = {way: link.loss for way, link in self.fleet.links.items()}
        self.positions_by_epoch = {}
        self.checked = None
        self.decisions = 0

    def play(self):
        events = [getattr(self, name) for name in dir(self) if name.startswith("event_")]
        for _ in range(self.rng.integers(3, 10)):
            self.run(self.rng.choice([0.05, 0.3, 1, 3, 9]))
            self.pick(events)()
            self.assert_invariants()
        self.event_heal_links()
        self.event_revive()
        wanted = self.change_targets() if self.rng.random() < 0.3 else None

        assert self.run(2000, until=self.is_calm), self.status()
        targets = self.fleet.matcher.decision.task.targets
        assert targets == self.fleet.matcher.targets
        assert wanted in (None, [target.position for target in targets])

    def run(self, seconds, until=lambda: False):
        end = self.fleet.now + seconds
        while self.fleet.now < end:
            self.fleet.run(min(1, end - self.fleet.now), until=self.assert_invariants)
            if until():
                return True
        return False

    def status(self):
        return self.fleet.matcher.status(self.fleet.clock(MATCHER))

    def is_calm(self):
        status, fleet = self.status(), self.fleet
        if status.state is not State.CERTIFIED or status.awaited or status.best.absent:
            return False
        return all(robot.task == fleet.matcher.decision.task for robot in fleet.robots.values())

    def assert_invariants(self):
        """Every decision is a largest matching of its members, within its gap."""
        decision = self.fleet.matcher and self.fleet.matcher.decision
        if decision and decision is not self.checked:
            self.checked, task, result = decision, decision.task, decision.result
            members = [robot for robot in self.scenario.robots if robot.name in task.members]
            assert result.certified
            assert all(result.assignment[name] is None for name in result.absent)
            check(result, members, task.targets, self.positions_by_epoch[task.costs_epoch])
            self.decisions += 1

    def note_position(self, sender, receiver, message):
        if isinstance(message, Wave):
            assert np.isfinite(message.values).all()
        elif isinstance(message, Report) and message.answers:
            held = self.positions_by_epoch.setdefault(
                self.fleet.robots[sender].task.costs_epoch, {}
            )
            held.setdefault(sender, self.fleet.positions[sender])

    def pick(self, options):
        options = list(options)
        return options[self.rng.integers(len(options))]

    def point(self):
        x, y = self.rng.integers(0, 3, 2) * 50 if self.on_grid else self.rng.integers(0, 100, 2)
        return float(x), float(y), 0.0

    def change_targets(self):
        positions = [target.position for target in self.fleet.matcher.targets]
        if positions and self.rng.random() < 0.6:
            del positions[self.rng.integers(len(positions))]
        if self.rng.random() < 0.7:
            positions.append(self.point())
        self.fleet.matcher.set_targets(positions)
        return positions

    def event_change_targets(self):
        if self.fleet.matcher:
            self.change_targets()

    def event_burst_of_targets(self):
        for _ in range(5):
            self.event_change_targets()
            self.run(self.rng.uniform(0, 0.2))

    def event_move_robot(self):
        name = self.pick(self.fleet.positions)
        self.fleet.positions[name] = self.point()
        if name in self.fleet.robots:
            self.fleet.robots[name].costs.position = self.fleet.positions[name]

    def event_kill_robot(self):
        self.fleet.kill(self.pick(self.fleet.positions))

    def event_restart_robot(self):
        self.fleet.start(self.pick(self.fleet.positions))

    def event_kill_matcher(self):
        self.fleet.kill(MATCHER)

    def event_restart_matcher(self):
        self.fleet.start(MATCHER)

    def event_revive(self):
        for name in sorted(self.fleet.positions.keys() - self.fleet.robots.keys()):
            self.fleet.start(name)
        if not self.fleet.matcher:
            self.fleet.start(MATCHER)

    def event_cut_link(self):
        a, b = self.pick(self.fleet.links)
        for way in [(a, b), (b, a)][: self.rng.integers(1, 3)]:
            self.fleet.links[way].loss = 1

    def event_silence(self):
        name = self.pick(self.fleet.periods)
        for way, link in self.fleet.links.items():
            link.loss = 1 if name in way else link.loss

    def event_heal_links(self):
        for way, link in self.fleet.links.items():
            link.loss = self.losses[way]

    def event_duplicates(self):
        for link in self.fleet.links.values():
            link.duplication = 0.3

    def event_uneven_timers(self):
        for name in self.fleet.periods:
            self.fleet.periods[name] = self.rng.uniform(0.06, 0.25)

    def event_bad_waves(self):
        for sender, receiver in self.scenario.network.edges:
            if robot := self.fleet.robots.get(receiver):
                long = Wave(robot.links.epoch, 1, 1, 0.0, -1.0, 1.0, np.full(101, 1e50))
                self.fleet.send(sender, receiver, long)
                self.fleet.send(sender, receiver, replace(long, epoch=long.epoch + 1))
