"""One fault at a time, on a running fleet in virtual time."""

from itertools import combinations

import pytest
from cases import on_a_map, standard
from virtual import EDGES, RADIO, Watched, decided

from glmm_matching.graph import components, topology
from glmm_matching.model.status import Activity, State
from glmm_matching.protocol.messages import STATION
from glmm_matching.sim.fleet import SECOND_STATION

links = pytest.mark.parametrize("link", ["direct", "edges"])
ROW = [[0, 0], [10, 0], [20, 0]], [[0, 1], [20, 1]]


def flipped(fleet):
    return [(y, x, z) for x, y, z in fleet.places()]


def acting(fleet):
    return [machine for machine, matcher in fleet.matchers.items() if matcher.is_acting]


@links
def test_a_killed_robots_target_goes_to_another_and_it_joins_again(link):
    fleet = decided(on_a_map(*ROW, network=RADIO | {"matcher_link": link}))
    fleet.kill("r3")
    result = fleet.next_result()
    assert (result.assignment, result.absent) == ({"r1": "t1", "r2": "t2", "r3": None}, ("r3",))
    fleet.start("r3")
    assert fleet.next_result().assignment == {"r1": "t1", "r2": None, "r3": "t2"}


@pytest.mark.parametrize("loss", [0, 0.3])
def test_another_matcher_takes_over_within_ten_seconds_and_no_goal_changes(loss):
    robots, targets = [[50, 90], [0, 0], [10, 0], [20, 0], [30, 0]], [[0, 1], [20, 1], [30, 1]]
    fleet = decided(on_a_map(robots, targets[:2], network=EDGES | {"loss": loss}))
    fleet.add("late", *targets[2], "r4")
    before = fleet.next_result().assignment
    fleet.run(3)
    goals = fleet.numbered_goals()
    assert (acting(fleet), fleet.status().matcher) == (["r1"], "r1")
    fleet.kill("r1")
    fleet.wait(lambda: acting(fleet), seconds=10)
    assert fleet.next_result().assignment == before
    assert fleet.numbered_goals().items() <= goals.items()
    assert fleet.status().matcher == fleet.leading != "r1"
    assert len(fleet.told("assigned")) == 3


def test_a_fleet_that_loses_its_robots_one_by_one_goes_on():
    fleet = decided(standard(0, topology="auto", matcher_link="edges"))
    for lost, name in enumerate(["r1", "r2", "r3", "r5"], 1):
        fleet.kill(name)
        fleet.wait(lambda n=lost: len(fleet.results[-1].absent) == n)
        fleet.run(3)


@pytest.mark.parametrize("count", [*range(3, 34), 50])
def test_an_automatic_graph_survives_any_two_deaths(count):
    edges = topology("auto", count)
    # It looks the same from every robot, so one of the two can be the first.
    for dead in (pair for pair in combinations(range(count), 2) if 0 in pair):
        assert len(components(set(range(count)) - set(dead), edges)) == 1


def test_only_the_piece_with_most_robots_decides_and_the_other_says_why_not():
    fleet = decided(standard(5, matcher_link="edges"))
    edges = ("r2", "r3"), ("r5", "r1")
    fleet.cut(*edges)
    fleet.add("small", 1, 1, "r1")
    fleet.add("large", 2, 2, "r4")
    fleet.run(30)
    assert acting(fleet) in (["r3"], ["r4"], ["r5"])
    assert fleet.results[-1].absent == ("r1", "r2")
    small = fleet.status("r1")
    assert (small.state, small.cut_off, len(small.targets)) == (State.SPLIT, ("r1", "r2"), 5)
    fleet.cut(*edges, loss=0)
    fleet.wait(
        lambda: len(fleet.results[-1].target_positions) == 7 and not fleet.results[-1].absent
    )


def test_an_even_split_goes_to_the_half_with_the_first_robot():
    fleet = decided(standard(5, 4, matcher_link="edges"))
    fleet.cut(("r2", "r3"), ("r4", "r1"))
    fleet.run(30)
    assert (acting(fleet), fleet.results[-1].absent) == (["r1"], ("r3", "r4"))


def test_a_station_sees_across_a_split_and_names_it():
    fleet = decided(standard(5))
    fleet.cut(("r1", "r2"), ("r3", "r4"))
    fleet.wait(lambda: fleet.status().cut_off == ("r2", "r3"))
    assert (fleet.status().state, len(fleet.results)) == (State.SPLIT, 1)
    fleet.set_targets(flipped(fleet))
    assert fleet.next_result().absent == ("r2", "r3")
    fleet.cut(("r1", "r2"), loss=0)
    assert fleet.next_result().absent == ()
    assert fleet.status().state is State.CERTIFIED


