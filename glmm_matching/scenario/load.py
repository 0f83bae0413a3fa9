"""From a file, or from plain data, to a checked scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from glmm_matching.errors import InputError
from glmm_matching.scenario import limits, ros_names, settings
from glmm_matching.scenario.entry import Entry
from glmm_matching.scenario.model import (
    DEFAULT_PREFIX,
    Drive,
    RobotSpec,
    Scenario,
    Solver,
    Target,
    Wiring,
)
from glmm_matching.scenario.places import (
    ROBOT_COLUMNS,
    TARGET_COLUMNS,
    read_robot,
    read_target,
    require_unique,
)
from glmm_matching.scenario.tables import Matrix, read_matrix, read_places
from glmm_matching.scenario.yaml_file import read_yaml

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
)
_MATRIX_SUFFIXES = (".csv", ".tsv", ".txt")


def load_scenario(source: str | Path | Mapping[str, object]) -> Scenario:
    """Read a scenario from a YAML file, a cost matrix as CSV, or a mapping shaped like the YAML.

    Raises `InputError`, which names the place and the cause.
    """
    if isinstance(source, Mapping):
        return _read(Entry.of(source, "scenario"), Path(), "scenario")
    path = Path(source).expanduser()
    if path.suffix.lower() in _MATRIX_SUFFIXES:
        return _from_matrix(read_matrix(path))
    return _read(read_yaml(path), path.parent, str(path))


def _read(document: Entry, folder: Path, source: str) -> Scenario:
    _check_version(document)
    fields = document.mapping("the scenario", _KEYS, required=("robots", "targets"))
    nothing = Entry(None, document.place)
    ros = fields.get("ros", nothing).mapping("ros", ("prefix", "frame", *settings.WIRING))
    wiring = settings.updated(Wiring(), ros, settings.WIRING)
    has_costs = "costs" in fields

    robot_entries = _listed(fields["robots"], "robots", folder, ROBOT_COLUMNS, limits.MAX_ROBOTS)
    if not robot_entries:
        raise fields["robots"].error("a scenario needs at least one robot")
    robots = [read_robot(entry, wiring, has_costs) for entry in robot_entries]
    require_unique(robot_entries, [robot.name for robot in robots], "robot name")
    require_unique(robot_entries, [robot.namespace for robot in robots], "namespace")

    target_entries = _listed(
        fields["targets"], "targets", folder, TARGET_COLUMNS, limits.MAX_TARGETS
    )
    targets = [read_target(entry, not has_costs) for entry in target_entries]
    require_unique(target_entries, [target.name for target in targets], "target name")

    robots = _with_forbidden(robots, targets, fields.get("forbidden", nothing))
    if has_costs:
        robots = _with_costs(robots, targets, _matrix(fields["costs"], folder))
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
    )
    if has_costs and scenario.solver.metric == "squared":
        raise solver["metric"].error("'squared' is for distances; square the 'costs' themselves")
    if scenario.solver.preset == "paper":
        _check_paper_preset(scenario, solver["preset"])
    return scenario


def _check_version(document: Entry) -> None:
    """Comes first, since a newer file may well have keys that are unknown here."""
    if isinstance(document.value, dict) and "version" in document.value:
        entry = document.value["version"]
        if entry.number("version", 0, 1e9) != FORMAT_VERSION:
            raise entry.error(f"this release reads version {FORMAT_VERSION}, not {entry.value}")


def _listed(
    entry: Entry, what: str, folder: Path, columns: Sequence[str], limit: int
) -> list[Entry]:
    if isinstance(entry.value, str):
        entries = read_places(_beside(folder, entry), columns)
    else:
        entries = entry.items(what)
    if len(entries) > limit:
        raise entry.error(f"{len(entries)} {what} are more than the limit of {limit}")
    return entries


def _beside(folder: Path, entry: Entry) -> Path:
    path = folder / entry.text("a file's path").replace("\\", "/")
    try:
        if path.is_file():
            return path
    except OSError as error:
        raise entry.error(f"cannot read '{path}': {error.strerror}") from error
    raise entry.error(f"there is no file '{path}'")


def _with_forbidden(
    robots: list[RobotSpec], targets: list[Target], entry: Entry
) -> list[RobotSpec]:
    kinds = ("robot", [r.name for r in robots]), ("target", [t.name for t in targets])
    forbidden: dict[str, set[str]] = {robot.name: set() for robot in robots}
    for item in entry.items("forbidden"):
        robot, target = settings.read_pair(item, "a forbidden pair", *kinds)
        forbidden[robot].add(target)
    return [replace(robot, forbidden=frozenset(forbidden[robot.name])) for robot in robots]


def _matrix(entry: Entry, folder: Path) -> Matrix:
    if isinstance(entry.value, str):
        return read_matrix(_beside(folder, entry))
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
        network=settings.read_network(Entry(None, matrix.place), robot_names),
        source=matrix.place,
    )


def _names(given: list[Entry] | None, letter: str, count: int) -> list[str]:
    if given is None:
        return [f"{letter}{number}" for number in range(1, count + 1)]
    names = [entry.name() for entry in given]
    require_unique(given, names, "name")
    return names


def _check_paper_preset(scenario: Scenario, entry: Entry) -> None:
    if len(scenario.robots) != len(scenario.targets):
        cause = f"{len(scenario.robots)} robots for {len(scenario.targets)} targets"
    elif any(target.demand != 1 for target in scenario.targets):
        cause = "a demand above 1"
    elif any(target.dwell is not None for target in scenario.targets):
        cause = "a dwell"
    elif any(robot.is_restricted for robot in scenario.robots):
        cause = "forbidden pairs or ranges"
    elif len(scenario.robots) > limits.MAX_PAPER_ROBOTS:
        cause = f"more than {limits.MAX_PAPER_ROBOTS} robots"
    else:
        return
    raise InputError(f"{entry.place}: the paper preset cannot take {cause}; use 'preset: fast'")
