"""A Gazebo world for a scenario, and the bridge's configuration for that world."""

import math
from itertools import combinations
from xml.etree.ElementTree import Element, indent, tostring

import yaml

from glmm_matching import palette
from glmm_matching.errors import InputError
from glmm_matching.maps.grid import Grid, load_map
from glmm_matching.maps.walls import rectangles
from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.sdf import VERSION, WORLD, add, plugin, scenery, shape
from glmm_matching.ros.common.settings import DEFAULT_RADIUS, DEFAULT_SPEED
from glmm_matching.ros.gazebo.robot import TF_TOPIC, robot_model
from glmm_matching.ros.gazebo.window import window
from glmm_matching.ros.monitor.settings import field_of
from glmm_matching.ros.pads.models import pad_model, pads_for

_STEP = 0.01
"""Each step sends /clock to every process, so a shorter one would cost Python dearly."""
_SYSTEMS = ("Physics", "UserCommands", "SceneBroadcaster")
_FLOOR_COLOUR = 0.8, 0.8, 0.8
_WALL_HEIGHT = 2.5
"""In radii of a robot: low enough to see the robots behind."""


def world(scenario: Scenario) -> str:
    radius = scenario.drive.radius or DEFAULT_RADIUS
    _require_room(scenario, radius)
    root = Element("sdf", version=VERSION)
    stage = add(root, "world", name=WORLD)
    physics = add(stage, "physics", name="steps", type="ignored")
    add(physics, "max_step_size", _STEP)
    add(physics, "real_time_factor", 1)
    for system in _SYSTEMS:
        plugin(stage, system)
    centre, sides = field_of(scenario)
    stage.append(window(centre, sides))
    _add_light(stage)
    stage.append(_floor(centre, max(sides)))
    if scenario.map:
        stage.append(_walls(load_map(scenario.map), radius))
    stage.extend([pad_model(name, at, radius) for name, at in pads_for(scenario.targets).items()])
    speed = scenario.drive.speed or DEFAULT_SPEED
    colours = palette.of_robots(robot.name for robot in scenario.robots)
    for robot in scenario.robots:
        stage.append(robot_model(robot, radius, speed, colours[robot.name], scenario.frame))
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=False) + "\n"


def bridge_config(scenario: Scenario) -> str:
    entries = [
        _bridged("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"),
        _bridged(TF_TOPIC, "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"),
    ]
    for robot in scenario.robots:
        entries += [
            _bridged(robot.topic("odom"), "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
            _bridged(robot.topic("cmd_vel"), "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"),
        ]
    return yaml.safe_dump(entries, sort_keys=False)


def _bridged(topic: str, ros_type: str, gazebo_type: str, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": topic,
        "gz_topic_name": topic,
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{gazebo_type}",
        "direction": direction,
    }


def _require_room(scenario: Scenario, radius: float) -> None:
    places = {}
    for robot in scenario.robots:
        if robot.position is None:
            raise InputError(f"{scenario.source}: Gazebo needs a position for '{robot.name}'")
        places[robot.name] = robot.position[:2]
    for first, second in combinations(places, 2):
        if math.dist(places[first], places[second]) < 2 * radius:
            raise InputError(
                f"{scenario.source}: '{first}' and '{second}' would start inside each other; "
                f"move them {2 * radius:g} m apart, or lower the drive's radius"
            )


def _add_light(stage: Element) -> None:
    scene = add(stage, "scene")
    add(scene, "ambient", (0.7, 0.7, 0.7, 1))
    add(scene, "background", (0.8, 0.86, 0.94, 1))
    sun = add(stage, "light", name="sun-light", type="directional")
    add(sun, "cast_shadows", "true")
    add(sun, "visualize", "false")
    add(sun, "diffuse", (0.5, 0.5, 0.5, 1))
    add(sun, "direction", (-0.4, 0.3, -0.9))


def _floor(centre: tuple[float, float], side: float) -> Element:
    model, link = scenery("ground-plane", (*centre, 0, 0, 0, 0))
    plane = {"normal": (0, 0, 1), "size": (10 * side + 2,) * 2}
    shape(link, "floor", "plane", plane, _FLOOR_COLOUR, friction=1.0)
    return model


def _walls(grid: Grid, radius: float) -> Element:
    (model, link), height = scenery("walls"), _WALL_HEIGHT * radius
    for number, box in enumerate(rectangles(grid, radius), 1):
        size, pose = (box.length, box.width, height), (box.x, box.y, height / 2, 0, 0, box.yaw)
        shape(link, f"wall-{number}", "box", {"size": size}, palette.GREY, pose, friction=0.1)
    return model
