"""Other ways to write a scenario in YAML: by name, with units, and as Nav2's waypoints."""

import math
import re

import pytest
from cases import on_a_map
from sheets import save, targets_in, warns

from glmm_matching.errors import InputError
from glmm_matching.model.scenario import Drive
from glmm_matching.model.target import Target
from glmm_matching.scenario.edit import read_edit
from glmm_matching.scenario.load import load_scenario

ROBOTS = "robots: [{name: r1, position: [1, 2], heading: 1.5}]\n"
TARGETS = "targets: [{name: Dock, position: [3, 4]}]\n"
# The panel writes block lists, with 17 digits and no last line end.
WAYPOINTS = """\
waypoints:
  waypoint0:
    pose:
      - 1.5
      - -0.51234567890123456
      - 0
    orientation:
      - 0.70710678118654757
      - 0
      - -0
      - -0.70710678118654746
  waypoint1:
    pose:
      - 3
      - 2
      - 0
    orientation:
      - 6.123233995736766e-17
      - 0
      - 0
      - 1"""


@pytest.fixture
def load(tmp_path):
    return lambda text: load_scenario(save(tmp_path, text, "fleet.yaml"))


@pytest.mark.parametrize(
    "text",
    [
        "robots: {r1: {position: [1, 2], heading: 1.5}}\ntargets: {Dock: [3, 4]}",
        "robots: {r1: {x: 1, y: 2, yaw: 1.5}}\ntargets: {Dock: {position: {y: 4, x: 3}}}",
        "robots: [{id: r1, position: {x: 100cm, y: 2 m, theta: 1.5rad}}]\n" + TARGETS,
        "robots: [{name: r1, namespace: /r1, x: 1, y: 2, z: null, yaw: 1.5}]\n" + TARGETS,
        "robots: [{name: r1, namespace: null, range: ~, x: 1, y: 2, yaw: 1.5, ros: }]\n" + TARGETS,
        ROBOTS + "targets: [{name: Dock, position: [3, 4], demand: null, dwell: NULL}]",
        ROBOTS + TARGETS + "version: null\ncosts: null\nmap: null\nnetwork: {edges: null}",
        ROBOTS + TARGETS + "ros: {prefix: null, frame: null, cost_topic: null}\nsolver: null",
        f"```yaml\n{ROBOTS}{TARGETS}```\n",
    ],
)
def test_these_all_mean_the_same(load, text):
    with warns():
        assert load(text) == load(ROBOTS + TARGETS)


def test_none_is_not_set_and_null_in_quotes_is_a_name(load):
    data = on_a_map([[0, 0]], [[1, 1]], costs=None, solver={"timeout": None})
    assert load_scenario(data) == load_scenario(on_a_map([[0, 0]], [[1, 1]]))
    assert load(ROBOTS + "targets: {'null': [3, 4]}").targets[0].name == "null"


def test_units(load):
    scenario = load(
        ROBOTS + "targets: {a: {position: [1km, 10ft], yaw: -180°, dwell: 1.5 min}}\n"
        "network: {delay: [250ms, 1s], jitter: 50 ms, loss: 7%}\n"
        "solver: {tolerance: 0.1 %, timeout: 1h, patience: 30 seconds}\n"
        "drive: {radius: 180mm, speed: 3.6km/h, tolerance: 5cm}"
    )
    network, solver = scenario.network, scenario.solver
    assert scenario.targets == (Target("a", (1000, 3.048, 0), 1, pytest.approx(-math.pi), 90),)
    assert (network.delay, network.jitter, network.loss) == ((0.25, 1), 0.05, 0.07)
    assert (solver.tolerance, solver.timeout, solver.patience) == (0.001, 3600, 30)
    assert scenario.drive == Drive(0.18, pytest.approx(1), 0.05)


