"""What the monitor draws and writes."""

import random
from dataclasses import replace
from itertools import combinations

import pytest
from cases import on_a_map

from glmm_matching import palette
from glmm_matching.model.pose import Pose
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.ros.monitor import font
from glmm_matching.ros.monitor.canvas import MarkerType
from glmm_matching.ros.monitor.labels import Label, LabelPlacer
from glmm_matching.ros.monitor.scene import SceneBuilder
from glmm_matching.ros.monitor.settings import monitor_settings
from glmm_matching.ros.monitor.summary import summarise
from glmm_matching.scenario.load import load_scenario


def fleet(count=2, sides=(20, 20), activity=Activity.DRIVING):
    """Return a builder, the poses, and a status in which robot i has target i."""
    chance = random.Random(count)
    places = [[chance.uniform(0, side) for side in sides] for _ in range(2 * count)]
    scenario = load_scenario(on_a_map(places[:count], places[count:]))
    pairs = {r.name: t.name for r, t in zip(scenario.robots, scenario.targets, strict=True)}
    links = {name: dict.fromkeys(scenario.network.neighbours(name), 0.0) for name in pairs}
    best = Result(pairs, cost=14.1421, gap=0.002, certified=True)
    robots = {name: RobotStatus(activity, target) for name, target in pairs.items()}
    status = Status(State.CERTIFIED, (), (), 1, scenario.targets, best, {}, links, robots=robots)
    poses = {robot.name: Pose(*robot.position, 0.0) for robot in scenario.robots}
    return SceneBuilder(monitor_settings(scenario)), poses, status


def box(shape):
    """Return the centre and the half sides of what a shape covers, seen from above."""
    across, up, height = shape.size
    if shape.text:
        across, up = font.width(shape.text) * height, height
    return *shape.at[:2], across / 2, up / 2


def overlap(first, second, allowed=0.0):
    a, b = box(first), box(second)
    return all(abs(a[axis] - b[axis]) < a[axis + 2] + b[axis + 2] - allowed for axis in (0, 1))


def lines(scene, layer):
    return [line for shape in scene if shape.layer == layer for line in shape.lines]


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Süd", "Sud"),
        ("Straße\n№ 2", "Strasse No 2"),
        ("Łódź", "Lodz"),
        ("Склад", "Sklad"),
        ("α1", "alpha1"),
        ("倉a", "<5009>a"),
    ],
)
def test_names_are_spelled_with_the_letters_that_rviz_has(name, written):
    assert font.to_ascii(name) == written


@pytest.mark.parametrize("count", [5, 12, 30])
def test_every_label_is_there_and_covers_nothing(count):
    builder, poses, status = fleet(count)
    scene = builder.build(status, poses, {})
    labels = [shape for shape in scene if shape.layer == "names" and shape.text]
    bodies = [
        s for s in scene if s.layer in ("robots", "targets") and s.kind != MarkerType.LINE_LIST
    ]
    assert {label.text for label in labels} == {*poses, *(t.name for t in status.targets)}
    lift = 0.3 * labels[0].size[2]  # labels float nearer to the camera
    assert not any(overlap(a, b, lift) for a, b in combinations(labels, 2))
    assert not any(overlap(label, body, lift) for label in labels for body in bodies)


@pytest.mark.parametrize("sides", [(20, 20), (40, 8)])
def test_trouble_is_red_wraps_and_keeps_off_the_field(sides):
    builder, poses, status = fleet(12, sides)
    awaited = tuple(f"no pose from r{n} on /site/{'long_' * 20}/r{n}/odom" for n in range(30))
    scene = builder.build(replace(status, awaited=awaited), poses, {})
    *rows, back = (shape for shape in scene if shape.layer == "trouble")
    assert rows[0].text.startswith("! no pose from r0")
    assert rows[-1].text.startswith("More")
    assert (rows[0].colour, back.colour) == (
        palette.darker(palette.BAD),
        palette.paler(palette.BAD),
    )
    assert all(font.width(r.text.split("\n")[0]) * r.size[2] < back.size[0] for r in rows)
    assert not any(
        overlap(back, s) for s in scene if s.layer in ("robots", "targets") and s.size[1]
    )


