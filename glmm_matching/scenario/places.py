"""Robots and targets, from their entries."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from glmm_matching.model import limits
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import RobotSpec, Wiring
from glmm_matching.model.target import Target
from glmm_matching.parsing import units
from glmm_matching.parsing.value import Value
from glmm_matching.scenario import ros_names, settings
from glmm_matching.scenario.csv import headers

ROBOT_COLUMNS = ("heading", "range", "namespace")
TARGET_COLUMNS = ("demand", "heading", "dwell")

_AXES = ("x", "y", "z")
_ALIASES = {"id": "name", "yaw": "heading", "theta": "heading"}


def listed(entry: Value, what: str) -> list[Value]:
    """Return the items of a list, or of a mapping from names to keys or to positions."""
    if not isinstance(entry.value, dict):
        return entry.items(what)
    items = []
    for name, item in entry.value.items():
        if isinstance(item.value, str) or name.lower() == "position":
            raise item.error(
                f"{what} must be a list, or a mapping by name; is a '-' missing before '{name}'?"
            )
        fields = {"position": item} if isinstance(item.value, list) else item.value or {}
        if any(key.lower() == "name" and own.value != name for key, own in fields.items()):
            raise item.error(f"'{name}' has a second name inside it; keep one of them")
        fields = {key: own for key, own in fields.items() if key.lower() != "name"}
        items.append(Value({"name": Value(name, item.place), **fields}, item.place))
    return items


def read_robot(entry: Value, wiring: Wiring, has_costs: bool) -> RobotSpec:
    fields = _fields(entry, "a robot", (*ROBOT_COLUMNS, "ros"), needs_name=True)
    if "ros" in fields:
        own = fields["ros"].mapping("a robot's ros", settings.WIRING)
        wiring = settings.updated(wiring, own, settings.WIRING)
    name = fields["name"].name()
    if "namespace" in fields:
        namespace = ros_names.namespace(fields["namespace"])
    else:
        # A level of a namespace cannot start with a digit.
        own_name = Value(f"r{name}", entry.place) if name.isdigit() else fields["name"]
        namespace = ros_names.namespace(own_name, "; or keep the name and add 'namespace'")
    has_distances = not (has_costs or wiring.cost_topic)
    robot = RobotSpec(name, namespace, _position(entry, fields, has_distances), wiring=wiring)
    if "heading" in fields:
        robot = replace(robot, heading=_heading(fields["heading"]))
    if "range" in fields:
        reach = fields["range"].number("range", 0, limits.MAX_COST, True, units.LENGTH)
        robot = replace(robot, range=reach)
    return robot


def read_target(entry: Value, needs_position: bool, needs_name: bool = True) -> Target:
    fields = _fields(entry, "a target", TARGET_COLUMNS, needs_name)
    name = fields["name"].name() if "name" in fields else ""
    demand = fields["demand"].whole("demand", 1, limits.MAX_DEMAND) if "demand" in fields else 1
    target = Target(name, _position(entry, fields, needs_position), demand)
    if "heading" in fields:
        target = replace(target, heading=_heading(fields["heading"]))
    if "dwell" in fields:
        dwell = fields["dwell"].number("dwell", 0, limits.MAX_SECONDS, True, units.TIME)
        target = replace(target, dwell=dwell if dwell < math.inf else None)
    return target


def require_unique(entries: Sequence[Value], names: Sequence[str], what: str) -> None:
    first_seen: dict[str, Value] = {}
    for entry, name in zip(entries, names, strict=True):
        if name in first_seen:
            raise entry.error(f"duplicate {what} '{name}'; it is also at {first_seen[name].place}")
        first_seen[name] = entry


def _fields(entry: Value, what: str, extra: Sequence[str], needs_name: bool) -> dict[str, Value]:
    """Return the keys, with the axes among them wherever they were written as x and y."""
    _refuse_degrees(entry)
    keys = ("name", "position", *_AXES, *extra)
    fields = entry.mapping(what, keys, ("name",) if needs_name else (), _ALIASES)
    if "position" not in fields:
        return fields
    if fields.keys() & set(_AXES):
        raise entry.error("give either 'position' or 'x' and 'y', not both")
    if isinstance(fields["position"].value, dict):
        position = fields.pop("position")
        _refuse_degrees(position)
        inner = position.mapping("a position", (*_AXES, "heading"), _AXES[:2], _ALIASES)
        if "heading" in inner and "heading" in fields:
            raise position.error("the heading is given twice")
        fields |= inner
    return fields


def _refuse_degrees(entry: Value) -> None:
    if isinstance(entry.value, dict) and {"lat", "latitude"} & set(map(str.lower, entry.value)):
        raise entry.error(headers.IN_DEGREES)


def _position(owner: Value, fields: Mapping[str, Value], required: bool) -> Point | None:
    if "position" in fields:
        axes = fields["position"].items("position")
        if len(axes) not in (2, 3):
            raise fields["position"].error(f"position must have 2 or 3 numbers, got {len(axes)}")
        axes = axes[:2] if axes[-1].value is None else axes
    elif axes := [fields[axis] for axis in _AXES if axis in fields]:
        if "x" not in fields or "y" not in fields:
            raise owner.error("a position needs both x and y")
    elif required:
        who = f"'{fields['name'].name()}'" if "name" in fields else "this target"
        raise owner.error(f"{who} has no position, and there are no costs")
    else:
        return None
    limit = limits.MAX_COORDINATE
    x, y, *z = (axis.number("a position", -limit, limit, units=units.LENGTH) for axis in axes)
    return x, y, z[0] if z else 0.0


def _heading(entry: Value) -> float:
    what = "heading in radians (for degrees, write 90deg)"
    return entry.number(what, -limits.MAX_HEADING, limits.MAX_HEADING, units=units.ANGLE)
