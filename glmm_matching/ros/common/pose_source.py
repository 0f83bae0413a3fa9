"""A robot's name, and its pose in the fleet's frame, for the nodes that run on it."""

import math
from functools import lru_cache
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy
from rclpy.serialization import deserialize_message

from glmm_matching.errors import InputError
from glmm_matching.goals.pose_watchdog import SILENCE, PoseWatchdog
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import Tree, heading_of
from glmm_matching.ros.common.frames import quaternion as quaternion
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.settings import RobotSettings

_POSE_TYPES = {kind.__name__: kind for kind in (Odometry, PoseWithCovarianceStamped, PoseStamped)}
_LOOKUP_PERIOD = 0.2


@lru_cache(maxsize=16)
def _unpacked(data: bytes, kind: type) -> Any:
    """A robot's nodes share a process, and need unpack each pose only once."""
    return deserialize_message(data, kind)


def identity(node: FleetNode, settings: RobotSettings) -> RobotSpec:
    namespace = node.get_namespace().strip("/") or settings.robot
    if not namespace:
        raise InputError("set the parameter 'robot', or start the node in the robot's namespace")
    return RobotSpec(settings.robot or namespace, namespace)


class PoseSource:
    """A robot's newest pose. Its age counts from its arrival, so clocks need not agree."""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: RobotSettings) -> None:
        require_length("start", settings.start, 0, 2, 3)
        kind = _TfFeed if settings.pose_type == "tf" else _TopicFeed
        self._node, self._feed = node, kind(node, robot, settings)

    def forget(self) -> None:
        self._feed.forget()

    @property
    def pose(self) -> Pose | None:
        self._feed.catch_up()
        return self._feed.pose

    @property
    def live_pose(self) -> Pose | None:
        """Return the pose, unless its source has fallen silent."""
        return None if self.silence else self.pose

    @property
    def error(self) -> str:
        self._feed.catch_up()
        return self._feed.error

    @property
    def age(self) -> float:
        self._feed.catch_up()
        return self._node.now() - self._feed.heard_at

    @property
    def trouble(self) -> str:
        """Say why there is no pose."""
        return self.error or f"no pose {self._feed.origin}"

    @property
    def silence(self) -> str:
        """Say why, if poses streamed and have stopped. The words stay the same while it lasts."""
        feed = self._feed
        # Reading is dear, and needless while the last pose that was read is fresh.
        if not feed.watchdog.is_stream or self._node.now() - feed.heard_at <= SILENCE:
            return ""
        if self.age <= SILENCE or feed.pose is None:
            return ""
        return feed.error or f"the pose {feed.origin} has been silent for over {SILENCE:g} s"


class _Feed:
    """The last pose from one source, and what is wrong with that source."""

    def __init__(self, node: FleetNode, settings: RobotSettings, origin: str) -> None:
        self._node, self._settings, self.origin = node, settings, origin

    def forget(self) -> None:
        self.pose: Pose | None = None
        self.error = ""
        self.heard_at = -math.inf
        self.watchdog = PoseWatchdog()

    def _checked(self, point: Any, orientation: Any) -> Pose:
        pose = Pose(point.x, point.y, point.z, heading_of(orientation))
        if not all(abs(number) <= MAX_COORDINATE for number in pose):
            raise InputError(f"the pose {self.origin} is not a finite position and heading")
        return pose


class _TopicFeed(_Feed):
    """Poses from a topic, each unpacked only when asked for: most are never used."""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: RobotSettings) -> None:
        self._topic = robot.topic(settings.pose_topic)
        super().__init__(node, settings, f"from {robot.name} on {self._topic}")
        self._odom_frames: tuple[str, ...] = ()
        if settings.odom_frame:
            self._odom_frames = (settings.odom_frame.removeprefix("/"),)
        elif settings.pose_type == "Odometry":
            self._odom_frames = ("odom", f"{robot.namespace}/odom")
        self.forget()
        self._kind = _POSE_TYPES[settings.pose_type]
        node.listen(self._kind, self._topic, self._on_pose, qos.NEWEST, raw=True)

    def forget(self) -> None:
        super().forget()
        self._unread: tuple[bytes, float] | None = None

    def catch_up(self) -> None:
        if self._unread is None:
            return
        (data, arrived_at), self._unread = self._unread, None
        try:
            self.pose = self._read(_unpacked(data, self._kind))
            self.heard_at, self.error = arrived_at, ""
        except InputError as error:
            self.error = str(error)
            self._node.complain(error)

    def _on_pose(self, data: bytes) -> None:
        now = self._node.now()
        self._unread = data, now
        if self._kind is not PoseWithCovarianceStamped:
            self.watchdog.hear(now)
        elif not (self.watchdog.is_stream or self._is_latched()):
            self.catch_up()
            if self.pose:
                self.watchdog.hear_localiser(now, self.pose)

    def _is_latched(self) -> bool:
        """AMCL's publisher is, which says that its last pose holds until the next."""
        return any(
            publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
            for publisher in self._node.get_publishers_info_by_topic(self._topic)
        )

    def _read(self, message: Any) -> Pose:
        given = getattr(message.pose, "pose", message.pose)
        pose = self._checked(given.position, given.orientation)
        frame = message.header.frame_id.removeprefix("/")
        if frame == self._settings.frame or frame not in self._odom_frames:
            self._node.require_frame(frame, f"the pose {self.origin}")
            return pose
        if not self._settings.start:
            raise InputError(
                f"the pose {self.origin} is in frame '{frame}', and there is no start position "
                f"to place it in '{self._settings.frame}'"
            )
        x, y, z = (*self._settings.start, 0.0)[:3]
        return Pose(x, y, z, self._settings.heading).compose(pose)


class _TfFeed(_Feed):
    """Poses from the robot's own tf tree, as Nav2 keeps it, or else from the shared one."""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: RobotSettings) -> None:
        base = settings.base_frame.removeprefix("/")
        own, shared = Tree(node, f"/{robot.namespace}"), Tree(node, "/")
        # A bare `base_link` in the shared tree could be any robot's.
        is_named = base.startswith((f"{robot.namespace}/", f"{robot.namespace}_"))
        named = base if is_named else f"{robot.namespace}/{base}"
        self._places = [(own, base), (own, named), (shared, named)]
        origin = f"from {robot.name} on {own.topic} ('{settings.frame}' to '{base}')"
        super().__init__(node, settings, origin)
        self.forget()
        node.every(_LOOKUP_PERIOD, self.catch_up)

    def forget(self) -> None:
        super().forget()
        self._transform: Any = None
        self._read_at = -math.inf
        for tree, _ in self._places:
            tree.forget()

    def catch_up(self) -> None:
        heard_at = max(tree.heard_at for tree, _ in self._places)
        if heard_at == self._read_at:
            return
        self._read_at = heard_at
        for tree, base in self._places:
            try:
                found = tree.newest(self._settings.frame, base)
                pose = self._checked(found.transform.translation, found.transform.rotation)
            except InputError:
                continue  # tf's own words hold stamps, and would change with each message
            # OtherRobot links may stream on after one of this chain has died.
            if found != self._transform:
                self._transform, self.pose, self.heard_at = found, pose, tree.heard_at
                self.watchdog.hear(tree.heard_at)
            self._places = [(tree, base)]
            return
