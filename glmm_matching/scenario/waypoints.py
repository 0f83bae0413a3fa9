"""Waypoints as Nav2's RViz panel saves them."""

import math

from glmm_matching.parsing.value import Value


def as_place(waypoint: Value) -> Value:
    """Turn `pose: [x, y, z]` and `orientation: [w, x, y, z]` into a position and a heading."""
    if not isinstance(waypoint.value, dict) or "pose" not in waypoint.value:
        return waypoint
    fields = dict(waypoint.value)
    if "position" in fields or ("orientation" in fields and "heading" in fields):
        raise waypoint.error("give 'pose' and 'orientation', or 'position' and 'heading'")
    fields["position"] = fields.pop("pose")
    if orientation := fields.pop("orientation", None):
        fields["heading"] = Value(repr(_yaw(orientation)), orientation.place)
    return Value(fields, waypoint.place)


def _yaw(entry: Value) -> float:
    parts = [part.number("an orientation", -1.01, 1.01) for part in entry.items("orientation")]
    if len(parts) != 4 or not 0.9 < math.hypot(*parts) < 1.1:
        raise entry.error("orientation must be a unit quaternion, as [w, x, y, z]")
    w, x, y, z = parts
    if math.hypot(x, y) > math.hypot(w, z):
        raise entry.error("this orientation is upside down; the order is [w, x, y, z]")
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
