"""The monitor node: shows the fleet to RViz."""

import math
from typing import Any

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import String
from visualization_msgs.msg import Marker, MarkerArray

from glmm_matching.driving.body import Pose
from glmm_matching.errors import InputError
from glmm_matching.matching import codec
from glmm_matching.matching.result import Status
from glmm_matching.radio.edge import SILENCE_TIMEOUT
from glmm_matching.radio.wave import BadMessageError
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode
from glmm_matching.ros.parameters import require_length
from glmm_matching.ros.settings.monitor import MonitorSettings
from glmm_matching.ros.station.markers import Painter


class MonitorNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        self._settings = settings = self.declare(MonitorSettings)
        require_length("field", settings.field, 3)
        if len(settings.edges) % 2:
            raise InputError("parameter 'edges' must have two robots for each edge")
        self._painter = Painter(settings)
        self._shown: set[tuple[str, int]] = set()
        self.reset()
        topics = self.topics
        self._markers = self.create_publisher(MarkerArray, topics.of("markers"), qos.LATCHED)
        self.create_subscription(String, topics.of("status"), self._on_status, qos.LATCHED)
        self.create_subscription(TransformStamped, topics.of("poses"), self._on_pose, qos.REPEATED)
        self.every(0.2, self._draw)

    def reset(self) -> None:
        self._status: Status | None = None
        self._status_at = -math.inf
        self._poses: dict[str, tuple[Pose, float]] = {}

    def _on_status(self, message: String) -> None:
        try:
            self._status, self._status_at = codec.decode(message.data, Status), self.now()
        except BadMessageError as error:
            self.complain(f"{self.topics.of('status')}: dropped a message of the wrong {error}")

    def _on_pose(self, message: TransformStamped) -> None:
        shift, turn = message.transform.translation, message.transform.rotation
        pose = Pose(shift.x, shift.y, shift.z, 2 * math.atan2(turn.z, turn.w))
        if message.child_frame_id in self._settings.robots and math.isfinite(sum(pose)):
            self._poses[message.child_frame_id] = pose, self.now()

    def _draw(self) -> None:
        if not self._markers.get_subscription_count():
            return
        oldest = self.now() - SILENCE_TIMEOUT
        poses = {name: pose for name, (pose, at) in self._poses.items() if at > oldest}
        markers = self._painter.paint(self._status if self._status_at > oldest else None, poses)
        shown = {(marker.ns, marker.id) for marker in markers}
        for namespace, number in self._shown - shown:
            markers.append(Marker(ns=namespace, id=number, action=Marker.DELETE))
            markers[-1].header.frame_id = self._settings.frame
        self._shown = shown
        self._markers.publish(MarkerArray(markers=markers))
