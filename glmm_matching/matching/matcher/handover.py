"""Puts a decision in force. With a lease, a target is given only once its last robot has left."""

from glmm_matching.errands.ledger import Ledger
from glmm_matching.matching.matcher.charter import Charter
from glmm_matching.matching.matcher.roster import Census
from glmm_matching.matching.plan import Plan, Version
from glmm_matching.radio.peer import LEASE

_MARGIN = 1.0


class Handover:
    def __init__(self, charter: Charter, ledger: Ledger) -> None:
        self.is_clear = True
        """No robot that is out of reach can still be driving."""
        self._charter, self._ledger = charter, ledger
        self._absent_since: dict[str, float] = {}
        self._choices: dict[str, str | None] = {}
        self._leaving: list[str] = []
        self._released_in: Version | None = None

    @property
    def is_under_way(self) -> bool:
        return bool(self._leaving)

    def begin(self, choices: dict[str, str | None], census: Census) -> None:
        duties, contested = self._ledger.duties, set()
        if self._charter.solver.lease:
            wanted = set(choices.values())
            self._leaving = [
                robot
                for robot, duty in duties.items()
                if robot in choices and choices[robot] != duty.target and duty.target in wanted
            ]
            contested = {duties[robot].target for robot in self._leaving}
        self._choices, self._released_in = choices, None
        self.is_clear &= not self._leaving
        self._ledger.assign(choices, self._reasons(census), withheld=contested)

    def tick(self, plan: Plan, census: Census, now: float) -> None:
        if not self._charter.solver.lease:
            return
        known = {*self._ledger.duties, *(plan.decision.task.terms.members if plan.decision else ())}
        absent = known - census.present.keys()
        self._absent_since = {name: self._absent_since.get(name, now) for name in absent}
        # Beats that were under way when a piece broke off still cross it.
        hop = max(self._charter.delay, *(report.hop for report in census.present.values()))
        wait = LEASE + _MARGIN + 2 * len(absent) * hop
        have_stopped = all(now - since > wait for since in self._absent_since.values())
        if self._leaving:
            self._released_in = version = self._released_in or plan.version
            reports = (census.present[name] for name in self._leaving if name in census.present)
            if have_stopped and all(report.version >= version for report in reports):
                self._leaving = []
                choices = {r: name for r, name in self._choices.items() if r in census.members}
                self._ledger.assign(choices, self._reasons(census))
        self.is_clear = have_stopped and not self._leaving

    def _reasons(self, census: Census) -> dict[str, str]:
        out = (name for name in self._ledger.duties if name not in census.members)
        return {name: census.unavailable.get(name, f"{name} is out of reach") for name in out}
