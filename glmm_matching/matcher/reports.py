"""The newest report of each robot, and which start of a robot is the real one."""

from dataclasses import dataclass, replace

from glmm_matching.consensus import Stamp
from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.network.link import SILENCE
from glmm_matching.protocol.messages import Report
from glmm_matching.protocol.state import FleetState

_ANSWER = 2.5
"""Seconds, besides the way there and back, in which a robot that is alive answers."""


@dataclass(frozen=True)
class _Received:
    """A report, with the heartbeat that it follows and the time at which it came."""

    report: Report
    beat: int
    at: float


class Reports:
    """Keeps one report for each name. Another start under it counts once the first is silent."""

    def __init__(self) -> None:
        self.newest: dict[str, Report] = {}
        self._received: dict[str, _Received] = {}
        self._rivals: dict[str, tuple[_Received, _Received]] = {}
        """The first and the newest report of another start."""

    @property
    def contested(self) -> tuple[str, ...]:
        return tuple(sorted(self._rivals))

    @property
    def twins(self) -> tuple[str, ...]:
        """The names under which two starts have both gone on reporting."""
        return tuple(
            name
            for name, (first, last) in sorted(self._rivals.items())
            if name in self._received and min(last.beat, self._received[name].beat) > first.beat + 1
        )

    def record(self, report: Report, stamp: Stamp, state: FleetState, now: float) -> None:
        name, known = report.robot, self.newest.get(report.robot)
        if known is None and len(self.newest) >= 2 * MAX_ROBOTS:
            return
        if report.settings is None:
            is_same = known and known.boot == report.boot and known.settings
            report = replace(
                report, settings=known.settings if known and is_same else state.settings
            )
        received = _Received(report, stamp[1], now)
        boot = state.boots.get(name) if name in state.health.twins else None
        if report.boot == (known.boot if known else boot or report.boot):
            self._keep(received)
        else:
            first = self._rivals[name][0] if name in self._rivals else received
            self._rivals[name] = first if first.report.boot == report.boot else received, received

    def settle(self, round_trip: float, now: float) -> None:
        """Let a restarted robot take its name, and forget a second machine that has gone."""
        patience = _ANSWER + round_trip
        for name, (first, last) in list(self._rivals.items()):
            held = self._received.get(name)
            is_later = held is None or last.beat >= held.beat
            if is_later and now - max(first.at, held.at if held else first.at) > patience:
                self._keep(last)
                del self._rivals[name]
            elif now - last.at > patience + SILENCE:
                del self._rivals[name]

    def forget_if_old(self, name: str, now: float) -> None:
        if now - self._received[name].at > SILENCE:
            del self._received[name], self.newest[name]

    def _keep(self, received: _Received) -> None:
        name = received.report.robot
        self._received[name], self.newest[name] = received, received.report
