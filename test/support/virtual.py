"""A fleet in virtual time, as its users see it."""

from itertools import permutations

from cases import check

from glmm_matching.model.edit import Edit
from glmm_matching.model.target import Target
from glmm_matching.protocol.messages import STATION
from glmm_matching.scenario.load import load_scenario
from glmm_matching.sim.fleet import SimulatedFleet

RADIO = {"topology": "ring", "delay": [0.2, 0.3]}
EDGES = RADIO | {"matcher_link": "edges"}


class Watched(SimulatedFleet):
    """Records what the matchers publish, with all of them in reach of each other."""

    def __init__(self, data, **options):
        super().__init__(load_scenario(data), **{"counts_bytes": False} | options)
        self.link_all()

    def link_all(self):
        for way in permutations([*self.positions, STATION], 2):
            self.links[way]

    def speakers(self):
        return [machine for machine in self.matchers if self.publishers[machine].is_speaking]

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
            problem = self.matcher.committed.dispatch.decision.problem
            members = [
                robot for robot in self.scenario.robots if robot.name in problem.formulation.members
            ]
            check(self.results[-1], members, problem.targets, self.positions)
        return self.results[-1]

    def told(self, kind, target=None):
        events = [event for *_, event in self.events if event.event.value == kind]
        return [event for event in events if target in (None, event.target)]

    def numbered_goals(self):
        return {name: robot.executor.goal for name, robot in self.robots.items()}

    def goals(self):
        return {
            name: e.target.name if e and e.target else None
            for name, e in self.numbered_goals().items()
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
    fleet.wait(lambda: all(fleet.numbered_goals().values()))
    return fleet
