"""Who is there, and who can hear whom, as the reports tell it.

A report comes only now and then. What shows that a robot is still there is a chain of working
links to it, each of which its two ends would report if it broke.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

from glmm_matching.graph import components
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.network.edge import SILENCE_TIMEOUT
from glmm_matching.protocol.messages import Report
from glmm_matching.protocol.state import FleetState


@dataclass(frozen=True)
class Membership:
    present: dict[str, Report]
    """The robots that the matcher reaches, in the fleet's order."""
    is_complete: bool
    """No report is on its way, from a robot to which a link is known to work."""
    members: dict[str, int]
    """Those that can take part in a problem, with their boot numbers."""
    unavailable: dict[str, str]
    cut_off: tuple[str, ...]
    """Present, but joined to most of the others by no edge."""
    deaf: tuple[str, ...]
    resting: tuple[str, ...]
    depth: int
    """Hops to the farthest."""
    robots: tuple[str, ...]
    """All that belong to the fleet, present or not."""


class MembershipTracker:
    def __init__(self, config: MatcherConfig) -> None:
        self.reports: dict[str, Report] = {}
        self._config, self._names = config, set(config.robots)
        self._stamps: dict[str, tuple[int, int, int]] = {}
        self._waiting_since: dict[str, float] = {}
        self._unanswering_since: dict[str, float] = {}

    def record(self, report: Report, stamp: tuple[int, int, int], now: float) -> str | None:
        """Keep the report, or return why not."""
        name = report.robot
        if name not in self._names:
            return "robot"
        if stamp <= self._stamps.get(name, (0, 0, 0)):
            return "stale"
        if not report.work.waiting:
            self._waiting_since.pop(name, None)
        elif name not in self._waiting_since:
            self._waiting_since[name] = now
        self.reports[name], self._stamps[name] = report, stamp
        return None

    def membership(self, next_door: Collection[str], state: FleetState, now: float) -> Membership:
        """`next_door` are the robots with a working link to the matcher itself."""
        reached, is_complete, depth = self._reach(next_door)
        present = {name: self.reports[name] for name in self._config.robots if name in reached}
        resting = tuple(
            name
            for name in self._config.robots
            if (name in state.health.resting if (told := self._told(name)) is None else told)
        )
        # A robot that restarts is without a pose for a moment, and should keep its target.
        grace = SILENCE_TIMEOUT if state.dispatch.problem else 0.0
        unavailable = {
            name: reason
            for name, report in present.items()
            if (reason := self._excuse(report, resting, now - grace))
        }
        able = [name for name in present if name not in unavailable]
        piece = reached if self._config.over_edges else self._main_piece(present, able)
        return Membership(
            present,
            is_complete,
            {name: present[name].boot for name in able if name in piece},
            unavailable,
            tuple(name for name in able if name not in piece),
            self._deaf(present, now),
            resting,
            depth,
            self._config.robots,
        )

    def _told(self, name: str) -> bool | None:
        return self.reports[name].resting if name in self.reports else None

    def _excuse(self, report: Report, resting: Collection[str], due_at: float) -> str:
        if report.robot in resting:
            return f"{report.robot} has been taken out of the fleet"
        has_waited = self._waiting_since.get(report.robot, math.inf) <= due_at
        return report.work.unavailable or (report.work.waiting if has_waited else "")

    def _reach(self, next_door: Collection[str]) -> tuple[set[str], bool, int]:
        reports, expected = self.reports, set(next_door)
        reached, frontier, depth = set[str](), expected & reports.keys(), -1
        while frontier:
            reached, depth = reached | frontier, depth + 1
            links = [(name, other) for name in frontier for other in reports[name].links]
            expected.update(other for _, other in links)
            frontier = {b for a, b in links if b in reports and a in reports[b].links} - reached
        return reached, expected & self._names <= reports.keys(), depth

    def _main_piece(self, present: dict[str, Report], able: Collection[str]) -> set[str]:
        """Return the piece of the graph that holds over half of the able robots, if one does."""
        edges = [
            (name, other)
            for name, report in present.items()
            for other in report.links
            if name < other and other in present and name in present[other].links
        ]
        pieces = (set(piece) for piece in components(present, edges))
        return next((p for p in pieces if 2 * len(p.intersection(able)) > len(able)), set())

    def _deaf(self, present: dict[str, Report], now: float) -> tuple[str, ...]:
        heard = {name for report in present.values() for name in report.unanswering}
        since = self._unanswering_since
        self._unanswering_since = since = {n: since.get(n, now) for n in heard - present.keys()}
        # A link that is coming up also works one way first.
        lasting = SILENCE_TIMEOUT + 2 * self._config.delay
        return tuple(n for n in self._config.robots if now - since.get(n, now) > lasting)
