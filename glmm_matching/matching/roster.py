"""Who is there, and who can hear whom, as the reports tell it."""

import math
from collections.abc import Sequence

from glmm_matching.graph import components
from glmm_matching.matching.messages import Report
from glmm_matching.radio.edge import SILENCE_TIMEOUT


class Roster:
    def __init__(self, robots: Sequence[str]) -> None:
        self.robots = list(robots)
        self.reports: dict[str, Report] = {}
        self._heard_at = dict.fromkeys(robots, -math.inf)
        self._ready_at = dict.fromkeys(robots, -math.inf)

    def record(self, report: Report, now: float) -> bool:
        """Keep the report, unless a newer one has overtaken it."""
        name = report.robot
        last = self.reports.get(name)
        is_overtaken = last and last.boot == report.boot and last.sequence >= report.sequence
        if is_overtaken and now - self._heard_at[name] < SILENCE_TIMEOUT:
            return False
        self.reports[name], self._heard_at[name] = report, now
        if not report.waiting:
            self._ready_at[name] = now
        return True

    def heard(self, now: float) -> list[Report]:
        recent = (name for name in self.robots if now - self._heard_at[name] < SILENCE_TIMEOUT)
        return [self.reports[name] for name in recent]

    def alive(self, now: float) -> list[str]:
        """Return the robots that have lately been able to work out their costs."""
        return [name for name in self.robots if now - self._ready_at[name] < SILENCE_TIMEOUT]

    def connected(self, now: float) -> list[str]:
        """Return the piece of the graph that holds most living robots, if one holds over half."""
        alive = self.alive(now)
        edges = [
            (name, other)
            for name in alive
            for other in self.reports[name].links
            if name < other and other in self.reports and name in self.reports[other].links
        ]
        pieces = components(alive, edges)
        return pieces[0] if pieces and 2 * len(pieces[0]) > len(alive) else []

    def cut_off(self, now: float) -> list[str]:
        connected = set(self.connected(now))
        return [name for name in self.alive(now) if name not in connected]

    def awaited(self, now: float) -> list[str]:
        """Say in words what keeps the fleet from being whole."""
        heard = {report.robot: report for report in self.heard(now)}
        lines = [report.waiting for report in heard.values() if report.waiting]
        if silent := [name for name in self.robots if name not in heard]:
            lines.append(f"no report from {', '.join(silent)}")
        if cut_off := self.cut_off(now):
            lines.append(f"no working links join {', '.join(cut_off)} to the fleet")
        return lines
