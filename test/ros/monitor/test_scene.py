"""What the monitor draws and writes."""

import random
from dataclasses import replace
from itertools import combinations

import pytest
from cases import on_a_map

from glmm_matching import palette
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.pose import Pose
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.model.target import Stop
from glmm_matching.ros.monitor import font
from glmm_matching.ros.monitor.canvas import MarkerType
from glmm_matching.ros.monitor.labels import Label, LabelPlacer
from glmm_matching.ros.monitor.observation import Observation
from glmm_matching.ros.monitor.scene import SceneBuilder
from glmm_matching.ros.monitor.settings import monitor_settings
from glmm_matching.ros.monitor.summary import summarise
from glmm_matching.scenario.load import load_scenario


def fleet(count=2, sides=(20, 20), activity=Activity.DRIVING, **network):
    """Return a builder, the poses, and a status in which robot i has target i."""
    chance = random.Random(count)
    places = [[chance.uniform(0, side) for side in sides] for _ in range(2 * count)]
    scenario = load_scenario(on_a_map(places[:count], places[count:], network=network))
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


def with_robot(status, name, *fields, **more):
    return replace(status, robots=status.robots | {name: RobotStatus(*fields, **more)})


def card_text(status):
    return summarise(Observation(status), "m", "/glmm/status")


def texts(scene, layer):
    return [shape.text.split("\n")[0] for shape in scene if shape.layer == layer and shape.text]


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
    scene = builder.build(Observation(status, poses))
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
    scene = builder.build(Observation(replace(status, awaited=awaited), poses))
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
    scene = builder.build(Observation(status, poses))
    (notice,) = (shape for shape in scene if shape.is_permanent)
    (floor,) = (shape for shape in scene if shape.layer == notice.layer and not shape.is_permanent)
    assert "monitor has stopped" in notice.text
    assert notice.at[2] + notice.size[2] < floor.at[2]


def test_the_headline_has_units_and_counts():
    *_, status = fleet()
    status = replace(status, done_count=3, failed_count=1, waiting={"a": "no way", "b": "no way"})
    words = card_text(replace(status, failed={"c": "blocked"}))
    assert words.facts == (
        "certified, cost 14.14 m",
        "within 0.1% of the best possible",
        "robots: 2 driving",
        "targets: 3 done, 1 failed, 2 waiting",
        "matcher on the station",
    )
    assert card_text(replace(status, acting=False)).facts[-1] == "no matcher acts"
    assert (words.faults, words.notes) == (("c failed: blocked",), ("a, b waiting: no way",))


def test_the_cost_of_a_fleet_that_stands_at_its_targets_is_zero():
    *_, status = fleet()
    status = replace(status, best=replace(status.best, cost=3e-7, gap=0.0))
    assert card_text(status).facts[0] == "certified, cost 0 m"


def test_the_fleet_has_arrived_only_when_it_has():
    *_, status = fleet(activity=Activity.ARRIVED)

    def title(**changes):
        return card_text(replace(status, **changes)).title

    assert title() == "The fleet has arrived"
    assert title(waiting={"t3": "no robot is free"}) == "2 of 2 arrived"
    assert title(state=State.SOLVING) == "2 of 2 arrived"
    assert title(state=State.SOLVING, robots={}) == "Deciding"
    assert title(robots=with_robot(status, "r1", Activity.DRIVING, "t1").robots) == "1 of 2 arrived"
    for robot in (RobotStatus(Activity.ABSENT, "t1"), RobotStatus(Activity.ARRIVED, "old")):
        assert title(robots=status.robots | {"r1": robot}) == "1 of 1 arrived"
    assert title(targets=[replace(t, dwell=5) for t in status.targets]) == "2 of 2 robots at work"
    assert title(targets=(), done_count=2) == "All targets are done"
    assert title(targets=(), done_count=1, failed_count=1) == "No targets are left"


