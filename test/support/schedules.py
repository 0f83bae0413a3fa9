"""Random schedules of changes and faults, in virtual time."""

import math
from dataclasses import replace
from itertools import count, permutations

import numpy as np
from cases import on_a_map, restrict
from disks import Disks
from oracle import Oracle
from promise import Promise
from random_targets import random_robot_keys, random_target

from glmm_matching.consensus import Packet
from glmm_matching.graph import TOPOLOGIES
from glmm_matching.matcher import remaining
from glmm_matching.model.edit import Edit
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.model.status import State
from glmm_matching.model.target import Target
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import SECOND_STATION, SimulatedFleet
from glmm_matching.sim.movers import Movers

TWIN, NEWCOMER = "twin", "new"
DELAYS = [0, 0], [0.2, 0.3], [0, 1], [0, 5]


SIZES = 0.03, 0.2, 0.43, 0.17, 0.12, 0.02, 0.008, 0.006, 0.004, 0.004, 0.004, 0.004
"""The chance of each size of fleet, from 1 to 12."""


class Schedule:
    def __init__(self, seed):
        self.rng = rng = np.random.default_rng([3, seed])
        self.on_grid = rng.random() < 0.3
        network = {
            "topology": rng.choice(["auto", "auto", *TOPOLOGIES]),
            "delay": DELAYS[rng.choice(4, p=[0.43, 0.5, 0.06, 0.01])],
            "jitter": rng.choice([0, 0.1, 1], p=[0.6, 0.36, 0.04]),
            "loss": rng.choice([0, 0.1, 0.3]),
            "matcher_link": rng.choice(["edges", "direct", "delayed"], p=[0.7, 0.15, 0.15]),
            "seed": seed,
        }
        for key, value, chance in ("range", 70, 0.15), ("bandwidth", 25e4, 0.07), ("mtu", 600, 0.1):
            network |= {key: value} if rng.random() < chance else {}
        sizes = 1 + rng.choice(len(SIZES), p=SIZES), rng.integers(6)
        data = on_a_map(*([self.point() for _ in range(n)] for n in sizes), network=network)
        for target in data["targets"]:
            if rng.random() < 0.2:
                target["dwell"] = self.pick([0, 2])
        for robot in data["robots"] if rng.random() < 0.3 else ():
            robot |= random_robot_keys(rng, self.point)
        data |= {"solver": {"lease": bool(rng.random() < 0.2)}, "name": "site"}
        self.scenario = load_scenario(restrict(rng, data) if rng.random() < 0.4 else data)
        network = self.scenario.network
        # Below about this, the links' heartbeats alone would fill the channel.
        links = len(network.edges) + sizes[0] * (network.matcher_link == "delayed")
        network = replace(network, bandwidth=max(network.bandwidth, 16e3 * links))
        self.scenario = replace(self.scenario, network=network)
        self.disks = Disks(lambda: rng.uniform(0, 0.3)) if rng.random() < 0.5 else None
        stores = self.disks or (lambda machine: None)
        self.fleet = fleet = SimulatedFleet(self.scenario, stores, counts_bytes=False)
        if self.disks:
            self.disks.schedule = fleet.schedule
        self.movers, self.oracle, self.promise = Movers(fleet, 40), Oracle(fleet), Promise(fleet)
        fleet.tap = self.note_message
        fleet.periods = dict.fromkeys(fleet.periods, self.pick([0.1, 0.2, 0.2, 0.2]))
        self.robots, self.files, self.losses = list(fleet.positions), {}, {}
        self.link_all()
        self.old_packets, self.edits, self.names = [], [], (f"e{n}" for n in count())
        self.lost_disks, self.forgotten, self.retiring = set(), set(), set()

    def play(self):
        events = [getattr(self, name) for name in dir(self) if name.startswith("event_")]
        for _ in range(self.rng.integers(3, 9)):
            self.run(self.pick([0.05, 0.3, 1, 3, 7]))
            self.pick(events)()
            if self.rng.random() < 0.3:
                self.event_add_target()
        self.make_whole()
        assert self.run(900, until=self.is_calm), self.fleet.status()
        self.check_the_promise()
        if self.rng.random() < 0.1:
            wanted = self.change_targets(self.fleet.leading)
            lists = self.oracle.committed.dispatch.table.counts.lists
            assert self.run(600, lambda: self.is_calm() and self.has_taken(wanted, lists))

    def run(self, seconds, until=lambda: False):
        end = self.fleet.now + seconds
        while self.fleet.now < end:
            self.fleet.run(min(1, end - self.fleet.now))
            self.oracle.each_second()
            self.promise.listen()
            if until():
                return True
        return False

    def make_whole(self):
        fleet = self.fleet
        if TWIN in fleet.robots:
            self.kill(TWIN)
        for link in fleet.links.values():
            link.range = math.inf
        for name, file in list(self.files.items()):
            if file.solver != self.scenario.solver:
                del self.files[name]
                self.start(name)
        self.event_heal_links()
        self.event_revive()

    def is_calm(self):
        """All are there and hold one state, all edits are answered, and no work is under way."""
        fleet, matcher = self.fleet, self.fleet.matcher
        state, alive = matcher.state, fleet.matchers.values()
        if state is not matcher.committed or not matcher.is_acting:
            return False
        status, version = fleet.status(), matcher._server.version
        owed = {edit for edit, hearers in self.edits if any(m in alive for m in hearers)}
        replicas = [robot.replica for robot in fleet.robots.values()]
        return (
            status.state is State.CERTIFIED
            and not status.awaited
            and all(r.is_accepted or r.name in state.retired for r in fleet.robots.values())
            and set(status.best.absent) <= set(state.health.resting)
            and all(r.version == version and not r.superseded for r in replicas)
            and not remaining.at_work(state.dispatch, fleet.robots)
            and (self.oracle.has_diverged or owed <= self.promise.answered)
        )

    def check_the_promise(self):
        promise, status = self.promise, self.fleet.status()
        is_kept = self.disks and 2 * len(self.lost_disks) < len(self.robots) - len(self.retiring)
        assert not promise.lost(status) - (set() if is_kept else self.forgotten)
        # Only where it cannot be known what is committed may a second history begin.
        if not self.oracle.has_diverged:
            assert not promise.back_again(status)
            assert not promise.dropped
        elif is_kept:
            assert self.lost_disks or not (promise.back_again(status) or promise.dropped)

    def note_forgetting(self):
        """A target may be forgotten if no running robot holds it, and it is not on most disks."""
        self.promise.listen()
        replicas = [robot.replica for robot in self.fleet.robots.values()]
        states = [state for r in replicas for state in (r.state, r.superseded) if state]
        held = {name for state in states for name in state.dispatch.table.records}
        self.forgotten |= self.promise.open - held

    def has_taken(self, positions, lists_before):
        table = self.oracle.committed.dispatch.table
        held = [target.position for target in table.targets]
        ended = [ending.target.position for ending in table.endings]
        is_exact = table.counts.lists > lists_before and set(held) <= set(positions)
        return held == positions or (is_exact and set(positions) <= {*held, *ended})

    def note_message(self, sender, receiver, message):
        if isinstance(message, Packet) and (
            message.forwarded or message.entries or message.snapshot
        ):
            self.old_packets.append((sender, receiver, message))

    def link_all(self):
        for way in permutations([*self.fleet.positions, STATION], 2):
            self.losses.setdefault(way, self.fleet.links[way].loss)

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
        edit = replace(edit, id=f"edit {len(self.edits)}")
        if machines := [name for name in self.fleet.matchers if self.rng.random() < 0.6]:
            self.fleet.edit(edit, *machines)
            self.edits.append((edit.id, [self.fleet.matchers[name] for name in machines]))
            self.promise.adds |= {edit.id} if edit.add else set()

    def start(self, machine, name=None):
        self.fleet.start(machine, self.files.get(machine), name)
        self.oracle.watch(machine)
        self.link_all()
        self.note_forgetting()

    def kill(self, machine):
        self.fleet.kill(machine)
        if self.disks:
            self.disks.power_off(machine)
        self.note_forgetting()

    def some_robots(self):
        share = self.pick([0.5, 1])
        return [name for name in self.robots if self.rng.random() < share]

    def event_power_cut(self):
        """Some robots or all go off, within moments of each other, and may come back at once."""
        names = self.some_robots()
        for name in self.rng.permutation(names).tolist():
            self.kill(name)
            self.run(self.pick([0, 0.05, 0.4]))
        if self.rng.random() < 0.5:
            self.event_revive()

    def event_lose_a_disk(self):
        if self.disks:
            name = self.pick(self.robots)
            self.disks.lose(name)
            self.lost_disks.add(name)
            self.start(name)

    def event_away_for_long(self):
        """It misses more entries than any robot keeps."""
        self.kill(self.pick(self.robots))
        self.run(8)
        replicas = [robot.replica for robot in self.fleet.robots.values()]
        for log in [r._log for r in replicas] + [
            m._server._log for m in self.fleet.matchers.values()
        ]:
            while len(log._entries) >= max(len(log._recent), 2):
                log._entries.popleft()

    def event_another_file(self):
        """A robot restarts with another metric, or some with a target that differs."""
        scenario = self.scenario
        if self.rng.random() < 0.5 and len(self.robots) > 2 and not self.files:
            names = [self.pick(self.robots)]
            file = replace(scenario, solver=replace(scenario.solver, metric="squared"))
        else:
            names = self.some_robots()
            targets = Target("listed", self.point(), dwell=0.0), *scenario.targets[1:]
            file = replace(scenario, targets=targets)
        for name in [name for name in names if name in self.fleet.config.robots]:
            self.files[name] = file
            self.start(name)

    def event_join(self):
        if NEWCOMER not in self.robots:
            spec, fleet = RobotSpec(NEWCOMER, NEWCOMER, self.point()), self.fleet
            network = self.scenario.network
            network = replace(network, edges=(*network.edges, ("r1", NEWCOMER)))
            robots = (*self.scenario.robots, spec)
            self.files[NEWCOMER] = fleet.scenario = replace(
                self.scenario, robots=robots, network=network
            )
            self.files |= {
                n: self.files.get(n, self.scenario) for n in (*self.robots, STATION, SECOND_STATION)
            }
            self.robots.append(NEWCOMER)
            self.start(NEWCOMER)

    def event_retire(self):
        if len(self.robots) > 2 and not self.retiring:
            self.retiring.add(self.pick(self.robots[1:]))
            self.edit(Edit(retire=tuple(self.retiring)))

    def event_twin(self):
        if TWIN not in self.fleet.positions:
            self.files[TWIN] = self.scenario
            name = self.pick(self.fleet.config.robots)
            self.lost_disks.add(name)  # it may vote as that robot, with an empty disk
            self.start(TWIN, name)

    def event_change_targets(self):
        if self.fleet.matchers:
            self.change_targets(self.pick(self.fleet.matchers))

    def event_burst_of_targets(self):
        for _ in range(5):
            self.event_change_targets()
            self.run(self.rng.uniform(0, 0.2))

    def event_add_target(self):
        demand, dwell = self.pick([1, 1, 1, 2]), self.pick([0.0, 0.0, 2.0, None])
        target = Target(next(self.names), self.point(), demand, dwell=dwell)
        if self.rng.random() < 0.3:
            target = random_target(self.rng, target.name, self.point, self.robots)
        self.edit(Edit(add=(target,)))

    def event_change_or_remove_target(self):
        name = self.pick([*self.oracle.committed.dispatch.table.records, "unknown"])
        self.edit(self.pick([Edit(remove=(name,)), Edit(add=(Target(name, self.point()),))]))

    def event_block_a_way(self):
        robots = self.pick([[self.pick(self.robots)], self.robots])
        blocked = self.pick([*self.oracle.committed.dispatch.table.records, "t1"])
        self.movers.obstacle = lambda r, t: "blocked" if r in robots and t.name == blocked else ""

    def event_rest_or_return(self):
        if len(robots := self.fleet.robots) > 1:
            robot = self.pick(list(robots.values())[1:])
            robot.resting = not robot.is_resting

    def event_move_robot(self):
        self.fleet.move(self.pick(self.robots), self.point())

    def event_kill_robot(self):
        self.kill(self.pick(self.robots))

    def event_restart_robot(self):
        self.start(self.pick(self.robots))

    def event_kill_matcher(self):
        if self.fleet.matchers:
            self.kill(self.fleet.leading)

    def event_restart_matcher(self):
        self.start(
            STATION if not self.fleet.matchers or self.fleet.leading == TWIN else self.fleet.leading
        )

    def event_start_a_station(self):
        self.start(self.pick([STATION, SECOND_STATION]))

    def event_revive(self):
        fleet = self.fleet
        for name in sorted(set(self.robots) - fleet.robots.keys()):
            self.start(name)
        if not fleet.matchers:
            self.start(STATION)
        fleet.robots["r1"].resting = False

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
            link.loss = self.losses.get(way, link.loss)

    def event_duplicates(self):
        for link in self.fleet.links.values():
            link.duplication = 0.3

    def event_old_messages_come_back(self):
        for message in [self.pick(self.old_packets) for _ in range(30 if self.old_packets else 0)]:
            self.fleet.send(*message)

    def event_uneven_timers(self):
        for name in self.fleet.periods:
            self.fleet.periods[name] = self.rng.uniform(0.06, 0.25)

    def event_bad_waves(self):
        for sender, receiver in self.scenario.network.edges:
            if robot := self.fleet.robots.get(receiver):
                long = Wave(robot.edges.epoch, 1, 1, 0.0, -1.0, 1.0, np.full(101, 1e50))
                self.fleet.send(sender, receiver, long)
                self.fleet.send(sender, receiver, replace(long, epoch=long.epoch + 1))
