"""What a client makes of events that come early, twice or never. It needs no ROS."""

from dataclasses import replace

import numpy as np
import pytest
from heard import BOX, EMPTY, IDLE, Heard

from glmm_matching.errors import InputError
from glmm_matching.model.status import State
from glmm_matching.model.target import Stop, Target
from glmm_matching.ros.client.request import ClientEdit
from glmm_matching.ros.client.watch import TargetOutcome


def test_an_ending_that_came_before_the_wait_is_kept():
    view = Heard()
    view.event("accepted", id=view.send().id)
    view.event("done", "r1", reason="it stood there")
    view.tell(after=600, targets=(BOX,))  # another program has added the name again
    view.event("removed")
    assert view.outcome() == TargetOutcome("box", "done", ("r1",), "it stood there")


def test_an_older_target_of_the_same_name_does_not_end_a_wait():
    view = Heard(done={"box": ("r1",)}, done_count=1)
    assert view.outcome().done
    view.event("accepted", id=view.send().id, number=10)
    view.event("done", "r1", number=7)  # from a second publisher, which lags
    view.tell(done={"box": ("r1",)}, done_count=1)
    assert view.outcome() is None


def test_a_team_is_done_with_all_its_robots_each_counted_once():
    view = Heard(targets=(replace(BOX, demand=2),))
    view.event("done", "r1", number=4)
    view.event("done", "r1", number=4)
    assert view.outcome() is None
    view.event("done", "r2", number=5)
    assert view.outcome().robots == ("r1", "r2")
    assert [event.number for event in view.unread] == [4, 5]


@pytest.mark.parametrize("kind", ["failed", "removed", "dropped"])
def test_a_wait_outlasts_one_robots_failure_but_not_the_targets_end(kind):
    view = Heard(targets=(BOX,))
    view.event("failed", "r1", reason="stuck")
    view.event("released", "r2")
    assert view.outcome() is None
    view.event(kind, reason="why")
    assert (view.outcome().state, view.outcome().done, view.outcome().reason) == (
        kind,
        False,
        "why",
    )


@pytest.mark.parametrize(
    ("ending", "state"),
    [
        ({"done": {"box": ("r2",)}, "done_count": 6}, "done"),
        ({"failed": {"box": "stuck"}, "failed_count": 1, "done_count": 5}, "failed"),
        ({"done": {"box": ("r2",)}, "done_count": 5}, "dropped"),
    ],
)
def test_the_status_stands_in_for_events_that_were_lost_with_a_matcher(ending, state):
    view = Heard(targets=(BOX,), done_count=5)
    watch = view.watch("box")
    for _ in range(2):
        view.tell(after=2, state=State.WAITING, acting=False)
    view.tell(**ending)
    assert watch.outcome is None
    view.tell(after=2, **ending)
    assert watch.outcome.state == state


def test_an_edit_whose_answer_was_lost_is_confirmed_by_its_effect():
    view = Heard()
    edit = view.send()
    view.tell(targets=(BOX,))
    assert not edit.is_answered
    view.tell(after=2, targets=(BOX,))
    assert (edit.is_accepted, edit.added) == (True, ["box"])


def test_two_edits_get_their_own_answers_and_names():
    view = Heard()
    first, second = view.send(add=[{"position": [0, 1]}] * 2, remove=["old"]), view.send()
    view.event("rejected", id="someone else's", reason="no")
    view.event("accepted", target="t7", id=first.id)
    view.event("rejected", id=second.id, reason="in a wall")
    view.event("accepted", target="old", id=first.id)
    assert not first.is_answered
    view.event("accepted", target="t8", id=first.id)
    assert (first.is_accepted, first.added, second.rejection) == (True, ["t7", "t8"], "in a wall")


def test_each_wait_for_a_repeating_target_takes_its_next_round():
    view = Heard(targets=(replace(BOX, repeat=60.0),))
    first = view.watch("box")
    view.event("done", "r1")
    second = view.watch("box")
    assert (first.outcome.robots, second.outcome) == (("r1",), None)
    view.event("done", "r2")
    assert second.outcome.robots == ("r2",)


def test_a_fleet_that_counts_from_one_again_is_not_taken_for_an_echo():
    view = Heard()
    for _ in range(2):
        view.event("accepted", id=view.send().id, number=1)
        watch = view.watch("box")
        assert watch.outcome is None
        view.event("done", "r1", number=2)
        assert watch.outcome.done


@pytest.mark.parametrize("other", [{"fleet": "yard"}, {"robots": {"a1": IDLE}}])
def test_two_fleets_are_told_apart_by_name_or_by_robots(other):
    view = Heard(targets=(BOX,))
    watch = view.watch("box")
    for _ in range(3):
        view.tell(after=1, **other)
    assert (len(view.fleets(view.now)), watch.outcome) == (2, None)
    assert len(view.fleets(view.now + 6)) == 1


def test_an_edit_takes_numpy_and_stops_and_names_its_fleet():
    stop = Stop((5.0, 6.0, 0.0), work="unload")
    edit = ClientEdit({"add": [{"name": "📦", "position": np.array([1, 2]), "then": [stop]}]})
    assert edit.edit.add == (Target("📦", (1, 2, 0), then=(stop,)),)
    assert '"fleet": "yard"' in edit.addressed_to(replace(EMPTY, fleet="yard"))
    with pytest.raises(InputError, match="but got <object"):
        ClientEdit({"add": [{"position": object()}]})
