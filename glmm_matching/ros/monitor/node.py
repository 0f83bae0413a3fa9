"""The monitor node: shows the fleet to RViz."""

import math
import time
from collections.abc import Collection
from functools import partial
from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.exceptions import InvalidTopicNameException
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from glmm_matching.errors import BadMessageError, InputError
from glmm_matching.maps.grid import load_map
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.pose import Point, Pose
from glmm_matching.model.status import State, Status
from glmm_matching.network import codec
from glmm_matching.network.link import SILENCE
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.monitor.markers import MarkerCache, map_message
from glmm_matching.ros.monitor.observation import Observation
from glmm_matching.ros.monitor.scene import SceneBuilder
from glmm_matching.ros.monitor.settings import MonitorSettings

_PERIOD = 0.2
_REST, _LONGEST_REST = 5, 1.5
"""After a scene, it rests this many times as long as that took, up to these seconds. The
station's matcher shares its process."""
_MAP_WAITS = 1.0, 5.0
"""Seconds after a reset of time to send the map again. RViz drops it once it sees that reset."""
_PAUSE = 1.5
"""Real seconds without a step of simulated time that count as a pause."""
_POSE_SILENCE = 8.0
"""Seconds in which a robot at rest shares three poses, so that a lost one does not grey it."""
_START_SECONDS = 30.0
"""For which a fleet that has not begun is shown as starting, and not as at fault."""
_NOTICE_SECONDS, _MOST_NOTICES = 15.0, 3


