"""Poses from tf, targets in other frames, and sources that fall silent."""

import math

import pytest

from glmm_matching.errors import InputError
from glmm_matching.ros.common.settings import RobotSettings

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import PoseWithCovarianceStamped, Quaternion, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.parameter import Parameter
from std_msgs.msg import Header

from glmm_matching.ros.common import frames, qos
from glmm_matching.ros.common.frames import Frames, quaternion
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.pose_source import PoseSource, identity

needs_tf = pytest.mark.skipif(frames.tf2_ros is None, reason="needs tf2_ros_py")


class Listener(FleetNode):
    """A robot's node whose clock the test can put forward."""

    skipped = 0.0

    def __init__(self, **options):
        super().__init__("listener", **options)
        settings = self.declare(RobotSettings)
        self.source = PoseSource(self, identity(self, settings), settings)

    def now(self):
        return super().now() + self.skipped


def listener(rig, **values):
    overrides = [Parameter(name, value=value) for name, value in values.items()]
    return rig.add(Listener, namespace="r1", parameter_overrides=overrides)


def let_time_pass(rig, node):
    """Until the last pose on its way has come, each leap may find it fresh."""

    def has_aged():
        node.skipped += 20
        rig.spin(0.3)
        return node.source.age >= 20

    rig.wait(has_aged)


def link(parent, child, x=0.0, y=0.0, turn=0.0):
    message = TransformStamped(header=Header(frame_id=parent), child_frame_id=child)
    message.transform.translation.x, message.transform.translation.y = float(x), float(y)
    message.transform.rotation = turn if isinstance(turn, Quaternion) else quaternion(turn)
    return message


def broadcast(rig, topic, *links):
    is_static = topic.endswith("static")
    profile = qos.LATCHED if is_static else qos.RELIABLE
    publisher = rig.probe.create_publisher(frames.TFMessage, topic, profile)

    def send():
        for each in links:
            each.header.stamp = rig.probe.get_clock().now().to_msg()
        publisher.publish(frames.TFMessage(transforms=links))

    return send() if is_static else rig.probe.create_timer(0.05, send)


@pytest.mark.parametrize(
    ("kind", "profile", "falls_silent"),
    [
        (Odometry, qos.NEWEST, True),
        (PoseWithCovarianceStamped, qos.RELIABLE, True),
        (PoseWithCovarianceStamped, qos.LATCHED, False),
    ],
    ids=["odometry", "a filter", "amcl"],
)
def test_a_stream_that_stops_is_silent_but_amcl_is_not(rig, kind, profile, falls_silent):
    node = listener(rig, pose_type=kind.__name__)
    heard = rig.record(kind, "/r1/odom", qos.NEWEST)
    poses = rig.repeat("/r1/odom", kind(header=Header(frame_id="map")), profile)
    rig.wait(lambda: node.source.pose)
    rig.wait_for_more(heard, 20)
    assert node.source.silence == ""
    poses.cancel()
    let_time_pass(rig, node)
    words = "the pose from r1 on /r1/odom has been silent for over 5 s"
    assert node.source.silence == (words if falls_silent else "")
    poses.reset()
    rig.wait(lambda: not node.source.silence)


def test_without_tf_the_message_says_what_to_install(rig, monkeypatch):
    monkeypatch.setattr(frames, "tf2_ros", None)
    with pytest.raises(InputError, match=r"install ros-\S+-tf2-ros-py"):
        listener(rig, pose_type="tf")


@needs_tf
@pytest.mark.parametrize(("topic", "own"), [("/r1/tf", ""), ("/r1/tf", "r1/"), ("/tf", "r1/")])
def test_the_pose_comes_from_the_robots_own_chain_until_a_link_dies(rig, topic, own):
    node = listener(rig, pose_type="tf")
    assert node.source.trouble == "no pose from r1 on /r1/tf ('map' to 'base_link')"
    broadcast(rig, "/tf", link("map", "base_link", 99))  # some other robot's
    broadcast(rig, topic, link("map", f"{own}odom", 10, 0, math.pi / 2))
    wheels = broadcast(rig, topic, link(f"{own}odom", f"{own}base_link", 4))
    assert rig.wait(lambda: node.source.pose) == pytest.approx((10, 4, 0, math.pi / 2))
    rig.wait_for_more(rig.record(frames.TFMessage, topic, qos.REPEATED), 80)
    wheels.cancel()
    let_time_pass(rig, node)
    assert "silent" in node.source.silence


@needs_tf
@pytest.mark.parametrize("step", [8, 3600])
def test_the_pose_keeps_coming_after_the_clock_steps_back(rig, step):
    node, place = listener(rig, pose_type="tf"), link("odom", "base_link", 1)
    broadcast(rig, "/r1/tf_static", link("map", "odom", 10))
    place.header.stamp.sec = 10_000
    rig.repeat("/r1/tf", frames.TFMessage(transforms=[place]))
    rig.wait(lambda: node.source.pose == (11, 0, 0, 0))
    place.header.stamp.sec -= step
    place.transform.translation.x = 2.0
    rig.wait(lambda: node.source.pose == (12, 0, 0, 0))


@needs_tf
def test_targets_are_moved_by_tf_but_not_by_the_hosts_own_motion(rig):
    to_fleet = Frames(listener(rig)).to_fleet
    upside_down = Quaternion(x=1.0, w=0.0)
    broadcast(rig, "/tf", link("map", "camera", 10, 0, upside_down))
    broadcast(rig, "/r1/tf_static", link("world", "map", 1, 0, math.pi / 2))
    broadcast(rig, "/r1/tf", link("map", "base_link"))

    def placed(frame):
        try:
            position, heading = to_fleet(frame, (1, 2, 3), 0.5)
        except InputError:
            return None
        return *position, heading

    assert rig.wait(lambda: placed("camera")) == pytest.approx((11, -2, -3, -0.5))
    assert rig.wait(lambda: placed("/world")) == pytest.approx((2, 0, 3, 0.5 - math.pi / 2))
    for frame in "base_link", "":
        with pytest.raises(InputError, match=f"in frame '{frame}', but the fleet's is 'map'"):
            to_fleet(frame, (0, 0, 0), None)
