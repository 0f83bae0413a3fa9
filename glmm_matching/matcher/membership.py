"""Who is there, and who can hear whom, as the reports tell it.

A report comes only now and then. What shows that a robot is still there is a chain of working
links to it, each of which its two ends would report if it broke.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from glmm_matching.consensus import Attendance
from glmm_matching.graph import components
from glmm_matching.matcher.agreement import VITAL_KEYS, fleet_settings
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.reports import Reports
from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.network.link import SILENCE
from glmm_matching.protocol.messages import Report
from glmm_matching.protocol.state import FleetState
from glmm_matching.scenario.digests import Digests, differing_keys

_PATCHY_FOR = 60.0
"""Seconds for which a link that has failed between living robots shows the radio to be patchy."""


@dataclass(frozen=True)
class Membership:
    """The fleet's robots at one moment, as its matcher sees them."""

    robots: tuple[str, ...]
    """All that belong to the fleet, present or not."""
    present: dict[str, Report] = field(default_factory=dict)
    """Those that the matcher reaches, in the fleet's order."""
    is_complete: bool = False
    """No report is on its way, from a robot to which a link is known to work."""
    members: dict[str, int] = field(default_factory=dict)
    """Those that can take part in a problem, with their boot numbers."""
    unavailable: dict[str, str] = field(default_factory=dict)
    cut_off: tuple[str, ...] = ()
    """Present, but joined to most of the others by no edge."""
    deaf: tuple[str, ...] = ()
    resting: tuple[str, ...] = ()
    depth: int = 0
    """Hops to the farthest."""
    reached: dict[str, Report] = field(default_factory=dict)
    """The present, and those that are reached but have retired or have not joined."""
    settings: Digests = field(default_factory=dict)
    """The digests of the scenario that the fleet is to go by."""
    contested: tuple[str, ...] = ()
    twins: tuple[str, ...] = ()
    retired: tuple[str, ...] = ()
    is_radio_whole: bool = False
    """No listed link between present robots has lately failed. So silence is not just distance."""

    @property
    def files(self) -> dict[str, Digests]:
        return {name: report.settings or {} for name, report in self.present.items()}

    @property
    def attendance(self) -> Attendance:
        return Attendance(
            self.robots,
            {name: report.boot for name, report in self.reached.items()},
            self.is_complete,
            len(self.present) + len(self.deaf) == len(self.robots),
            self.is_radio_whole,
        )


