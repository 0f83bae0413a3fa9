"""The monitor node: shows the fleet to RViz."""

import math
import time
from functools import partial
from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from glmm_matching.errors import BadMessageError, InputError
from glmm_matching.maps.grid import load_map
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.pose import Point, Pose
from glmm_matching.model.status import Status
from glmm_matching.network import codec
from glmm_matching.network.edge import SILENCE_TIMEOUT
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.monitor.markers import MarkerCache, map_message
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


class MonitorNode(FleetNode):
    """Listens to the fleet, and publishes markers and the map while RViz watches."""

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        self._settings = settings = self.declare(MonitorSettings)
        _check(settings)
        self._markers = MarkerCache(settings.frame)
        self._is_watched = False
        self._rests_until = 0.0
        self._last_step = self.now(), time.monotonic()
        self._map_dates: list[float] = []
        self._forget()
        topics = self.topics
        self._view = self.create_publisher(MarkerArray, topics.of("markers"), qos.LATCHED)
        if settings.map:
            self._floor_plan = map_message(load_map(settings.map), settings.frame)
            self._maps = self.create_publisher(OccupancyGrid, topics.of("map"), qos.LATCHED)
            self._maps.publish(self._floor_plan)
        self.create_subscription(String, topics.of("status"), self._on_status, qos.LATCHED)
        self.create_subscription(TransformStamped, topics.of("poses"), self._on_pose, qos.REPEATED)
        # In real time, so that RViz's tick boxes work in a pause too.
        self.create_timer(_PERIOD, self._draw, clock=self._wall)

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

    def _on_status(self, message: String) -> None:
        try:
            self._status, self._status_at = codec.decode(message.data, Status), self.now()
        except BadMessageError as error:
            self.complain(f"{self.topics.of('status')}: dropped a message of the wrong {error}")

    def _on_pose(self, message: TransformStamped) -> None:
        shift, turn = message.transform.translation, message.transform.rotation
        pose = Pose(shift.x, shift.y, shift.z, 2 * math.atan2(turn.z, turn.w))
        if message.child_frame_id in self._settings.robots and _is_place(pose):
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
        if time.monotonic() < self._rests_until or not self._view.get_subscription_count():
            return
        if not self._is_watched:
            self._is_watched = True
            self._follow_paths()
            self._announce_frame()
        oldest, began = now - SILENCE_TIMEOUT, time.thread_time()
        poses = {name: pose for name, (pose, _) in self._poses.items()}
        silent = {name for name, (_, at) in self._poses.items() if at <= oldest}
        status = self._status if self._status_at > oldest else None
        is_paused = time.monotonic() - self._last_step[1] > _PAUSE
        scene = self._builder.build(status, poses, self._paths, silent, is_paused)
        self._view.publish(self._markers.of(scene))
        rest = _REST * (time.thread_time() - began)
        self._rests_until = time.monotonic() + min(rest, _LONGEST_REST)

    def _follow_paths(self) -> None:
        robots = self._settings.robots
        for robot, namespace in zip(robots, self._settings.namespaces, strict=False):
            topic = self.topics.of(f"paths/{namespace}")
            self.create_subscription(Path, topic, partial(self._on_path, robot), qos.LATCHED)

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
    if settings.field[2] <= 0:
        raise InputError(f"parameter 'field' must have a side above 0, got {settings.field[2]:g}")
    if len(settings.edges) % 2:
        raise InputError("parameter 'edges' must have two robots for each edge")


def _is_place(numbers: tuple[float, ...]) -> bool:
    return all(abs(number) <= MAX_COORDINATE for number in numbers)