def test_each_kind_of_line_has_a_layer_of_its_own():
    builder, poses, status = fleet()
    x, y, z = poses["r1"].position
    path = [(x - 1, y - 1, z), (x - 1, y, z), (x + 1, y, z), (x + 1, y + 1, z)]
    scene = builder.build(Observation(status, poses, {"r1": path}))
    counts = {layer: len(lines(scene, layer)) for layer in ("links", "paths", "matching")}
    assert counts == {"links": 1, "paths": 2, "matching": 2}
    assert [line.start for line in lines(scene, "paths")] == [(x, y, z), path[2]]
    assert lines(scene, "weak links") == lines(scene, "shares") == []


def test_while_the_fleet_decides_a_busy_robot_keeps_its_line_and_a_free_one_shows_its_leanings():
    builder, poses, status = fleet()
    shares = {"r1": {"t2": 0.4}, "r2": {"t1": 0.9}}
    status = with_robot(replace(status, best=Result(), shares=shares), "r1", Activity.IDLE)
    scene = builder.build(Observation(status, poses))
    assert [(line.start, line.opacity) for line in lines(scene, "shares")] == [
        (poses["r1"].position, 0.2)
    ]
    assert [line.start for line in lines(scene, "matching")] == [poses["r2"].position]


@pytest.mark.parametrize(("topology", "down"), [("line", {palette.BAD}), ("auto", set())])
def test_links_come_and_go_and_only_a_fixed_one_can_be_down(topology, down):
    builder, poses, status = fleet(3, topology=topology)
    links = {"r1": {"r3": 0.0}, "r2": {"r1": 0.0}, "r3": {"r1": 0.0}}
    view = Observation(replace(status, links=links), poses)
    scene = builder.build(view)
    assert lines(scene, "links")[0][:2] == (poses["r1"].position, poses["r3"].position)
    assert len(lines(scene, "links")) == (3 if down else 1)
    assert {line.colour for line in lines(scene, "weak links")} == down
    assert lines(builder.build(replace(view, is_starting=True)), "weak links") == []


def test_a_delivery_shows_the_stops_that_are_left_and_the_robots_next_target():
    builder, poses, status = fleet()
    first, second = status.targets
    delivery = replace(first, then=(Stop((3, 4, 0)), Stop((5, 6, 0))))
    status = replace(status, targets=(delivery, second), waiting={"t2": "r1 comes next"})
    status = with_robot(status, "r1", Activity.DRIVING, "t1", next="t2", stop=1)
    scene = builder.build(Observation(with_robot(status, "r2", Activity.IDLE), poses))
    assert [line.end for line in lines(scene, "matching")] == [(3, 4, 0)]
    assert lines(scene, "stops")[0][:2] == ((3, 4, 0), (5, 6, 0))
    dashes = lines(scene, "next")
    assert (dashes[0].start, dashes[-1].end) == ((5, 6, 0), pytest.approx(second.position))
    assert texts(scene, "names") == ["r1", "r2", "t1 2/3", "t2"]
    assert texts(scene, "trouble") == []
    ended = replace(status, targets=(), done={"t1": ("r1",)})
    (mark,) = (s for s in builder.build(Observation(ended, poses)) if s.layer == "targets")
    assert mark.at[:2] == (5, 6)


def test_homes_and_batteries_are_shown():
    *_, poses, status = fleet()
    scenario = load_scenario(on_a_map([[0, 0], [1, 0]], [[2, 2]]))
    robots = scenario.robots[0], replace(scenario.robots[1], home=Stop((9.0, 7.0, 0.0)))
    status = with_robot(status, "r1", Activity.IDLE, battery=0.64)
    status = with_robot(status, "r2", Activity.IDLE, battery=0.1)
    settings = monitor_settings(replace(scenario, robots=robots))
    scene = SceneBuilder(settings).build(Observation(status, poses))
    assert texts(scene, "names")[:2] == ["r1 64%", "r2 10% low"]
    assert {line.colour for line in lines(scene, "homes")} == {palette.of_robots(poses)["r2"]}
    assert all(line.start == pytest.approx((9, 7, 0), abs=0.5) for line in lines(scene, "homes"))
    assert settings.extent == (9, 7)


