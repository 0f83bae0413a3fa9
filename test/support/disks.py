"""Disks for machines in virtual time, whose power can be cut between any two writes."""

from concurrent.futures import Future
from dataclasses import replace

from glmm_matching.consensus.storage import Saved


class Disks:
    """Gives each start of a machine a store on that machine's disk."""

    def __init__(self, latency=lambda: 0.02):
        self.schedule, self.latency = None, latency
        self.saved, self.in_use, self.writes = {}, {}, 0

    def __call__(self, machine):
        self.in_use[machine] = MemoryStore(self, machine)
        return self.in_use[machine]

    def power_off(self, machine):
        self.in_use.pop(machine, None)

    def lose(self, machine):
        self.power_off(machine)
        self.saved.pop(machine, None)


class MemoryStore:
    def __init__(self, disks, machine):
        self.disks, self.machine = disks, machine

    def load(self):
        return self.disks.saved.get(self.machine, Saved())

    def write(self, make):
        done = Future()
        self.disks.schedule(self.disks.latency(), self._apply, make(), done)
        return done

    def _apply(self, new, done):
        if self.disks.in_use.get(self.machine) is not self:
            return
        old = Saved(snapshot=new.snapshot) if new.snapshot else self.load()
        first = new.entries[0].version[1] if new.entries else float("inf")
        entries = (*(entry for entry in old.entries if entry.version[1] < first), *new.entries)
        self.disks.saved[self.machine] = replace(new, snapshot=old.snapshot, entries=entries)
        self.disks.writes += 1
        done.set_result(len(new.snapshot.state) if new.snapshot else 0)
