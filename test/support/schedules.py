"""Random schedules of changes and faults, in virtual time."""

from dataclasses import replace
from itertools import count

import numpy as np
from cases import on_a_map, restrict
from oracle import Oracle

from glmm_matching.graph import TOPOLOGIES
from glmm_matching.matcher import shift
from glmm_matching.model.edit import Edit
from glmm_matching.model.status import State
from glmm_matching.model.target import Target
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION, Packet
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import SECOND_STATION, SimulatedFleet
from glmm_matching.sim.movers import Movers

DELAYS = [0, 0], [0.2, 0.3], [0, 1], [0, 5]


class Schedule:
    def __init__(self, seed):
        self.rng = rng = np.random.default_rng([3, seed])
        self.on_grid = rng.random() < 0.3
        network = {
            "topology": rng.choice(TOPOLOGIES),
            "delay": DELAYS[rng.choice(4, p=[0.4, 0.5, 0.08, 0.02])],
            "jitter": rng.choice([0, 0.1, 1], p=[0.6, 0.35, 0.05]),
            "loss": rng.choice([0, 0.1, 0.3]),
            "matcher_link": rng.choice(["edges", "direct", "delayed"], p=[0.7, 0.15, 0.15]),
            "seed": seed,
        }
        sizes = rng.choice(range(1, 7), p=[0.03, 0.15, 0.35, 0.25, 0.15, 0.07]), rng.integers(6)
        data = on_a_map(*([self.point() for _ in range(n)] for n in sizes), network=network)
        for target in data["targets"]:
            if rng.random() < 0.2:
                target["dwell"] = self.pick([0, 2])
        data["solver"] = {"lease": bool(rng.random() < 0.2)}
        self.scenario = load_scenario(restrict(rng, data) if rng.random() < 0.4 else data)
        self.fleet = fleet = SimulatedFleet(self.scenario)
        self.movers, self.oracle = Movers(fleet, speed=40), Oracle(fleet)
        fleet.tap = self.note_message
        self.losses = {way: link.loss for way, link in fleet.links.items()}
        self.old_packet, self.edits, self.names = [], [], (f"e{n}" for n in count())

    def play(self):
        events = [getattr(self, name) for name in dir(self) if name.startswith("event_")]
        for _ in range(self.rng.integers(3, 9)):
            self.run(self.pick([0.05, 0.3, 1, 3, 7]))
            self.pick(events)()
        self.event_heal_links()
        self.event_revive()
        assert self.run(600, until=self.is_calm), self.fleet.status()
        if self.rng.random() < 0.15:
            wanted = self.change_targets(self.fleet.leading)
            lists = self.oracle.agreed.dispatch.table.counts.lists
            assert self.run(600, lambda: self.is_calm() and self.has_taken(wanted, lists))

    def run(self, seconds, until=lambda: False):
        end = self.fleet.now + seconds
        while self.fleet.now < end:
            self.fleet.run(min(1, end - self.fleet.now), until=self.oracle.after_event)
            self.oracle.each_second()
            if until():
                return True
        return False

    def is_calm(self):
        """All are there and hold one state, all edits are in it, and no work is under way."""
        fleet, oracle = self.fleet, self.oracle
        state, status = fleet.matcher.post.log.state, fleet.status()
        alive = fleet.matchers.values()
        owed = {edit for edit, hearers in self.edits if any(m in alive for m in hearers)}
        return (
            status.state is State.CERTIFIED
            and not status.awaited
            and set(status.best.absent) <= set(state.health.resting)
            and all(robot.state.version == oracle.agreed.version for robot in fleet.robots.values())
            and not shift.at_work(state.dispatch, fleet.robots)
            and (oracle.forgettings or owed <= oracle.edits)
        )

    def has_taken(self, positions, lists_before):
        table = self.oracle.agreed.dispatch.table
        held = [target.position for target in table.targets]
        ended = [ending.target.position for ending in table.endings]
        is_exact = table.counts.lists > lists_before and set(held) <= set(positions)
        return held == positions or (is_exact and set(positions) <= {*held, *ended})

    def note_message(self, sender, receiver, message):
        if isinstance(message, Packet) and (message.parcels or message.changes or message.state):
            self.old_packet.append((sender, receiver, message))

    def pick(self, options):
        options = list(options)
        return options[self.rng.integers(len(options))]

    def point(self):
        x, y = self.rng.integers(0, 3, 2) * 50 if self.on_grid else self.rng.integers(0, 100, 2)
        return float(x), float(y), 0.0

    def change_targets(self, machine):
        positions = [target.position for target in self.fleet.status(machine).targets]
        if positions and self.rng.random() < 0.6:
            del positions[self.rng.integers(len(positions))]
        if self.rng.random() < 0.7:
            positions.append(self.point())
        self.fleet.set_targets(positions, machine)
        return positions

    def edit(self, edit):
        if machines := [name for name in self.fleet.matchers if self.rng.random() < 0.6]:
            hearers = [self.fleet.matchers[name] for name in machines]
            self.edits.append((self.fleet.edit(edit, *machines), hearers))

    def start(self, machine):
        self.oracle.before_loss_of(machine)
        self.fleet.start(machine)

    def kill(self, machine):
        self.oracle.before_loss_of(machine)
        self.fleet.kill(machine)

    def event_change_targets(self):
        if self.fleet.matchers:
            self.change_targets(self.pick(self.fleet.matchers))

    def event_burst_of_targets(self):
        for _ in range(5):
            self.event_change_targets()
            self.run(self.rng.uniform(0, 0.2))

    def event_add_target(self):
        demand, dwell = self.pick([1, 1, 1, 2]), self.pick([0.0, 0.0, 2.0, None])
        self.edit(Edit(add=(Target(next(self.names), self.point(), demand, dwell=dwell),)))

    def event_change_or_remove_target(self):
        name = self.pick([*self.oracle.agreed.dispatch.table.records, "unknown"])
        self.edit(self.pick([Edit(remove=(name,)), Edit(add=(Target(name, self.point()),))]))

    def event_block_a_way(self):
        robots = self.pick([[self.pick(self.fleet.positions)], list(self.fleet.positions)])
        blocked = self.pick([*self.oracle.agreed.dispatch.table.records, "t1"])
        self.movers.obstacle = lambda r, t: "blocked" if r in robots and t.name == blocked else ""

    def event_rest_or_return(self):
        if len(robots := self.fleet.robots) > 1:
            robot = self.pick(list(robots.values())[1:])
            robot.resting = not robot.is_resting

    def event_move_robot(self):
        self.fleet.move(self.pick(self.fleet.positions), self.point())

    def event_kill_robot(self):
        self.kill(self.pick(self.fleet.positions))

    def event_restart_robot(self):
        self.start(self.pick(self.fleet.positions))

    def event_kill_matcher(self):
        if self.fleet.matchers:
            self.kill(self.fleet.leading)

    def event_restart_matcher(self):
        self.start(self.fleet.leading if self.fleet.matchers else STATION)

    def event_start_a_station(self):
        self.start(self.pick([STATION, SECOND_STATION]))

    def event_revive(self):
        fleet = self.fleet
        for name in sorted(fleet.positions.keys() - fleet.robots.keys()):
            fleet.start(name)
        if not fleet.matchers:
            fleet.start(STATION)
        if all(robot.is_resting for robot in fleet.robots.values()):
            self.pick(fleet.robots.values()).resting = False

    def event_cut_link(self):
        a, b = self.pick(self.fleet.links)
        for way in [(a, b), (b, a)][: self.rng.integers(1, 3)]:
            self.fleet.links[way].loss = 1

    def event_split(self):
        side = {name for name in self.fleet.periods if self.rng.random() < 0.5}
        self.cut(lambda sender, receiver: (sender in side) != (receiver in side))

    def event_deafen_or_mute(self):
        name, end = self.pick([*self.fleet.positions, STATION]), self.rng.integers(2)
        self.cut(lambda *way: way[end] == name)

    def cut(self, is_cut):
        for way, link in self.fleet.links.items():
            link.loss = 1 if is_cut(*way) else link.loss

    def event_heal_links(self):
        for way, link in self.fleet.links.items():
            link.loss = self.losses[way]

    def event_duplicates(self):
        for link in self.fleet.links.values():
            link.duplication = 0.3

    def event_old_messages_come_back(self):
        for message in [self.pick(self.old_packet) for _ in range(30 if self.old_packet else 0)]:
            self.fleet.send(*message)

    def event_uneven_timers(self):
        for name in self.fleet.periods:
            self.fleet.periods[name] = self.rng.uniform(0.06, 0.25)

    def event_bad_waves(self):
        for sender, receiver in self.scenario.network.edges:
            if robot := self.fleet.robots.get(receiver):
                long = Wave(robot.links.epoch, 1, 1, 0.0, -1.0, 1.0, np.full(101, 1e50))
                self.fleet.send(sender, receiver, long)
                self.fleet.send(sender, receiver, replace(long, epoch=long.epoch + 1))