def test_a_robot_that_joins_gets_a_colour_of_its_own_and_the_others_keep_theirs():
    builder, poses, status = fleet()

    def colours(view):
        scene = builder.build(view)
        return [s.colour for s in scene if s.layer == "robots" and s.kind is MarkerType.CYLINDER]

    before = colours(Observation(status, poses))
    joined = with_robot(status, "guest", Activity.IDLE)
    *after, new = colours(Observation(joined, {"guest": Pose(1, 1, 0, 0), **poses}))
    assert (after, new in before) == (before, False)


def test_a_start_is_calm_and_the_same_lack_later_is_red():
    builder, poses, status = fleet()
    waiting = replace(status, state=State.WAITING, awaited=("no report from r2",))
    for heard in (None, waiting):
        calm = builder.build(Observation(heard, poses, is_starting=True))
        assert "Starting" in texts(calm, "status")
        assert {s.colour for s in calm if s.layer == "trouble"} <= {palette.INK, palette.WHITE}
        late = builder.build(Observation(heard, poses))
        assert palette.paler(palette.BAD) in {s.colour for s in late if s.layer == "trouble"}


def test_refusals_come_first_and_warnings_are_kept_apart_from_faults():
    *_, status = fleet()
    status = replace(status, awaited=("no report from r2",), warnings=("r1 has another dwell",))
    notices = (
        Event(EventKind.DROPPED, None, "t7", "forgotten"),
        Event(EventKind.REJECTED, None, None, "in a wall"),
    )
    text = summarise(Observation(status, notices=notices), "m", "")
    assert text.faults == ("Refused: in a wall", "Dropped t7: forgotten", "no report from r2")
    assert text.warnings == status.warnings


@pytest.mark.parametrize(
    ("cost", "gap", "bound"),
    [
        (14, 1.5e-17, "0.1%"),
        (100, 1.22, "1.3%"),
        (0, 1.5e-17, "0.001 m"),
        (-40, 0.0312, "0.032 m"),
        (3, 2, "2 m"),
    ],
)
def test_the_proof_is_rounded_up_and_never_in_powers_of_ten(cost, gap, bound):
    *_, status = fleet()
    status = replace(status, best=replace(status.best, cost=cost, gap=gap))
    assert card_text(status).facts[1] == f"within {bound} of the best possible"


def test_a_target_that_has_ended_leaves_a_mark():
    builder, poses, status = fleet()
    builder.build(Observation(status, poses))
    ended = replace(status, targets=(), done={"t1": ("r1",)}, failed={"t2": "blocked"})
    scene = builder.build(Observation(ended, poses))
    (pad,) = (
        shape for shape in scene if shape.layer == "targets" and shape.kind is MarkerType.CUBE
    )
    assert (pad.at[:2], pad.colour) == (status.targets[0].position[:2], palette.GOOD)
    assert {line.colour for line in lines(scene, "targets")} == {palette.BAD}
    dismissed = builder.build(Observation(replace(ended, failed={}, failed_count=1), poses))
    assert lines(dismissed, "targets") == texts(dismissed, "trouble") == []


def test_a_robot_that_is_out_or_silent_is_grey():
    builder, poses, status = fleet(3)
    status = replace(status, robots=status.robots | {"r1": RobotStatus(Activity.UNAVAILABLE)})
    scene = builder.build(Observation(status, poses, silent={"r3"}))
    discs = [s for s in scene if s.layer == "robots" and s.kind is MarkerType.CYLINDER]
    assert [disc.colour == palette.GREY for disc in discs] == [True, False, True]


def test_a_label_keeps_off_the_card_and_off_its_own_line():
    card_on_the_right, upward = [(6, 0, 4, 9)], 1j
    label = Label("key", "dock_north", 0, 0, 0.5, upward)
    x, y, _ = LabelPlacer(1, card_on_the_right).place([label])["key"]
    assert x < 0
    assert y <= 0
