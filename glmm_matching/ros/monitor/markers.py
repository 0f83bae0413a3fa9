"""A scene, and a map, as the messages that RViz shows."""

import math
from collections import Counter, deque
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Point as PointMessage
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from glmm_matching.maps.grid import Grid
from glmm_matching.model.pose import Point
from glmm_matching.palette import Colour
from glmm_matching.ros.monitor.canvas import MarkerSpec

_LIFETIME = 3
"""Seconds. It clears a marker whose deletion was missed, and all of them if the monitor dies."""
_REPEATS = 5
"""Of a deletion, for an RViz that is too busy to take every scene."""
_MOST_CELLS = 2048
"""Along a side of the map that is sent, which makes at most 4 MB."""


class MarkerCache:
    """Turns one scene after another into markers, making anew only those that changed."""

    def __init__(self, frame: str) -> None:
        self._frame = frame
        self._shown: dict[tuple[str, int], tuple[MarkerSpec, Marker]] = {}
        self._gone: deque[list[tuple[str, int]]] = deque(maxlen=_REPEATS)

    def of(self, shapes: Iterable[MarkerSpec]) -> MarkerArray:
        before, self._shown = self._shown, {}
        counts: Counter[str] = Counter()
        for shape in shapes:
            key = shape.layer, counts[shape.layer]
            counts[shape.layer] += 1
            old = before.pop(key, None)
            self._shown[key] = old if old and old[0] == shape else (shape, self._made(key, shape))
        self._gone.append(list(before))
        gone = {key for keys in self._gone for key in keys} - self._shown.keys()
        markers = [marker for _, marker in self._shown.values()]
        return MarkerArray(markers=markers + [self._blank(key, Marker.DELETE) for key in gone])

    def _blank(self, key: tuple[str, int], action: int) -> Marker:
        marker = Marker(ns=key[0], id=key[1], action=action)
        marker.header.frame_id = self._frame
        return marker

    def _made(self, key: tuple[str, int], shape: MarkerSpec) -> Marker:
        marker = self._blank(key, Marker.ADD)
        marker.type, marker.text = getattr(Marker, shape.kind.name), shape.text
        marker.pose.position, marker.color = _point(shape.at), _rgba(shape.colour)
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, shape.size)
        marker.lifetime.sec = 0 if shape.is_permanent else _LIFETIME
        marker.points = [_point(end) for line in shape.lines for end in (line.start, line.end)]
        # RViz stops blending all the lines if the last point is opaque.
        colours = [_rgba(line.colour, min(line.opacity, 0.99)) for line in shape.lines]
        marker.colors = [colour for colour in colours for _ in range(2)]
        return marker


def map_message(grid: Grid, frame: str) -> OccupancyGrid:
    """Return the map, coarser if it is large, with no wall lost."""
    step = math.ceil(max(grid.cells.shape) / _MOST_CELLS)
    cells = grid.cells
    for axis, length in enumerate(grid.cells.shape):
        cells = np.maximum.reduceat(cells, np.arange(0, length, step), axis)
    message = OccupancyGrid()
    message.header.frame_id = frame
    message.data.frombytes(cells.tobytes())
    info, (x, y, yaw) = message.info, grid.origin
    info.resolution, (info.height, info.width) = float(grid.resolution * step), cells.shape
    info.origin.position = _point((x, y, 0.0))
    info.origin.orientation.z, info.origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


def _point(position: Point) -> PointMessage:
    return PointMessage(x=float(position[0]), y=float(position[1]), z=float(position[2]))


def _rgba(colour: Colour, opacity: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=opacity)
