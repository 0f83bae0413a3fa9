"""A client's view of a fleet whose messages the test makes up."""

from dataclasses import replace
from itertools import count

from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.ros.client.request import ClientEdit
from glmm_matching.ros.client.view import FleetView

BOX = Target("box", (1.0, 2.0, 0.0), dwell=3.0)
IDLE = RobotStatus(Activity.IDLE)
EMPTY = Status(State.CERTIFIED, (), (), 1, (), Result(), {}, {}, "r1", {"r1": IDLE})


class Heard(FleetView):
    """A view that is told things a tenth of a second apart."""

    def __init__(self, **status):
        super().__init__()
        self.now, self._numbers = 0.0, count(1)
        self.tell(**status)

    def tell(self, after=0.1, **fields):
        self.now += after
        self.on_status(codec.encode(replace(EMPTY, **fields)), self.now)

    def event(self, event, robot=None, target="box", number=None, **fields):
        self.now += 0.1
        number = number or next(self._numbers)
        fields |= {"event": event, "robot": robot, "target": target, "number": number}
        self.on_event(codec.encode_bare(fields), self.now)

    def send(self, **keys):
        edit = ClientEdit(keys or {"add": [vars(BOX)]})
        edit.addressed_to(self.status)
        self.edits[edit.id] = edit
        return edit

    def outcome(self, name="box"):
        return self.watch(name).outcome
