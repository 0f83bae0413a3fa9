"""The fleet as RViz markers."""

from collections import Counter
from collections.abc import Mapping, Sequence

from geometry_msgs.msg import Point as PointMessage
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from glmm_matching import palette
from glmm_matching.driving.body import Pose
from glmm_matching.matching.result import Status
from glmm_matching.ros.robot.pose_source import quaternion
from glmm_matching.ros.settings.monitor import MonitorSettings
from glmm_matching.scenario.model import Point

_LIFETIME = 3
"""Seconds. It clears a marker whose deletion was missed, and all of them if the monitor dies."""
_LOSSY = 0.15

Line = tuple[Point, Point, palette.Colour, float]
"""Two ends, a colour and an opacity."""


class Painter:
    """Sizes follow the field, so that a desk and a quarry look alike."""

    def __init__(self, settings: MonitorSettings) -> None:
        self._settings = settings
        self._unit = settings.field[2] / 100
        self._radius = max(settings.radius, 1.2 * self._unit)
        self._colours = palette.of_robots(settings.robots)
        self._markers: list[Marker] = []
        self._counts: Counter[str] = Counter()

    def paint(self, status: Status | None, poses: Mapping[str, Pose]) -> list[Marker]:
        self._markers, self._counts = [], Counter()
        x, y, side = self._settings.field
        # "Publish Point" needs something under the cursor.
        floor = 1.5 * side, 1.5 * side, self._unit / 10
        self._add("floor", Marker.CUBE, (x, y, -self._unit), floor, palette.FLOOR)
        headline = "\n".join([status.headline, *status.awaited[:3]]) if status else "no matcher"
        self._text("status", headline, (x, y + 0.66 * side, 0.0), 3.2)
        for name, pose in poses.items():
            self._robot(name, pose, is_absent=status is not None and name in status.best.absent)
        if status:
            self._targets(status)
            self._links(status, poses)
            self._matching(status, poses)
        return self._markers

    def _robot(self, name: str, pose: Pose, is_absent: bool) -> None:
        r, colour = self._radius, palette.GREY if is_absent else self._colours[name]
        body = pose.x, pose.y, pose.z + r / 2
        self._add("robots", Marker.CYLINDER, body, (2 * r, 2 * r, r), colour)
        nose = self._add(
            "robots", Marker.ARROW, (pose.x, pose.y, pose.z + r), (r, r / 4, r / 4), palette.INK
        )
        nose.pose.orientation = quaternion(pose.heading)
        self._text("names", name, (pose.x, pose.y + r + 2.5 * self._unit, pose.z + r), 2.6)

    def _targets(self, status: Status) -> None:
        r = self._radius
        for target in status.targets:
            if target.position:
                is_unserved = status.best.certified and target.name in status.best.unserved
                colour = palette.BAD if is_unserved else palette.GREY
                size = 2.6 * r, 2.6 * r, r / 10
                self._add("targets", Marker.CUBE, target.position, size, colour)
                x, y, z = target.position
                label = target.name + (f"(x{target.demand})" if target.demand > 1 else "")
                self._text("names", label, (x, y - 1.3 * r - 2.5 * self._unit, z + r), 2.6)

    def _links(self, status: Status, poses: Mapping[str, Pose]) -> None:
        ends, lines = self._settings.edges, []
        for a, b in zip(ends[::2], ends[1::2], strict=True):
            if a in poses and b in poses:
                loss = max(status.links.get(p, {}).get(q, 1.0) for p, q in ((a, b), (b, a)))
                colour = (
                    palette.BAD if loss == 1 else palette.POOR if loss > _LOSSY else palette.GOOD
                )
                lines.append((poses[a].position, poses[b].position, colour, 0.6))
        self._lines("links", lines, 0.2)

    def _matching(self, status: Status, poses: Mapping[str, Pose]) -> None:
        places = {target.name: target.position for target in status.targets if target.position}
        lines = [
            (poses[robot].position, places[target], self._colours[robot], share)
            for robot, row in status.pairs.items()
            for target, share in row.items()
            if robot in poses and target in places
        ]
        namespace, width = ("matching", 0.9) if status.best.certified else ("shares", 0.5)
        self._lines(namespace, lines, width)

    def _lines(self, namespace: str, lines: Sequence[Line], width: float) -> None:
        if lines:
            size = width * self._unit, 0.0, 0.0
            marker = self._add(namespace, Marker.LINE_LIST, (0.0, 0.0, 0.0), size, palette.INK)
            marker.points = [_point(end) for line in lines for end in line[:2]]
            # RViz stops blending all the lines if the last point is opaque.
            marker.colors = [_rgba(c, min(a, 0.99)) for *_, c, a in lines for _ in range(2)]

    def _text(self, namespace: str, text: str, at: Point, height: float) -> None:
        # RViz reads x as the width of a space.
        size = 0.4 * height * self._unit, 0.0, height * self._unit
        self._add(namespace, Marker.TEXT_VIEW_FACING, at, size, palette.INK).text = text

    def _add(
        self, namespace: str, kind: int, at: Point, size: Point, colour: palette.Colour
    ) -> Marker:
        marker = Marker(ns=namespace, id=self._counts[namespace], type=kind, color=_rgba(colour))
        marker.header.frame_id = self._settings.frame
        marker.pose.position = _point(at)
        marker.scale.x, marker.scale.y, marker.scale.z = size
        marker.lifetime.sec = _LIFETIME
        self._counts[namespace] += 1
        self._markers.append(marker)
        return marker


def _point(position: Point) -> PointMessage:
    return PointMessage(x=position[0], y=position[1], z=position[2])


def _rgba(colour: palette.Colour, opacity: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=opacity)
