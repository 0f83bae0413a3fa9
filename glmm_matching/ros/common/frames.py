"""Places in other frames, by tf. Its packages are needed only by those who use other frames."""

import math
from collections import deque
from typing import Any

from geometry_msgs.msg import Quaternion
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from rclpy.time import Time

from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.pose import Point
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode

try:
    import tf2_ros
    from tf2_msgs.msg import TFMessage
except ImportError:
    tf2_ros = None

_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_BACKLOG = 500
"""Messages. Some seconds of a busy tree, so that its slowest link is among them."""
_STALL = 0.5
"""Seconds in which a link has brought only older stamps, after which its clock has stepped back."""


def quaternion(heading: float) -> Quaternion:
    return Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))


def heading_of(q: Quaternion) -> float:
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def require_tf() -> None:
    if tf2_ros is None:
        raise InputError("tf needs the package tf2_ros_py: install ros-$ROS_DISTRO-tf2-ros-py")


class Tree:
    """The transforms on one namespace's `tf` and `tf_static`, unpacked only when asked for."""

    def __init__(self, node: FleetNode, namespace: str, only_static: bool = False) -> None:
        require_tf()
        self._node, self._buffer = node, tf2_ros.Buffer()
        self._unread: deque[tuple[bytes, float]] = deque(maxlen=_BACKLOG)
        self._newest: dict[str, tuple[tuple[int, int], float]] = {}
        """For each child frame its highest stamp, and since when only lower ones have come."""
        self.topic = f"{namespace.rstrip('/')}/tf"
        self.heard_at = -math.inf
        node.create_subscription(TFMessage, f"{self.topic}_static", self._on_static, _STATIC)
        if not only_static:
            node.create_subscription(TFMessage, self.topic, self._on_moving, qos.REPEATED, raw=True)

    def forget(self) -> None:
        """Static transforms stay, as nobody sends them again."""
        self._unread.clear()
        self._newest.clear()
        self._buffer.clear()

    def newest(self, frame: str, child: str) -> Any:
        """Return where `child` is in `frame` as a TransformStamped, or raise `InputError`."""
        while self._unread:
            data, heard_at = self._unread.popleft()
            for transform in deserialize_message(data, TFMessage).transforms:
                self._insert(transform, heard_at)
        try:
            return self._buffer.lookup_transform_core(frame, child, Time())
        except tf2_ros.TransformException as error:
            raise InputError(str(error).strip()) from error

    def _insert(self, transform: Any, heard_at: float) -> None:
        """tf keeps the highest stamp as the newest, so it must forget when a clock steps back."""
        child = transform.child_frame_id
        stamp = transform.header.stamp.sec, transform.header.stamp.nanosec
        highest, lower_since = self._newest.get(child, (stamp, math.inf))
        if stamp >= highest:
            self._newest[child] = stamp, math.inf
        elif heard_at - lower_since < _STALL:
            self._newest[child] = highest, min(lower_since, heard_at)
        else:
            self._newest = {child: (stamp, math.inf)}
            self._buffer.clear()
        self._buffer.set_transform(transform, self.topic)

    def _on_moving(self, data: bytes) -> None:
        self.heard_at = self._node.now()
        self._unread.append((data, self.heard_at))

    def _on_static(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, self.topic)
        self.heard_at = self._node.now()


class Frames:
    """Brings targets into the fleet's frame. Make it after the node has declared its settings."""

    def __init__(self, node: FleetNode) -> None:
        self._frame: str = node.get_parameter("frame").value
        self._trees: list[Tree] = []
        if tf2_ros is not None:
            # Any robot may host the matcher, so frames that move with its own must not count.
            self._trees = [Tree(node, "/"), Tree(node, node.get_namespace(), only_static=True)]

    def forget(self) -> None:
        """Start afresh, because simulated time has."""
        for tree in self._trees:
            tree.forget()

    def to_fleet(
        self, frame: str, position: Point, heading: float | None, what: str = "a target"
    ) -> tuple[Point, float | None]:
        """Return the position and the heading in the fleet's frame, or raise `InputError`."""
        if frame.removeprefix("/") == self._frame:
            return position, heading
        try:
            transform = self._lookup(frame.removeprefix("/"))
        except InputError as error:
            raise InputError(
                f"{what} is in frame '{frame}', but the fleet's is '{self._frame}', "
                f"and tf does not join them: {error}"
            ) from error
        shift, (x, y, z) = transform.translation, _turned(position, transform.rotation)
        position = x + shift.x, y + shift.y, z + shift.z
        if not all(abs(axis) <= MAX_COORDINATE for axis in position):
            raise InputError(f"{what} in frame '{frame}' is at {position}, which is no place")
        if heading is not None:
            x, y, _ = _turned((math.cos(heading), math.sin(heading), 0.0), transform.rotation)
            heading = math.atan2(y, x)
        return position, heading

    def _lookup(self, frame: str) -> Any:
        require_tf()
        errors = []
        for tree in self._trees:
            try:
                return tree.newest(self._frame, frame).transform
            except InputError as error:
                errors.append(error)
        raise errors[0]


def _turned(point: Point, q: Quaternion) -> Point:
    """p + 2·u × (u × p + w·p), for the unit quaternion (u, w)."""
    x, y, z = point
    a, b, c = q.y * z - q.z * y + q.w * x, q.z * x - q.x * z + q.w * y, q.x * y - q.y * x + q.w * z
    return x + 2 * (q.y * c - q.z * b), y + 2 * (q.z * a - q.x * c), z + 2 * (q.x * b - q.y * a)
