"""Robots and targets, from their entries."""

from collections.abc import Sequence

from glmm_matching.model.edit import TargetChange
from glmm_matching.model.keys import keys_of
from glmm_matching.model.scenario import RobotSpec, Wiring
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.scenario import ros_names, settings
from glmm_matching.scenario.reading import place_fields, read_keys, read_position, refuse_endless
from glmm_matching.scenario.rules import conflict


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
    keys = ("name", *keys_of(RobotSpec), "namespace", "ros")
    fields = place_fields(entry, "a robot", keys, required=("name",))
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
    position = read_position(entry, fields)
    if not (position or has_costs or wiring.cost_topic):
        raise entry.error(f"'{name}' has no position, and there are no costs")
    return RobotSpec(name, namespace, position, wiring=wiring, **read_keys(RobotSpec, fields))


def read_target(entry: Value, needs_position: bool, needs_name: bool = True) -> Target:
    required = ("name",) if needs_name else ()
    fields = place_fields(entry, "a target", ("name", *keys_of(Target)), required)
    name = fields["name"].name() if "name" in fields else ""
    who = f"'{name}'" if name else "this target"
    target = Target(name, read_position(entry, fields), **read_keys(Target, fields))
    if needs_position and not target.position:
        raise entry.error(f"{who} has no position, and there are no costs")
    if target.dwell is not None:
        refuse_endless(fields)
    if cause := conflict(target):
        raise entry.error(f"{who} {cause}")
    return target


def read_change(entry: Value) -> TargetChange:
    """Read a target's name and the keys that change. A null sets a key back to its default."""
    keys = keys_of(Target)
    fields = place_fields(entry, "a change", ("name", *keys), ("name",), keeps_nulls=True)
    name, position = fields["name"].name(), read_position(entry, fields)
    given = {key: value for key, value in fields.items() if value.value is not None}
    changing = ("position",) * bool(position) + tuple(key for key in keys if key in fields)
    if not changing:
        raise entry.error(f"the change of '{name}' gives no key to change")
    values = Target(name, position, **read_keys(Target, given))
    if values.dwell is not None:
        refuse_endless(given)
    return TargetChange(values, changing)


def require_unique(entries: Sequence[Value], names: Sequence[str], what: str) -> None:
    first_seen: dict[str, Value] = {}
    for entry, name in zip(entries, names, strict=True):
        if name in first_seen:
            raise entry.error(f"duplicate {what} '{name}'; it is also at {first_seen[name].place}")
        first_seen[name] = entry
