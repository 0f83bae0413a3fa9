"""A fleet in virtual time, as its users see it."""

from cases import check

from glmm_matching.matching.matcher.bulletin import Bulletin
from glmm_matching.scenario.edit import Edit
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.model import Target
from glmm_matching.sim.fleet import Fleet

RADIO = {"topology": "ring", "delay": [0.2, 0.3]}
EDGES = RADIO | {"matcher_link": "edges"}


class Watched(Fleet):
    """Records what the matchers publish, with all of them in reach of each other's heralds."""

    def __init__(self, data):
        self.results, self.events, self._bulletins = [], [], {}
        super().__init__(load_scenario(data))
        self.schedule(0.05, self._listen)

    def _listen(self):
        for machine, matcher in self.matchers.items():
            now = self.clock(machine)
            if self._bulletins.get(machine, (None,))[0] is not matcher:
                self._bulletins[machine] = matcher, Bulletin(matcher, id(matcher) % 2**31, now)
        live = {machine: self._bulletins[machine][1] for machine in self.matchers}
        for machine, bulletin in live.items():
            news = bulletin.news(self.clock(machine))
            self.results += [news.result] if news.result else []
            self.events += [event for _, event in news.events]
            if herald := bulletin.due_herald(self.clock(machine)):
                for other in live:
                    live[other].hear(herald, self.clock(other))
        self.schedule(0.05, self._listen)

    def speakers(self):
        return [machine for machine in self.matchers if self._bulletins[machine][1].is_speaking]

    def wait(self, condition, seconds=120):
        end = self.now + seconds
        while not condition():
            assert self.now < end, self.status()
            self.run(0.05)

    def next_result(self, is_checked=True):
        """Run until a result is published, and check it against the robots' positions."""
        count = len(self.results)
        self.wait(lambda: len(self.results) > count)
        if is_checked:
            task = self.matcher.post.log.agreed.decision.task
            members = [robot for robot in self.scenario.robots if robot.name in task.terms.members]
            check(self.results[-1], members, task.targets, self.positions)
        return self.results[-1]

    def told(self, kind, target=None):
        events = [event for event in self.events if event.event.value == kind]
        return [event for event in events if target in (None, event.target)]

    def errands(self):
        return {name: robot.runner.errand for name, robot in self.robots.items()}

    def goals(self):
        return {
            name: e.target.name if e and e.target else None for name, e in self.errands().items()
        }

    def places(self):
        return [target.position for target in self.status().targets]

    def add(self, name, x, y, *machines, **fields):
        self.edit(Edit(add=(Target(name, (x, y, 0.0), **fields),)), *machines)

    def cut(self, *edges, loss=1):
        for a, b in edges:
            self.links[a, b].loss = self.links[b, a].loss = loss

    def isolate(self, name, loss=1):
        self.cut(*(way for way in self.links if way[0] == name), loss=loss)

    def sent_in(self, seconds):
        messages = []
        self.tap = lambda sender, receiver, message: messages.append(message)
        self.run(seconds)
        self.tap = None
        return messages


def decided(data):
    fleet = Watched(data)
    fleet.next_result()
    fleet.wait(lambda: all(fleet.errands().values()))
    return fleet
