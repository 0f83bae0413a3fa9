"""Prints parameters.md from the nodes' settings: python docs/parameters.py > docs/parameters.md"""

import math
from dataclasses import Field, fields
from typing import Any, get_args

from glmm_matching.ros.actions.settings import ActionsSettings
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.battery.settings import BatterySettings
from glmm_matching.ros.common.member_settings import MemberSettings
from glmm_matching.ros.common.settings import FleetSettings, RobotSettings
from glmm_matching.ros.follower.settings import FollowerSettings
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings
from glmm_matching.ros.matcher.settings import MatcherSettings
from glmm_matching.ros.monitor.settings import MonitorSettings
from glmm_matching.ros.pads.settings import PadsSettings
from glmm_matching.ros.relay.settings import RelaySettings
from glmm_matching.ros.simulator.settings import SimulatorSettings
from glmm_matching.ros.watchdog.settings import WatchdogSettings

GROUPS = {
    "Every node": FleetSettings,
    "`agent`, `goal_publisher`, `follower` and `battery`": RobotSettings,
    "`agent` and `matcher`": MemberSettings,
    "`agent`": AgentSettings,
    "`goal_publisher`": GoalPublisherSettings,
    "`follower`": FollowerSettings,
    "`matcher`": MatcherSettings,
    "`actions`": ActionsSettings,
    "`battery`": BatterySettings,
    "`monitor`": MonitorSettings,
    "`pads`": PadsSettings,
    "`relay`": RelaySettings,
    "`simulator`": SimulatorSettings,
    "`watchdog`": WatchdogSettings,
}
INTRODUCTION = """# Node parameters

The launch files set these from the [scenario](scenario.md), so you need them only to start a node
by hand. They are read once, at the start, and `2` serves for `2.0`. A bad value ends the node with
status 2. `docs/parameters.py` writes this page."""


def page() -> str:
    lines = [INTRODUCTION]
    for title, kind in GROUPS.items():
        bases = [base for base in kind.__mro__[1:] if base in GROUPS.values()]
        inherited = {spec.name for base in bases for spec in fields(base)}
        lines += [
            "",
            f"## {title}",
            "",
            "| name | type | default | meaning |",
            "| --- | --- | --- | --- |",
        ]
        lines += [_row(spec) for spec in fields(kind) if spec.name not in inherited]
    return "\n".join(lines) + "\n"


def _row(spec: Field[Any]) -> str:
    kind = f"{get_args(spec.type)[0].__name__}[]" if get_args(spec.type) else spec.type.__name__
    default = list(spec.default) if isinstance(spec.default, tuple) else spec.default
    text = str(default).lower() if isinstance(default, bool) else str(default)
    words, (low, high) = spec.metadata["description"], spec.metadata["bounds"]
    if choices := spec.metadata["choices"]:
        words += " One of " + ", ".join(f"`{choice}`" for choice in choices) + "."
    elif low > -math.inf:
        words += f" From {low:g} to {high:g}."
    return (
        f"| `{spec.name}` | {kind} | {f'`{text}`' if default not in ('', []) else ''} | {words} |"
    )


if __name__ == "__main__":
    print(page(), end="")
