"""One robot or one target, from its entry."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from glmm_matching.scenario import limits, ros_names, settings
from glmm_matching.scenario.entry import Entry
from glmm_matching.scenario.model import Point, RobotSpec, Target, Wiring

ROBOT_COLUMNS = ("heading", "range", "namespace")
TARGET_COLUMNS = ("demand", "heading", "dwell")


def read_robot(entry: Entry, wiring: Wiring, has_costs: bool) -> RobotSpec:
    fields = entry.mapping("a robot", ("name", "position", *ROBOT_COLUMNS, "ros"), ("name",))
    if "ros" in fields:
        own = fields["ros"].mapping("a robot's ros", settings.WIRING)
        wiring = settings.updated(wiring, own, settings.WIRING)
    advice = "" if "namespace" in fields else "; or keep the name and add 'namespace'"
    namespace = ros_names.namespace(fields.get("namespace", fields["name"]), advice)
    needs_position = not (has_costs or wiring.cost_topic)
    robot = RobotSpec(
        fields["name"].name(), namespace, _position(entry, fields, needs_position), wiring=wiring
    )
    if "heading" in fields:
        robot = replace(robot, heading=fields["heading"].number("heading in radians", -6.3, 6.3))
    if "range" in fields:
        reach = fields["range"].number("range", 0, limits.MAX_COST, or_infinite=True)
        robot = replace(robot, range=reach)
    return robot


def read_target(entry: Entry, needs_position: bool, needs_name: bool = True) -> Target:
    keys = ("name", "position", *TARGET_COLUMNS)
    fields = entry.mapping("a target", keys, ("name",) if needs_name else ())
    name = fields["name"].name() if "name" in fields else ""
    demand = fields["demand"].whole("demand", 1, limits.MAX_DEMAND) if "demand" in fields else 1
    target = Target(name, _position(entry, fields, needs_position), demand)
    if "heading" in fields:
        target = replace(target, heading=fields["heading"].number("heading in radians", -6.3, 6.3))
    if "dwell" in fields:
        dwell = fields["dwell"].number("dwell", 0, 1e9, or_infinite=True)
        target = replace(target, dwell=dwell if dwell < math.inf else None)
    return target


def require_unique(entries: Sequence[Entry], names: Sequence[str], what: str) -> None:
    first_seen: dict[str, Entry] = {}
    for entry, name in zip(entries, names, strict=True):
        if name in first_seen:
            raise entry.error(f"duplicate {what} '{name}'; it is also at {first_seen[name].place}")
        first_seen[name] = entry


def _position(owner: Entry, fields: Mapping[str, Entry], required: bool) -> Point | None:
    if "position" not in fields:
        if required:
            who = f"'{fields['name'].name()}'" if "name" in fields else "this target"
            raise owner.error(f"{who} has no position, and there are no costs")
        return None
    limit = limits.MAX_COORDINATE
    axes = [
        axis.number("a position", -limit, limit) for axis in fields["position"].items("position")
    ]
    if len(axes) not in (2, 3):
        raise fields["position"].error(f"position must have 2 or 3 numbers, got {len(axes)}")
    return axes[0], axes[1], axes[2] if len(axes) == 3 else 0.0