@links
def test_the_fleet_works_around_a_dead_link(link):
    fleet = decided(standard(4, matcher_link=link))
    fleet.cut(("r1", "r2"), ("r3", STATION))
    fleet.run(8)
    fleet.set_targets(flipped(fleet))
    assert fleet.next_result().absent == ()


@links
def test_a_robot_that_hears_nothing_is_named_and_blocks_nobody(link):
    fleet = Watched(standard(6, matcher_link=link))
    for (_, receiver), way in fleet.links.items():
        way.loss = float(receiver == "r1")
    assert fleet.next_result().absent == ("r1",)
    assert fleet.status().awaited == ("r1 is heard, but hears nothing",)
    assert fleet.status().robots["r1"].state is Activity.ABSENT


def test_a_slow_election_leaves_one_matcher_speaking():
    fleet = Watched(standard(0, 20, matcher_link="edges"))
    fleet.wait(lambda: acting(fleet))
    assert fleet.now > 3  # so it spoke as a candidate first
    fleet.wait(lambda: fleet.results or len(fleet.speakers()) > 1)
    assert fleet.speakers() == acting(fleet)


def test_of_two_stations_one_acts():
    fleet = Watched(standard(3))
    fleet.start(SECOND_STATION)
    fleet.run(30)
    assert len(acting(fleet)) == len(fleet.results) == 1
    fleet.kill(fleet.leading)
    fleet.wait(lambda: acting(fleet), seconds=10)


def test_a_restarted_station_takes_over_the_decision_and_the_targets():
    fleet = decided(standard(3))
    fleet.set_targets(flipped(fleet))
    before = fleet.next_result()
    for robot in fleet.robots.values():
        robot.costs.position = (50.0, 50.0, 0.0)  # a fresh start would now decide otherwise
    fleet.start(STATION)
    fleet.run(30)
    assert fleet.results[1:] == [before, before]


@links
def test_a_restarted_station_announces_nothing_outdated(link):
    fleet = decided(standard(3, matcher_link=link))
    fleet.kill(STATION)
    fleet.kill("r4")
    fleet.run(20)
    fleet.start(STATION)
    fleet.run(30)
    assert [result.absent for result in fleet.results] == [(), ("r4",)]


def test_a_station_that_reaches_one_robot_sends_targets_and_sees_the_status():
    fleet = decided(standard(2, matcher_link="edges"))
    fleet.isolate(STATION)
    fleet.cut((STATION, "r3"), loss=0)
    fleet.start(STATION)
    fleet.set_targets(flipped(fleet), STATION)
    result = fleet.next_result()
    fleet.wait(lambda: fleet.status(STATION).best == result)
    assert (fleet.status(STATION).matcher, acting(fleet)) == ("r1", ["r1"])
    fleet.cut((STATION, "r3"))
    fleet.wait(lambda: fleet.status(STATION).awaited == ("no matcher acts",))
    fleet.cut((STATION, "r5"), loss=0)
    fleet.wait(lambda: fleet.status(STATION).best == result)


@links
@pytest.mark.parametrize("lease", [False, True])
def test_a_robot_that_is_cut_off_drives_on_unless_it_has_a_lease(link, lease):
    fleet = decided(on_a_map(*ROW, network=RADIO | {"matcher_link": link}, solver={"lease": lease}))
    fleet.isolate("r3")
    fleet.wait(lambda: fleet.goals()["r2"] == "t2")
    assert fleet.goals()["r3"] == (None if lease else "t2")
    fleet.isolate("r3", loss=0)
    fleet.wait(lambda: fleet.goals() == {"r1": "t1", "r2": None, "r3": "t2"})


def test_a_lease_holds_for_a_robot_that_is_cut_off_just_as_its_target_is_given_away():
    fleet = decided(on_a_map(*ROW, network=EDGES, solver={"lease": True}))
    fleet.move("r2", (20, 1, 0))
    fleet.add("t1", 0, 3)
    fleet.wait(lambda: fleet.matcher.state.dispatch.is_open)
    assert fleet.run(10, until=lambda: "r3" not in fleet.matcher.dispatcher.lifecycle.assignments)
    fleet.links["r1", "r3"].loss = 1
    fleet.isolate("r3")
    fleet.wait(lambda: fleet.goals()["r2"] == "t2")
    assert fleet.goals()["r3"] is None