def test_only_a_hidden_notice_outlasts_the_monitor():
    builder, poses, status = fleet()
    scene = builder.build(status, poses, {})
    (notice,) = (shape for shape in scene if shape.is_permanent)
    (floor,) = (shape for shape in scene if shape.layer == notice.layer and not shape.is_permanent)
    assert "monitor has stopped" in notice.text
    assert notice.at[2] + notice.size[2] < floor.at[2]


def test_the_headline_has_units_and_counts():
    *_, status = fleet()
    status = replace(status, done_count=3, failed_count=1, waiting={"a": "no way", "b": "no way"})
    words = summarise(replace(status, failed={"c": "blocked"}), "m")
    assert words.proof == "certified, cost 14.14 m, gap 0.002 m"
    assert words.facts == ("targets: 3 done, 1 failed, 2 waiting",)
    assert (words.faults, words.delays) == (("c failed: blocked",), ("a, b waiting: no way",))


def test_the_fleet_has_arrived_only_when_it_has():
    *_, status = fleet(activity=Activity.ARRIVED)

    def title(**changes):
        return summarise(replace(status, **changes), "m").title

    assert title() == "The fleet has arrived"
    assert title(waiting={"t3": "no robot is free"}) == "2 of 2 arrived"
    assert title(state=State.SOLVING) == "Solving"
    for robot in (RobotStatus(Activity.DRIVING, "t1"), RobotStatus(Activity.ARRIVED, "old")):
        assert title(robots=status.robots | {"r1": robot}) == "1 of 2 arrived"
    assert title(targets=(), done_count=2) == "All targets are done"
    assert title(targets=(), done_count=1, failed_count=1) == "No targets are left"


def test_each_kind_of_line_has_a_layer_of_its_own():
    builder, poses, status = fleet()
    x, y, z = poses["r1"].position
    path = [(x - 1, y - 1, z), (x - 1, y, z), (x + 1, y, z), (x + 1, y + 1, z)]
    scene = builder.build(status, poses, {"r1": path})
    counts = {layer: len(lines(scene, layer)) for layer in ("links", "paths", "matching")}
    assert counts == {"links": 1, "paths": 2, "matching": 2}
    assert [line.start for line in lines(scene, "paths")] == [(x, y, z), path[2]]
    assert lines(scene, "weak links") == lines(scene, "shares") == []
    solving = replace(status, best=Result(), shares={"r1": {"t2": 0.4}}, links={})
    scene = builder.build(solving, poses, {})
    assert [line.opacity for line in lines(scene, "shares")] == [0.4]
    assert {line.colour for line in lines(scene, "weak links")} == {palette.BAD}


def test_a_target_that_has_ended_leaves_a_mark():
    builder, poses, status = fleet()
    builder.build(status, poses, {})
    ended = replace(status, targets=(), done={"t1": ("r1",)}, failed={"t2": "blocked"})
    scene = builder.build(ended, poses, {})
    (pad,) = (
        shape for shape in scene if shape.layer == "targets" and shape.kind is MarkerType.CUBE
    )
    assert (pad.at[:2], pad.colour) == (status.targets[0].position[:2], palette.GOOD)
    assert {line.colour for line in lines(scene, "targets")} == {palette.BAD}


def test_a_robot_that_is_out_or_silent_is_grey():
    builder, poses, status = fleet(3)
    status = replace(status, robots=status.robots | {"r1": RobotStatus(Activity.UNAVAILABLE)})
    scene = builder.build(status, poses, {}, silent={"r3"})
    discs = [s for s in scene if s.layer == "robots" and s.kind is MarkerType.CYLINDER]
    assert [disc.colour == palette.GREY for disc in discs] == [True, False, True]


def test_a_label_keeps_off_the_card_and_off_its_own_line():
    card_on_the_right, upward = [(6, 0, 4, 9)], 1j
    label = Label("key", "dock_north", 0, 0, 0.5, upward)
    x, y, _ = LabelPlacer(1, card_on_the_right).place([label])["key"]
    assert x < 0
    assert y <= 0
