"""Waypoints as Nav2's RViz panel saves them, and as people write them by hand."""

import math
from collections.abc import Sequence

from glmm_matching.parsing.value import Value
from glmm_matching.scenario.places import listed

Quaternion = tuple[float, float, float, float]
"""w, x, y and z, the panel's order."""

_AS_NAMED = "write them as {x: ..., y: ..., z: ..., w: ...}, or give each a 'heading'"
_ORDER = "the order is [w, x, y, z], as Nav2's panel saves it"


def read_waypoints(entry: Value, kind: str) -> list[Value]:
    """Return the waypoints as entries of this kind, `robot` or `target`."""
    waypoints = [_as_mapping(item) for item in listed(entry, f"{kind}s")]
    _question_order([fields["orientation"] for fields, _ in waypoints if "orientation" in fields])
    places = []
    for number, (fields, place) in enumerate(waypoints, 1):
        if not {"name", "id"} & set(map(str.lower, fields)):
            fields["name"] = Value(f"{kind[0]}{number}", place)
        places.append(Value(_with_position(fields, place), place))
    return places


def _as_mapping(item: Value) -> tuple[dict[str, Value], str]:
    return dict(item.value) if isinstance(item.value, dict) else {"position": item}, item.place


def _with_position(fields: dict[str, Value], place: str) -> dict[str, Value]:
    """Turn `pose` into a position, and `orientation` into a heading."""
    for saved, own in (("pose", "position"), ("orientation", "heading")):
        if saved in fields and own in fields:
            raise Value(None, place).error(
                "give 'pose' and 'orientation', or 'position' and 'heading'"
            )
    if "pose" in fields:
        fields["position"] = fields.pop("pose")
    if orientation := fields.pop("orientation", None):
        w, x, y, z = _quaternion(orientation)
        yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        fields["heading"] = Value(repr(yaw), orientation.place)
    return fields


def _quaternion(entry: Value) -> Quaternion:
    if isinstance(entry.value, dict):
        named = entry.mapping("an orientation", tuple("wxyz"))
        items = [named.get(axis, Value("0", entry.place)) for axis in "wxyz"]
    else:
        items = entry.items("orientation")
    parts = [item.number("an orientation", -1.01, 1.01) for item in items]
    if len(parts) != 4 or not 0.9 < math.hypot(*parts) < 1.1:
        raise entry.error("orientation must be a unit quaternion, as [w, x, y, z]")
    w, x, y, z = parts
    if math.hypot(x, y) > math.hypot(w, z):
        advice = f"; {_ORDER}. For [x, y, z, w], {_AS_NAMED}" * isinstance(entry.value, list)
        raise entry.error(f"this orientation is upside down{advice}")
    return w, x, y, z


def _question_order(orientations: Sequence[Value]) -> None:
    """Speak up if the lists are level in ROS's order [x, y, z, w], where each starts with 0, 0."""
    lists = [entry for entry in orientations if isinstance(entry.value, list)]
    read = [(entry, _quaternion(entry)) for entry in lists]
    if not read or any(math.hypot(w, x) > 0.02 for _, (w, x, _, _) in read):
        return
    if tilted := [entry for entry, (_, _, y, _) in read if abs(y) > 0.02]:
        raise tilted[0].error(f"{_ORDER}, but these are [x, y, z, w]; {_AS_NAMED}")
    lists[0].warn(
        f"{_ORDER}, so [0, 0, 0, 1] is read as 180°; as [x, y, z, w] it is 0°. "
        f"To settle it, {_AS_NAMED}"
    )
