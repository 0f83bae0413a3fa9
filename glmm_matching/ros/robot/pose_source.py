"""A robot's name, and its pose in the fleet's frame, for the nodes that run on it."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Quaternion
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message

from glmm_matching.driving.body import Pose
from glmm_matching.errors import InputError
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.parameters import require_length
from glmm_matching.ros.settings.common import RobotSettings
from glmm_matching.scenario.limits import MAX_COORDINATE
from glmm_matching.scenario.model import RobotSpec

_POSE_TYPES = {kind.__name__: kind for kind in (Odometry, PoseWithCovarianceStamped, PoseStamped)}


def identity(node: FleetNode, settings: RobotSettings) -> RobotSpec:
    namespace = node.get_namespace().strip("/") or settings.robot
    if not namespace:
        raise InputError("set the parameter 'robot', or start the node in the robot's namespace")
    return RobotSpec(settings.robot or namespace, namespace)


def quaternion(heading: float) -> Quaternion:
    return Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))


class PoseSource:
    """The newest pose. Its age counts from its arrival, so clocks need not agree.

    A message is unpacked only when asked for: most poses are never used, and each is dear.
    """

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: RobotSettings) -> None:
        require_length("start", settings.start, 0, 2, 3)
        self._node, self._settings = node, settings
        self._topic = robot.topic(settings.pose_topic)
        self._origin = f"from {robot.name} on {self._topic}"
        self._odom_frames: tuple[str, ...] = ()
        if settings.odom_frame:
            self._odom_frames = (settings.odom_frame.removeprefix("/"),)
        elif settings.pose_type == "Odometry":
            self._odom_frames = ("odom", f"{robot.namespace}/odom")
        self.forget()
        self._kind = _POSE_TYPES[settings.pose_type]
        node.listen(self._kind, self._topic, self._on_pose, qos.NEWEST, raw=True)

    def forget(self) -> None:
        self._pose: Pose | None = None
        self._error = ""
        self._heard_at = -math.inf
        self._unread: tuple[bytes, float] | None = None

    @property
    def pose(self) -> Pose | None:
        self._catch_up()
        return self._pose

    @property
    def error(self) -> str:
        self._catch_up()
        return self._error

    @property
    def age(self) -> float:
        self._catch_up()
        return self._node.now() - self._heard_at

    @property
    def trouble(self) -> str:
        """Say why there is no pose."""
        return self.error or f"no pose {self._origin}"

    def _on_pose(self, data: bytes) -> None:
        self._unread = data, self._node.now()

    def _catch_up(self) -> None:
        if self._unread is None:
            return
        (data, arrived_at), self._unread = self._unread, None
        try:
            self._pose = self._read(deserialize_message(data, self._kind))
            self._heard_at, self._error = arrived_at, ""
        except InputError as error:
            self._error = str(error)
            self._node.complain(error)

    def _read(self, message: Any) -> Pose:
        given = getattr(message.pose, "pose", message.pose)
        p, q = given.position, given.orientation
        heading = math.atan2(
            2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
        )
        if not all(abs(number) <= MAX_COORDINATE for number in (p.x, p.y, p.z, heading)):
            raise InputError(f"the pose {self._origin} is not a finite position and heading")
        pose, frame = Pose(p.x, p.y, p.z, heading), message.header.frame_id.removeprefix("/")
        if frame == self._settings.frame or frame not in self._odom_frames:
            self._node.require_frame(frame, f"the pose {self._origin}")
            return pose
        if not self._settings.start:
            raise InputError(
                f"the pose {self._origin} is in frame '{frame}', and there is no start position "
                f"to place it in '{self._settings.frame}'"
            )
        x, y, z = (*self._settings.start, 0.0)[:3]
        return Pose(x, y, z, self._settings.heading).compose(pose)
