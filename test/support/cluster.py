"""Replicas and servers on a lossy network, with a log of numbers and no robots."""

import json
import random
from itertools import count

from disks import Disks

from glmm_matching.consensus import Attendance, Replica, Rules, Server
from glmm_matching.network.delay_queue import DelayQueue
from glmm_matching.network.link import SILENCE, Links


class Numbers:
    """A state is all the commands so far."""

    def initial(self):
        return ()

    def apply(self, state, command):
        return (*state, json.loads(command))

    dump = staticmethod(json.dumps)

    def load(self, text):
        return tuple(json.loads(text))


class Machine:
    """A voter and a server, as on a robot. The server counts those that it has lately heard."""

    def __init__(self, cluster, name):
        self.cluster, self.name, self.heard = cluster, name, {}
        others = [other for other in cluster.names if other != name]
        boot = cluster.random.randrange(1, 2**30)
        store = cluster.disks and cluster.disks(name)
        self.voter = Replica(Numbers(), boot, Links([*others, "server"]), store=store)
        self.voter.transport.contacts = others
        self.server = Server(Numbers(), boot + 1, Links(["voter"]), Rules())
        self.server.transport.contacts, self.server.rank = ["voter"], cluster.names.index(name)

    def tick(self, now):
        voter, server, cluster = self.voter, self.server, self.cluster
        voter.tick(now)
        voter.forget_superseded()
        voter.may_store = True
        if voter.vote:
            voter.forward(self.name)
        server.stand_if_due(now)
        self.heard |= {m.body: (m.origin, now) for m in server.take_messages()}
        present = {name: boot for name, (boot, at) in self.heard.items() if now - at < SILENCE}
        is_whole = len(present) == len(cluster.names)
        server.review(Attendance(cluster.names, present, True, is_whole, cluster.shrinks), now)
        if server.is_leader and (server.owes_an_entry or cluster.random.random() < cluster.rate):
            server.propose(json.dumps(next(cluster.commands)))
        self.send("voter", voter.collect(now, True))
        self.send("server", server.collect(now, True))

    def send(self, node, outbox):
        for receiver, packet in outbox:
            if receiver in ("voter", "server"):
                self.cluster.schedule(0, self.receive, receiver, node, packet)
            else:
                self.cluster.send(self.name, receiver, packet)

    def receive(self, node, sender, packet):
        replica, now = getattr(self, node), self.cluster.now
        replica.receive(sender, packet, now)
        self.send(node, replica.collect(now, False))


class Cluster:
    def __init__(self, size, seed=0, disks=False, loss=0.0, shrinks=False):
        self.names, self.random = tuple("abcdefg"[:size]), random.Random(seed)
        self.now, self.queue, self.commands, self.rate = 0.0, DelayQueue(), count(), 0.3
        self.loss, self.shrinks, self.side, self.sent = loss, shrinks, set(), None
        self.disks = Disks(lambda: self.random.uniform(0, 0.4)) if disks else None
        if disks:
            self.disks.schedule = self.schedule
        self.machines = {}
        self.start(*self.names)

    def start(self, *names):
        self.machines |= {name: Machine(self, name) for name in names}

    def kill(self, *names):
        for name in names:
            self.machines.pop(name, None)
            if self.disks:
                self.disks.power_off(name)

    def schedule(self, seconds, action, *arguments):
        self.queue.put(self.now + seconds, (action, arguments))

    def send(self, sender, receiver, packet):
        if self.sent is not None:
            self.sent.append(packet)
        is_cut = (sender in self.side) != (receiver in self.side)
        if receiver in self.machines and not is_cut and self.random.random() >= self.loss:
            delay = self.random.uniform(0, 0.3)
            self.schedule(delay, self.machines[receiver].receive, "voter", sender, packet)

    def leaders(self):
        return [name for name, machine in self.machines.items() if machine.server.is_leader]

    def run(self, seconds, check=lambda: False):
        """Go on for this long, or until `check` is true."""
        for _ in range(round(seconds / 0.2)):
            for machine in list(self.machines.values()):
                machine.tick(self.now)
            end = self.now + 0.2
            for self.now, (action, arguments) in self.queue.due_with_times(end):  # noqa: B020
                action(*arguments)
            self.now = end
            if check():
                return True
        return False

    def committed(self, name):
        return self.machines[name].voter.committed or ()
