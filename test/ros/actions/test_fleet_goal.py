"""An action's goal as a target of the fleet. It needs no ROS."""

import pytest
from heard import BOX, Heard

from glmm_matching.model.target import Stop
from glmm_matching.ros.actions.error_codes import navigation_code, waypoints_code
from glmm_matching.ros.actions.fleet_goal import FleetGoal, GoalEnd


class Driven:
    """A goal, and the edits that it has sent."""

    def __init__(self):
        self.view, self.sent = Heard(), []
        self.goal = FleetGoal("box", [Stop((1.0, 2.0, 0.0), 0.0, 0.0)], self.view, 0.0)

    def step(self):
        return self.goal.step(self.view.now, self._send, "")

    def accept(self):
        assert self.step() is None
        self.view.event("accepted", id=self.sent[-1].id)
        assert self.step() is None

    def _send(self, edit):
        self.view.edits[edit.id] = edit
        self.sent.append(edit)


@pytest.mark.parametrize(
    ("event", "reason", "codes"),
    [
        ("done", "it stood there", (0, 0)),
        ("failed", "r1: Nav2 gave up: the robot made no progress (error 105)", (105, 603)),
        ("failed", "r1: the map has no path to the goal", (208, 603)),
        ("removed", "the target was removed", (9000, 600)),
    ],
)
def test_each_ending_has_its_code(event, reason, codes):
    driven = Driven()
    driven.accept()
    driven.view.event(event, "r1" if event == "done" else None, reason=reason)
    result = driven.step()
    assert (navigation_code(result), waypoints_code(result)) == codes


def test_a_goal_inside_a_wall_is_occupied():
    driven = Driven()
    driven.step()
    driven.view.event("rejected", id=driven.sent[0].id, reason="it is inside a wall")
    assert navigation_code(driven.step()) == 206


@pytest.mark.parametrize(("event", "end"), [("removed", "canceled"), ("done", "succeeded")])
def test_a_cancel_waits_for_the_add_and_ends_as_the_target_does(event, end):
    driven = Driven()
    driven.step()
    driven.goal.cancel()
    driven.accept()
    assert [edit.edit.remove for edit in driven.sent] == [(), ("box",)]
    driven.view.event(event, "r1")
    assert driven.step().end is GoalEnd(end)


def test_with_no_fleet_a_goal_times_out():
    goal = Driven().goal
    assert goal.step(19, None, "no fleet answers") is None
    result = goal.step(21, None, "no fleet answers")
    assert (navigation_code(result), result.reason) == (9003, "no fleet answers")


def test_an_unconfirmed_goal_waits_for_a_matcher_but_not_for_ever():
    driven = Driven()
    driven.step()
    driven.view.tell(after=100, acting=False)
    assert driven.step() is None
    driven.view.tell(after=21)
    assert driven.step().end is GoalEnd.UNANSWERED


def test_a_goal_that_is_closed_to_all_is_removed_and_has_no_path():
    driven = Driven()
    driven.accept()
    for _ in range(2):
        driven.view.tell(after=6, targets=(BOX,), closed=("box",))
        assert driven.step() is None
    assert driven.sent[-1].edit.remove == ("box",)
    driven.view.event("removed")
    assert navigation_code(driven.step()) == 208
