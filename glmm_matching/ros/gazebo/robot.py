"""A round differential-drive robot for Gazebo. Lengths are in proportion to its radius."""

import math
from xml.etree.ElementTree import Element

from glmm_matching import palette
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common.sdf import add, plugin, shape

TF_TOPIC = "/tf"

_WHEEL_RADIUS, _WHEEL_WIDTH, _WHEEL_OFFSET = 0.3, 0.15, 0.8
_CASTER_RADIUS = 0.12
_BODY_MASS, _WHEEL_MASS = 4.0, 0.4
_ACCELERATION = 3.0
_BRAKING_TIME = 0.25
"""Seconds from full speed. With the watchdog's timeout, a robot stops within a second."""


def robot_model(
    robot: RobotSpec, radius: float, speed: float, colour: palette.Colour, frame: str
) -> Element:
    assert robot.position is not None
    # SDF reserves the name "world", and Gazebo reads a slash as a level of a topic.
    model = Element("model", name=f"robot-{robot.namespace.replace('/', '-')}")
    add(model, "pose", (*robot.position[:2], 0, 0, 0, robot.heading))
    _add_body(model, radius, colour)
    _add_wheel(model, "left", radius, _WHEEL_OFFSET * radius)
    _add_wheel(model, "right", radius, -_WHEEL_OFFSET * radius)
    acceleration = max(_ACCELERATION, speed / _BRAKING_TIME)
    plugin(
        model,
        "DiffDrive",
        left_joint="left_joint",
        right_joint="right_joint",
        wheel_separation=2 * _WHEEL_OFFSET * radius,
        wheel_radius=_WHEEL_RADIUS * radius,
        max_linear_acceleration=acceleration,
        min_linear_acceleration=-acceleration,
        topic=robot.topic("cmd_vel"),
        odom_topic=robot.topic("wheel_odom"),
    )
    # The wheels' odometry starts at zero and drifts. This one is the pose in the world.
    plugin(
        model,
        "OdometryPublisher",
        odom_frame=frame,
        robot_base_frame=f"{robot.namespace}/base_link",
        odom_topic=robot.topic("odom"),
        tf_topic=TF_TOPIC,
        odom_publish_frequency=20,
        dimensions=2,
    )
    return model


def _add_body(model: Element, r: float, colour: palette.Colour) -> None:
    link = _link(model, "base_link", _BODY_MASS, r, (0, 0, 0), centre_height=_WHEEL_RADIUS * r)
    hull = {"radius": r, "length": 0.55 * r}
    shape(link, "hull", "cylinder", hull, colour, (0, 0, 0.5 * r, 0, 0, 0), friction=0.1)
    nose = {"size": (0.6 * r, 0.2 * r, 0.1 * r)}
    shape(link, "nose", "box", nose, palette.INK, (0.55 * r, 0, 0.8 * r, 0, 0, 0))
    for name, x in (("front", 0.8 * r), ("back", -0.8 * r)):
        # A hair above the floor, so that the wheels carry the weight.
        pose = x, 0, (_CASTER_RADIUS + 0.005) * r, 0, 0, 0
        shape(link, name, "sphere", {"radius": _CASTER_RADIUS * r}, palette.GREY, pose, 0.0)


def _add_wheel(model: Element, side: str, r: float, y: float) -> None:
    radius = _WHEEL_RADIUS * r
    link = _link(model, f"{side}_wheel", _WHEEL_MASS, radius, (0, y, radius))
    tyre = {"radius": radius, "length": _WHEEL_WIDTH * r}
    shape(link, "tyre", "cylinder", tyre, palette.INK, (0, 0, 0, math.pi / 2, 0, 0), friction=1.0)
    joint = add(model, "joint", name=f"{side}_joint", type="revolute")
    add(joint, "parent", "base_link")
    add(joint, "child", f"{side}_wheel")
    add(add(joint, "axis"), "xyz", (0, 1, 0))


def _link(
    model: Element,
    name: str,
    mass: float,
    radius: float,
    place: tuple[float, float, float],
    centre_height: float = 0.0,
) -> Element:
    link = add(model, "link", name=name)
    add(link, "pose", (*place, 0, 0, 0))
    inertial = add(link, "inertial")
    add(inertial, "pose", (0, 0, centre_height, 0, 0, 0))
    add(inertial, "mass", mass)
    inertia = add(inertial, "inertia")
    for axis in ("ixx", "iyy", "izz"):
        add(inertia, axis, 0.4 * mass * radius**2)  # as for a ball
    return link
