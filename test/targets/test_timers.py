"""Targets that open later, or come back."""

import pytest
from shifts import Working, job

ROBOTS = {"a": [-9, 0], "b": [0, 0], "c": [9, 0]}


def test_a_target_is_in_no_decision_until_its_time():
    fleet = Working(ROBOTS, {})
    fleet.next_result()
    fleet.add("late", 1, 0, dwell=0, after=20)
    sent_at = fleet.now
    fleet.run(19)
    assert fleet.status().waiting == {"late": "it opens 20 s after the fleet got it"}
    fleet.finish(1)
    assert 20 < fleet.time_of("assigned", "late") - sent_at < 23


@pytest.mark.parametrize("fault", ["matcher", "power"])
def test_a_timer_goes_on_through_a_fault_and_never_ends_early(fault):
    fleet = Working(ROBOTS, {"late": job(1, 0, after=60)}, has_disks=True)
    fleet.run(45)
    fleet.kill("a") if fault == "matcher" else fleet.cut_the_power()
    fleet.finish(1)
    assert 60 < fleet.time_of("assigned", "late") < 90


def test_a_target_that_repeats_comes_back_as_the_same_one_with_a_new_call():
    fleet = Working(ROBOTS, {"patrol": job(2, 0, repeat=15, work="measure")})
    fleet.finish(1)
    origin = fleet.matcher.state.dispatch.table.records["patrol"].origin
    assert fleet.status().waiting == {"patrol": "it comes back 15 s after it was done"}
    fleet.finish(3)
    times = [time for time, _, event in fleet.events if event.event.value in ("assigned", "done")]
    assert all(
        15 < begun - done < 18 for done, begun in zip(times[1::2], times[2::2], strict=False)
    )
    assert fleet.matcher.state.dispatch.table.records["patrol"].origin == origin
    assert len({call[2] for call in fleet.calls}) == 3


def test_a_long_timer_is_seldom_written():
    fleet = Working({"a": [0, 0]}, {"late": job(1, 0, after=3600)})
    fleet.run(20)
    before = fleet.matcher.state.dispatch
    fleet.run(30)
    assert fleet.matcher.state.dispatch is before