class MembershipTracker:
    """Works out the membership from the reports that come in one term."""

    def __init__(self, config: MatcherConfig) -> None:
        self.reports = Reports()
        self._config = config
        self._waiting_since: dict[str, float] = {}
        self._unanswering_since: dict[str, float] = {}
        self._failing_since: dict[tuple[str, str], float] = {}
        self._patchy_at = -math.inf
        self._round_trip = 0.0
        self._agreement: tuple[object, Digests, dict[str, str]] = None, {}, {}

    def membership(self, next_door: Collection[str], state: FleetState, now: float) -> Membership:
        """`next_door` are the robots with a working link to the matcher itself."""
        self.reports.settle(max(self._round_trip, 2 * self._config.delay), now)
        reached, is_complete, depth = self._reach(next_door, now)
        self._round_trip = 2 * (depth + 1) * max((r.hop for r in reached.values()), default=0.0)
        robots = tuple(state.robots) or self._config.robots
        settings, left_out = self._agree(reached, robots, state.settings)
        if is_complete:
            out = {*robots, *state.retired, *left_out}
            joining = (n for n, r in reached.items() if n not in out and not r.is_catching_up)
            robots = (*robots, *sorted(joining))[:MAX_ROBOTS]
        present = {name: reached[name] for name in robots if name in reached}
        for name in present.keys() & left_out.keys():
            work = replace(present[name].work, unavailable=left_out[name])
            present[name] = replace(present[name], work=work)
        told = {name: r.resting for name, r in present.items() if r.resting is not None}
        resting = tuple(name for name in robots if told.get(name, name in state.health.resting))
        # A robot that restarts is without a pose for a moment, and should keep its target.
        unavailable = self._unavailable(
            present, resting, SILENCE * bool(state.dispatch.problem), now
        )
        able = [name for name in present if name not in unavailable]
        piece = present if self._config.over_edges else self._main_piece(reached, able)
        return Membership(
            robots,
            present,
            is_complete,
            {name: present[name].boot for name in able if name in piece},
            unavailable,
            tuple(name for name in able if name not in piece),
            self._deaf(reached, robots, now),
            resting,
            depth,
            reached,
            settings,
            self.reports.contested,
            self.reports.twins,
            state.retired,
            self._is_radio_whole(reached, now),
        )

    def _agree(
        self, reached: dict[str, Report], robots: tuple[str, ...], current: Digests
    ) -> tuple[Digests, dict[str, str]]:
        """Return the fleet's settings, and why each robot that must be is left out."""
        files = {name: report.settings or {} for name, report in reached.items()}
        if (question := (files, robots, current)) != self._agreement[0]:
            own = {name: file for name, file in files.items() if name in robots}
            settings = fleet_settings(current, self._config, own, len(robots))
            left_out = {
                name: f"{name} is left out: its {' and '.join(keys)} is not the fleet's"
                for name, file in files.items()
                if (keys := [key for key in differing_keys(file, settings) if key in VITAL_KEYS])
            }
            self._agreement = question, settings, left_out
        return self._agreement[1:]

    def _unavailable(
        self, present: dict[str, Report], resting: Collection[str], grace: float, now: float
    ) -> dict[str, str]:
        since, reasons = self._waiting_since, {}
        self._waiting_since = {n: since.get(n, now) for n, r in present.items() if r.work.waiting}
        for name, report in present.items():
            if name in resting:
                reasons[name] = f"{name} has been taken out of the fleet"
            elif report.work.unavailable:
                reasons[name] = report.work.unavailable
            elif report.is_catching_up:
                reasons[name] = f"{name} is still receiving the fleet's state"
            elif now - self._waiting_since.get(name, math.inf) >= grace:
                reasons[name] = report.work.waiting
        return reasons

    def _reach(self, next_door: Collection[str], now: float) -> tuple[dict[str, Report], bool, int]:
        reports, expected = self.reports.newest, set(next_door)
        reached, frontier, depth = set[str](), expected & reports.keys(), -1
        while frontier:
            reached, depth = reached | frontier, depth + 1
            links = [(name, other) for name in frontier for other in reports[name].links]
            expected.update(other for _, other in links)
            frontier = {b for a, b in links if b in reports and a in reports[b].links} - reached
        for name in reports.keys() - expected:
            self.reports.forget_if_old(name, now)
        is_complete = expected <= reports.keys()
        return {name: r for name, r in reports.items() if name in reached}, is_complete, depth

    def _is_radio_whole(self, reached: dict[str, Report], now: float) -> bool:
        # A robot that has joined may list neighbours whose own files do not list it.
        missing = {(a, b) for a, report in reached.items() for b in report.missing}
        failing = [(a, b) for a, b in missing if (b, a) in missing]
        self._failing_since = {pair: self._failing_since.get(pair, now) for pair in failing}
        # The links of a robot that starts or stops do not all change at the same moment.
        if now - min(self._failing_since.values(), default=now) > SILENCE + self._round_trip:
            self._patchy_at = now
        return not failing and now - self._patchy_at > _PATCHY_FOR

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

    def _deaf(
        self, present: dict[str, Report], robots: Collection[str], now: float
    ) -> tuple[str, ...]:
        heard = {name for report in present.values() for name in report.unanswering}
        since = self._unanswering_since
        self._unanswering_since = since = {n: since.get(n, now) for n in heard - present.keys()}
        # A link that is coming up also works one way first.
        lasting = SILENCE + 2 * self._config.delay
        return tuple(n for n in robots if now - since.get(n, now) > lasting)
