"""From a file, or from plain data, to a checked scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.model import limits
from glmm_matching.model.scenario import DEFAULT_PREFIX, Drive, RobotSpec, Scenario, Solver, Wiring
from glmm_matching.model.target import Target
from glmm_matching.parsing.value import Value
from glmm_matching.parsing.yaml_file import read_yaml
from glmm_matching.scenario import checks, places, ros_names, settings, waypoints
from glmm_matching.scenario.csv.costs import read_matrix
from glmm_matching.scenario.csv.places import read_table
from glmm_matching.scenario.foreign import refuse_other_yaml
from glmm_matching.scenario.heights import question_heights
from glmm_matching.scenario.matrix import Matrix
from glmm_matching.scenario.places import read_robot, read_target, require_unique

FORMAT_VERSION = 1

_KEYS = (
    "robots",
    "targets",
    "version",
    "costs",
    "forbidden",
    "network",
    "solver",
    "drive",
    "ros",
    "map",
    "name",
    "battery",
)
_USUAL_BATTERY_TOPIC = "battery_state"
_MATRIX_SUFFIXES = (".csv", ".tsv", ".txt")
_YAML_SUFFIXES = (".yaml", ".yml", ".json")


def load_scenario(source: str | Path | Mapping[str, object]) -> Scenario:
    """Read a scenario from a YAML file, a cost matrix as CSV, or a mapping shaped like the YAML.

    Raises `InputError`, which names the place and the cause.
    """
    if isinstance(source, Mapping):
        return _read(Value.of(source, "scenario"), Path(), "scenario")
    path = Path(source).expanduser()
    if path.suffix.lower() in _MATRIX_SUFFIXES:
        return _from_matrix(read_matrix(path))
    try:
        document = read_yaml(path)
    except InputError as error:
        if path.suffix.lower() in _YAML_SUFFIXES or "not valid YAML" not in str(error):
            raise
        raise InputError(
            f"{error}; a scenario is YAML or JSON, and the name of a table must end in .csv"
        ) from error
    refuse_other_yaml(document)
    return _read(document, path.parent, str(path))


def _read(document: Value, folder: Path, source: str) -> Scenario:
    _check_version(document)
    fields = document.mapping("the scenario", _KEYS, required=("robots", "targets"))
    nothing = Value(None, document.place)
    ros = fields.get("ros", nothing).mapping("ros", ("prefix", "frame", *settings.WIRING))
    usual = Wiring(battery_topic=_USUAL_BATTERY_TOPIC if "battery" in fields else "")
    wiring = settings.updated(usual, ros, settings.WIRING)
    has_costs = "costs" in fields

    robot_entries = _listed(fields["robots"], "robot", folder, limits.MAX_ROBOTS)
    if not robot_entries:
        raise fields["robots"].error("a scenario needs at least one robot")
    robots = [read_robot(entry, wiring, has_costs) for entry in robot_entries]
    require_unique(robot_entries, [robot.name for robot in robots], "robot name")
    require_unique(robot_entries, [robot.namespace for robot in robots], "namespace")

    target_entries = _listed(fields["targets"], "target", folder, limits.MAX_TARGETS)
    targets = [read_target(entry, not has_costs) for entry in target_entries]
    require_unique(target_entries, [target.name for target in targets], "target name")
    question_heights(robot_entries + target_entries)

    robots = _with_forbidden(robots, targets, fields.get("forbidden", nothing))
    if has_costs:
        robots = _with_costs(robots, targets, _matrix(fields["costs"], folder, robots, targets))
    solver = fields.get("solver", nothing).mapping("solver", settings.SOLVER)
    drive = fields.get("drive", nothing).mapping("drive", settings.DRIVE)
    prefix = ros_names.topic(ros["prefix"], "prefix") if "prefix" in ros else DEFAULT_PREFIX
    if "{" in prefix:
        raise ros["prefix"].error("the prefix is the whole fleet's, so it cannot hold {robot}")
    scenario = Scenario(
        robots=tuple(robots),
        targets=tuple(targets),
        network=settings.read_network(fields.get("network", nothing), [r.name for r in robots]),
        solver=settings.updated(Solver(), solver, settings.SOLVER),
        drive=settings.updated(Drive(), drive, settings.DRIVE),
        prefix="/" + prefix.removeprefix("/"),
        frame=ros["frame"].name("frame").removeprefix("/") if "frame" in ros else "map",
        map=str(_beside(folder, fields["map"]).absolute()) if "map" in fields else "",
        source=source,
        name=fields["name"].name("the fleet's name") if "name" in fields else "",
        battery=settings.read_battery(fields.get("battery", nothing)),
    )
    checks.check(scenario, solver)
    return scenario


def _check_version(document: Value) -> None:
    """Comes first, since a newer file may well have keys that are unknown here."""
    for key, entry in document.value.items() if isinstance(document.value, dict) else ():
        is_version = key.lower() == "version" and entry.value is not None
        if is_version and entry.number("version", 0, 1e9) != FORMAT_VERSION:
            raise entry.error(f"this release reads version {FORMAT_VERSION}, not {entry.value}")


def _listed(entry: Value, kind: str, folder: Path, limit: int) -> list[Value]:
    if not isinstance(entry.value, str):
        entries = _in_yaml(entry, kind)
    elif (path := _beside(folder, entry)).suffix.lower() in _YAML_SUFFIXES:
        entries = _in_own_file(read_yaml(path), kind)
    else:
        entries = read_table(path, kind)
    if len(entries) > limit:
        raise entry.error(f"{len(entries)} {kind}s are more than the limit of {limit}")
    return entries


def _in_own_file(document: Value, kind: str) -> list[Value]:
    fields = document.value if isinstance(document.value, dict) else {}
    if "waypoints" not in fields:
        refuse_other_yaml(document)
    return _in_yaml(fields.get(f"{kind}s", document), kind)


def _in_yaml(entry: Value, kind: str) -> list[Value]:
    if isinstance(entry.value, dict) and "waypoints" in entry.value:
        saved = entry.mapping("a file of waypoints", ("waypoints",), required=("waypoints",))
        return waypoints.read_waypoints(saved["waypoints"], kind)
    return places.listed(entry, f"{kind}s")


def _beside(folder: Path, entry: Value) -> Path:
    path = folder / os.path.expanduser(entry.text("a file's path").replace("\\", "/"))
    try:
        if path.is_file():
            return path
    except OSError as error:
        raise entry.error(f"cannot read '{path}': {error.strerror}") from error
    raise entry.error(f"there is no file '{path}'")


def _with_forbidden(
    robots: list[RobotSpec], targets: list[Target], entry: Value
) -> list[RobotSpec]:
    kinds = ("robot", [r.name for r in robots]), ("target", [t.name for t in targets])
    forbidden: dict[str, set[str]] = {robot.name: set() for robot in robots}
    for item in entry.items("forbidden"):
        robot, target = settings.read_pair(item, "a forbidden pair", *kinds)
        forbidden[robot].add(target)
    return [replace(robot, forbidden=frozenset(forbidden[robot.name])) for robot in robots]


def _matrix(entry: Value, folder: Path, robots: list[RobotSpec], targets: list[Target]) -> Matrix:
    if isinstance(entry.value, str):
        names = [robot.name for robot in robots], [target.name for target in targets]
        return read_matrix(_beside(folder, entry), *names)
    return Matrix(entry.place, entry.items("costs"))


def _with_costs(robots: list[RobotSpec], targets: list[Target], matrix: Matrix) -> list[RobotSpec]:
    rows = matrix.by_name([r.name for r in robots], [t.name for t in targets])
    return [replace(robot, costs=row) for robot, row in zip(robots, rows, strict=True)]


def _from_matrix(matrix: Matrix) -> Scenario:
    robot_names = _names(matrix.robots, "r", len(matrix.rows))
    target_names = _names(matrix.targets, "t", len(matrix.rows[0].items("a row of costs")))
    # A matrix has no place for namespaces, so names that ROS would refuse get numbered ones.
    usable = all(map(ros_names.is_token, robot_names))
    robots = [RobotSpec(name, name if usable else f"r{i}") for i, name in enumerate(robot_names, 1)]
    targets = [Target(name, None) for name in target_names]
    return Scenario(
        robots=tuple(_with_costs(robots, targets, matrix)),
        targets=tuple(targets),
        network=settings.read_network(Value(None, matrix.place), robot_names),
        source=matrix.place,
    )


def _names(given: list[Value] | None, letter: str, count: int) -> list[str]:
    if given is None:
        return [f"{letter}{number}" for number in range(1, count + 1)]
    names = [entry.name() for entry in given]
    require_unique(given, names, "name")
    return names