class MonitorNode(FleetNode):
    """Listens to the fleet, and publishes markers and the map while RViz watches."""

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        self._settings = settings = self.declare(MonitorSettings)
        _check(settings)
        self._markers = MarkerCache(settings.frame)
        self._inputs: list[Any] = []
        """Subscriptions, which load the radio, and so exist only while RViz watches."""
        self._is_frame_announced = False
        self._followed_paths: set[tuple[str, str]] = set()
        self._rests_until = 0.0
        self._last_step = self.now(), time.monotonic()
        self._map_dates: list[float] = []
        self._forget()
        topics = self.topics
        self._marker_arrays = self.create_publisher(MarkerArray, topics.of("markers"), qos.LATCHED)
        if settings.map:
            self._floor_plan = map_message(load_map(settings.map), settings.frame)
            self._maps = self.create_publisher(OccupancyGrid, topics.of("map"), qos.LATCHED)
            self._maps.publish(self._floor_plan)
        # In real time, so that RViz's tick boxes work in a pause too.
        self.create_timer(_PERIOD, self._draw, clock=self.steady_clock)

    def reset(self) -> None:
        self._forget()
        if self._settings.map:
            self._map_dates = [time.monotonic() + wait for wait in _MAP_WAITS]

    def _forget(self) -> None:
        self._builder = SceneBuilder(self._settings)
        self._status: Status | None = None
        self._status_at = -math.inf
        self._poses: dict[str, tuple[Pose, float]] = {}
        self._paths: dict[str, list[Point]] = {}
        self._notices: dict[Event, float] = {}
        self._started_at: tuple[float, float] | None = self.now(), time.monotonic()

    def _on_status(self, message: String) -> None:
        try:
            status = codec.decode(message.data, Status)
        except BadMessageError as error:
            self.complain(f"{self.topics.of('status')}: dropped a message of the wrong {error}")
            return
        if status.fleet and self._settings.fleet not in ("", status.fleet):
            return  # another fleet on this prefix, of which our own status warns
        self._status, self._status_at = status, self.now()
        if status.state is not State.WAITING:
            self._started_at = None

    def _on_event(self, message: String) -> None:
        try:
            event = codec.decode_bare(message.data, Event)
        except BadMessageError as error:
            self.complain(f"{self.topics.of('events')}: dropped a message of the wrong {error}")
            return
        if event.event in (EventKind.REJECTED, EventKind.DROPPED):
            others = [notice for notice in self._notices.items() if notice[0] != event]
            self._notices = dict([*others, (event, time.monotonic())][-_MOST_NOTICES:])

    def _on_pose(self, message: TransformStamped) -> None:
        shift, turn = message.transform.translation, message.transform.rotation
        pose = Pose(shift.x, shift.y, shift.z, 2 * math.atan2(turn.z, turn.w))
        if message.child_frame_id in self._members() and _is_place(pose):
            self._poses[message.child_frame_id] = pose, self.now()

    def _on_path(self, robot: str, message: Path) -> None:
        points = [stamped.pose.position for stamped in message.poses]
        path = [(point.x, point.y, point.z) for point in points]
        self._paths[robot] = path if all(map(_is_place, path)) else []

    def _draw(self) -> None:
        if self._map_dates and self._map_dates[0] <= time.monotonic():
            del self._map_dates[0]
            self._maps.publish(self._floor_plan)
        now = self.now()
        if now != self._last_step[0]:
            self._last_step = now, time.monotonic()
        if not self._marker_arrays.get_subscription_count():
            self._unsubscribe()
            return
        if time.monotonic() < self._rests_until:
            return
        if not self._inputs:
            self._subscribe()
        began = time.thread_time()
        self._follow_paths()
        self._marker_arrays.publish(self._markers.of(self._builder.build(self._observe(now))))
        rest = _REST * (time.thread_time() - began)
        self._rests_until = time.monotonic() + min(rest, _LONGEST_REST)

    def _subscribe(self) -> None:
        self._forget()
        topics = self.topics
        self._inputs = [
            self.create_subscription(String, topics.of("status"), self._on_status, qos.LATCHED),
            self.create_subscription(String, topics.of("events"), self._on_event, qos.EVERY),
            self.create_subscription(TransformStamped, topics.poses, self._on_pose, qos.REPEATED),
        ]
        if not self._is_frame_announced:
            self._is_frame_announced = True
            self._announce_frame()

    def _unsubscribe(self) -> None:
        while self._inputs:
            self.destroy_subscription(self._inputs.pop())
        self._followed_paths.clear()

    def _observe(self, now: float) -> Observation:
        wall, members = time.monotonic(), self._members()
        poses = {name: heard for name, heard in self._poses.items() if name in members}
        return Observation(
            status=self._status if now - self._status_at < SILENCE else None,
            poses={name: pose for name, (pose, _) in poses.items()},
            paths=self._paths,
            silent={name for name, (_, at) in poses.items() if now - at > _POSE_SILENCE},
            notices=[event for event, at in self._notices.items() if wall - at < _NOTICE_SECONDS],
            is_starting=self._is_starting(now, wall),
            is_paused=wall - self._last_step[1] > _PAUSE,
        )

    def _is_starting(self, now: float, wall: float) -> bool:
        if self._started_at is None:
            return False
        on_clock, in_reality = now - self._started_at[0], wall - self._started_at[1]
        # A slow simulation starts slowly, but one whose clock never runs is at fault.
        return in_reality < _START_SECONDS or 0 < on_clock < _START_SECONDS

    def _members(self) -> Collection[str]:
        """Robots join and retire, so the status knows better than the scenario."""
        return (
            self._status.robots if self._status and self._status.robots else self._settings.robots
        )

    def _follow_paths(self) -> None:
        namespaces = dict(zip(self._settings.robots, self._settings.namespaces, strict=False))
        if self._status:
            namespaces |= {n: r.namespace for n, r in self._status.robots.items() if r.namespace}
        for robot, namespace in namespaces.items() - self._followed_paths:
            self._followed_paths.add((robot, namespace))
            topic, on_path = self.topics.of(f"paths/{namespace}"), partial(self._on_path, robot)
            try:
                self._inputs.append(self.create_subscription(Path, topic, on_path, qos.LATCHED))
            except InvalidTopicNameException:
                self.complain(f"the status gives {robot} a bad namespace, {namespace!r}")

    def _announce_frame(self) -> None:
        """RViz warns of a fixed frame that tf has never heard of."""
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:  # then there is no RViz here either
            return
        origin = TransformStamped(child_frame_id=self.topics.of("origin").lstrip("/"))
        origin.header.frame_id = self._settings.frame
        announcer = self.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
        announcer.publish(TFMessage(transforms=[origin]))


def _check(settings: MonitorSettings) -> None:
    require_length("field", settings.field, 3)
    require_length("extent", settings.extent, 0, 2)
    require_length("namespaces", settings.namespaces, 0, len(settings.robots))
    require_length("homes", settings.homes, 3 * len(settings.home_robots))
    if settings.field[2] <= 0:
        raise InputError(f"parameter 'field' must have a side above 0, got {settings.field[2]:g}")
    if len(settings.edges) % 2:
        raise InputError("parameter 'edges' must have two robots for each edge")


def _is_place(numbers: tuple[float, ...]) -> bool:
    return all(abs(number) <= MAX_COORDINATE for number in numbers)