def test_an_edit_takes_the_same_forms():
    assert read_edit("add: {a: {x: 1, y: 2, dwell: 5s}}").add == (Target("a", (1, 2, 0), dwell=5),)


def test_waypoints_from_nav2s_panel(tmp_path):
    path = save(tmp_path, WAYPOINTS + "\n    dwell: 5", "saved.yaml")
    assert targets_in(path) == (
        Target("waypoint0", (1.5, -0.51234567890123456, 0), 1, pytest.approx(-math.pi / 2)),
        Target("waypoint1", (3, 2, 0), 1, pytest.approx(math.pi), 5),
    )


@pytest.mark.parametrize("text", ["{a: [1, 2]}", "targets: [{name: a, position: [1, 2]}]"])
def test_places_in_a_yaml_file_of_their_own(tmp_path, monkeypatch, text):
    monkeypatch.setenv("HOME", str(tmp_path))
    save(tmp_path, text, "places.yaml")
    assert targets_in("~/places.yaml") == (Target("a", (1, 2, 0)),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TARGETS + "network: {delay: 5m}", "delay must be a number, alone or in s, ms, min, h"),
        (TARGETS + "network: {loss: 110%}", "loss must be from 0 to 1"),
        (TARGETS + "costs: [[5m]]", "a cost must be a number"),
        (TARGETS + "// a remark\nsolver: {}", "a comment starts with #"),
        ("targets:\xa0\n  - {name: a}", "has a no-break space"),
        ("targets: {name: a, position: [1, 2]}", "is a '-' missing before 'name'?"),
        ("targets: {a: {name: b, x: 1, y: 2}}", "'a' has a second name"),
        ("targets: {a: {x: 1}}", "a position needs both x and y"),
        ("targets: {a: {x: 1, y: 2, position: [1, 2]}}", "either 'position' or 'x' and 'y'"),
        ("targets: {a: {x: 1, y: 2, yaw: 1, heading: 2}}", "the key 'heading' is repeated"),
        ("targets: {a: {lat: 47, lon: 8}}", "latitude and longitude are not read"),
        ("targets: [{name: null, x: 1, y: 2}]", "a name is missing"),
        ("targets: {waypoints: {a: {pose: [1, 2], orientation: [0, 0, 0, 0]}}}", "unit quaternion"),
        ("targets: {waypoints: {a: {pose: [1, 2], orientation: [0, 0, 1, 0]}}}", "upside down"),
    ],
)
def test_a_mistake_in_these_forms_is_named(load, text, cause):
    with pytest.raises(InputError, match=rf"fleet\.yaml:[23]: .*{re.escape(cause)}"):
        load(ROBOTS + text)


def with_namespaces(*namespaces):
    data = on_a_map([[number, 0] for number in range(len(namespaces))], [])
    for robot, namespace in zip(data["robots"], namespaces, strict=True):
        robot["namespace"] = namespace
    return load_scenario(data)


def test_namespaces_have_any_number_of_levels():
    robots = with_namespaces("/a", "site/b", "/site/hall/c/").robots
    assert [robot.topic("odom") for robot in robots] == [
        "/a/odom",
        "/site/b/odom",
        "/site/hall/c/odom",
    ]
    assert robots[1].topic("/mocap/{robot}/pose") == "/mocap/site/b/pose"


@pytest.mark.parametrize(
    ("namespaces", "cause"),
    [
        (["a", "/a"], "duplicate namespace 'a'"),
        (["site//a"], "cannot be a ROS namespace"),
        (["site/1"], "cannot be a ROS namespace"),
        (["/"], "cannot be a ROS namespace"),
        (["a", "b/c", "a/b", "c"], "would share the topic /glmm/waves/a/b/c"),
        (["a", "b", "b/delayed"], "would share the topic"),
    ],
)
def test_namespaces_that_ros_could_not_tell_apart_are_refused(namespaces, cause):
    with pytest.raises(InputError, match=cause):
        with_namespaces(*namespaces)
