"""The RViz configuration: fitted to a scenario, and kept with what the user saves in it."""

import hashlib
import logging
import math
import os
import tempfile
from pathlib import Path
from typing import Any

import yaml

from glmm_matching.model.scenario import Scenario
from glmm_matching.ros.common.topics import Topics
from glmm_matching.ros.monitor.canvas import Level
from glmm_matching.ros.monitor.layout import Layout
from glmm_matching.ros.monitor.scene import CROWD
from glmm_matching.ros.monitor.settings import monitor_settings
from glmm_matching.share import share_path

_log = logging.getLogger(__name__)


def rviz_config(scenario: Scenario) -> str:
    config = yaml.safe_load(share_path("rviz/fleet.rviz").read_text(encoding="utf-8"))
    manager, topics = config["Visualization Manager"], Topics(scenario.prefix)
    layout = Layout(monitor_settings(scenario))
    (x, y), cell = layout.centre, layout.cell
    manager["Global Options"]["Fixed Frame"] = scenario.frame

    fleet, floor_plan, grid = manager["Displays"][:3]
    fleet["Topic"]["Value"] = topics.of("markers")
    fleet["Namespaces"]["links"] = len(scenario.robots) <= CROWD
    floor_plan["Topic"]["Value"] = topics.of("map")
    floor_plan["Update Topic"]["Value"] = topics.of("map_updates")
    floor_plan["Enabled"] = floor_plan["Value"] = bool(scenario.map)
    grid["Cell Size"], grid["Plane Cell Count"] = cell, 2 * math.ceil(layout.side / cell)
    # Its lines lie on round numbers.
    grid["Offset"] = _vector(
        cell * round(x / cell), cell * round(y / cell), Level.GRID * layout.pixel
    )

    goal, point = manager["Tools"][-2:]
    goal["Topic"]["Value"] = topics.of("add_target")
    point["Topic"]["Value"] = topics.clicked_point
    for view in (manager["Views"]["Current"], *manager["Views"]["Saved"]):
        view["Distance"], view["Focal Point"] = layout.distance, _vector(x, y, 0)
        view["Near Clip Distance"] = min(max(layout.distance / 200, 0.001), 10_000)
    return yaml.safe_dump(config, sort_keys=False)


def kept_config(scenario: Scenario) -> Path:
    """Return the scenario's own file for RViz, where "Save Config" outlasts the launch."""
    source, fitted = Path(scenario.source).resolve(), rviz_config(scenario)
    name = f"{source.stem[:40]}-{hashlib.sha256(os.fsencode(source)).hexdigest()[:8]}.rviz"
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    path = home / "glmm_matching" / "rviz" / name
    try:
        _keep(path, fitted)
    except OSError as error:
        _log.warning("%s: %s; what you save in RViz will not be kept", path, error.strerror)
        path = Path(tempfile.mkdtemp(prefix="glmm_matching_")) / name
        path.write_text(fitted, encoding="utf-8")
    return path


def _keep(path: Path, fitted: str) -> None:
    """Bring the file up to date. Beside it lies what it was last fitted to."""
    record = path.with_suffix(".fitted")
    saved, before, after = _read(path), _read(record), yaml.load(fitted, yaml.BaseLoader)
    path.parent.mkdir(parents=True, exist_ok=True)
    if saved is None:
        if path.exists():
            broken = path.replace(path.with_suffix(".broken"))
            _log.warning("%s: is no RViz configuration, and was moved to %s", path, broken.name)
        path.write_text(fitted, encoding="utf-8")
    elif before != after:
        merged = _merged(saved, before or {}, after)
        path.write_text(yaml.safe_dump(merged, sort_keys=False), encoding="utf-8")
    record.write_text(fitted, encoding="utf-8")


def _read(path: Path) -> dict[str, Any] | None:
    try:
        # All as text, as RViz reads it: its window state is a hex string that may look a number.
        config = yaml.load(path.read_bytes(), yaml.BaseLoader)
    except (FileNotFoundError, yaml.YAMLError):
        return None
    return config if isinstance(config, dict) and "Visualization Manager" in config else None


def _merged(saved: Any, before: Any, after: Any) -> Any:
    """Return what the user saved, but for what has changed between two fittings."""
    versions = saved, before, after
    if before == after:
        return saved
    if all(isinstance(version, list) for version in versions):
        return list(_merged(*map(_by_name, versions)).values())
    if not all(isinstance(version, dict) for version in versions):
        return after
    # What the user has removed stays removed.
    return saved | {
        key: _merged(saved.get(key), before.get(key, {}), value)
        for key, value in after.items()
        if key in saved or key not in before
    }


def _by_name(parts: list[Any]) -> dict[tuple[str, int], Any]:
    """Key displays, tools and views by class and name, since users add and reorder them."""
    named: dict[tuple[str, int], Any] = {}
    for part in parts:
        kind = str((part.get("Class"), part.get("Name")) if isinstance(part, dict) else part)
        named[kind, sum(key[0] == kind for key in named)] = part
    return named


def _vector(x: float, y: float, z: float) -> dict[str, float]:
    return {"X": x, "Y": y, "Z": z}
