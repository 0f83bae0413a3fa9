"""A fleet in virtual time whose robots drive and work, with every decision checked."""

from disks import Disks
from oracle import Oracle
from virtual import EDGES, Watched

from glmm_matching.sim.movers import Movers


class Working(Watched):
    """`robots` and `targets` map names to their keys, or to positions, as a scenario does."""

    def __init__(self, robots, targets, speed=2, link="edges", has_disks=False, **sections):
        network = EDGES | {"matcher_link": link}
        data = {"robots": robots, "targets": targets or [], "network": network} | sections
        self.oracle, disks = None, Disks()
        super().__init__(data, **{"stores": disks} if has_disks else {})
        disks.schedule = self.schedule
        self.oracle, self.movers = Oracle(self), Movers(self, speed)
        self.calls, self.refusals = [], {}
        """Each call as (robot, work, id), and why a robot's work of some name fails."""
        self.movers.refusal = self._answer

    def start(self, machine, *arguments):
        super().start(machine, *arguments)
        if self.oracle:
            self.oracle.watch(machine)

    def cut_the_power(self, seconds=3):
        for name in list(self.robots):
            self.kill(name)
        self.run(seconds)
        for name in self.positions:
            self.start(name)

    def story(self, target):
        """Return the target's events, each once, as 'kind robot' with the stop of an arrival."""
        events = {number: event for _, number, event in self.events if event.target == target}
        words = ((e.event.value, e.robot, e.stop) for e in events.values())
        return [" ".join(str(word) for word in each if word is not None) for each in words]

    def time_of(self, kind, target):
        return next(t for t, _, e in self.events if (e.event.value, e.target) == (kind, target))

    def order(self):
        return list(dict.fromkeys(event.target for event in self.told("done")))

    def finish(self, count, seconds=300):
        """Run until this many targets have ended, and that has been told."""
        self.wait(lambda: self.told_count() >= count, seconds)

    def told_count(self):
        counts = self.matcher.committed.dispatch.table.counts
        is_told = self.events and self.events[-1][1] == counts.events
        return counts.done + counts.failed if is_told else 0

    def _answer(self, robot, work):
        job = self.robots[robot].executor.job
        self.calls.append((robot, work, job and job.id))
        return self.refusals.get((robot, work), "")


def job(x, y, dwell=1, **keys):
    return {"position": [x, y], "dwell": dwell, **keys}
