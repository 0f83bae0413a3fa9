"""Poses as ROS users write them, where a number could be taken for another."""

import math

import pytest
from sheets import ONE, save, targets_in, warns

from glmm_matching.errors import InputError
from glmm_matching.scenario.load import load_scenario


def waypoints(*items):
    return targets_in({"waypoints": list(items)})


@pytest.mark.parametrize(
    ("targets", "heading"),
    [
        ({"a": [4, 1, -1.57], "b": [2, 2, 0]}, "-1.57"),
        ({"a": [4, 1, 0.7854], "b": [2, 2, 1]}, "0.7854"),
        ({"a": [4, 1, 0.35]}, "0.35"),
        ({"a": [4, 1, 270], "b": [2, 2, 45]}, "270deg"),
        ({"a": {"position": [4, 1], "then": [[5, 5, 3.1416]]}}, "3.1416"),
    ],
)
def test_a_height_that_may_be_a_heading_is_questioned(targets, heading):
    with warns(f"heading: {heading}}}; for a height"):
        last = targets_in(targets)[0].stops[-1]
    assert (last.position[2], last.heading) == (float(heading.removesuffix("deg")), None)


@pytest.mark.parametrize(
    "targets",
    [
        {"a": [4, 1, 1.5], "b": [2, 2, 5.5]},
        {"a": [4, 1, 30], "b": [2, 2, 90]},
        {"a": [4, 1, "1.57m"]},
        {"a": {"x": 4, "y": 1, "z": 1.57}},
        {"a": {"position": [4, 1, 1.57], "heading": 0}},
    ],
)
def test_a_plain_height_is_not(targets):
    with warns():
        assert targets_in(targets)[0].position[2] > 1


def test_nor_is_a_column_z_or_a_swarm_at_many_heights(tmp_path):
    swarm = {f"d{i}": [i, 0, 0.37 * i] for i in range(12)}
    with warns():
        load_scenario({"robots": swarm, "targets": swarm})
        load_scenario({"robots": ONE, "targets": save(tmp_path, "x,y,z\n1,2,3.14\n")})


@pytest.mark.parametrize("degrees", [10, -45, 90, 135, 180])
def test_quaternions_in_the_order_of_ros_are_refused(degrees):
    z, w = math.sin(math.radians(degrees) / 2), math.cos(math.radians(degrees) / 2)
    with pytest.raises(InputError, match=r"waypoints\[1\].*the order is \[w, x, y, z\]"):
        waypoints(*({"pose": [1, 2], "orientation": q} for q in ([0, 0, 0, 1], [0, 0, z, w])))
    (named,) = waypoints({"pose": [1, 2], "orientation": {"x": 0, "y": 0, "z": z, "w": w}})
    assert named.heading == pytest.approx(math.radians(degrees))


def test_a_half_turn_is_questioned_unless_another_waypoint_shows_the_order():
    half_turn = {"pose": [1, 2], "orientation": [0, 0, 0, 1]}
    with warns("is read as 180°; as [x, y, z, w] it is 0°"):
        assert waypoints(half_turn)[0].heading == math.pi
    with warns():
        both = waypoints(half_turn, {"pose": [1, 2], "orientation": [1, 0, 0, 0]})
    assert [target.heading for target in both] == [math.pi, 0]


def test_waypoints_with_no_name_are_numbered():
    targets = waypoints({"x": 5, "y": 6, "yaw": 0.5}, {"name": "gate", "pose": [1, 1]}, [7, 8])
    assert [(t.name, t.position[0], t.heading) for t in targets] == [
        ("t1", 5, 0.5),
        ("gate", 1, None),
        ("t3", 7, None),
    ]
