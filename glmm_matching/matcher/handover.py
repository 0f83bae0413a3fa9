"""Puts a decision in force. With a lease, a target is given only once its last robot has left."""

from glmm_matching.consensus import Version
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.messages import LEASE
from glmm_matching.targets.assigning import Orders, assign
from glmm_matching.targets.lifecycle import TargetLifecycle

_MARGIN = 1.0


class Handover:
    """Holds back a target until the robot that had it is known to have left it."""

    def __init__(self, config: MatcherConfig, lifecycle: TargetLifecycle) -> None:
        self.is_clear = True
        """No robot that is out of reach can still be driving."""
        self._config, self._lifecycle = config, lifecycle
        self._absent_since: dict[str, float] = {}
        self._orders = Orders({}, {}, ())
        self._leaving: list[str] = []
        self._released_in: Version | None = None

    @property
    def is_under_way(self) -> bool:
        return bool(self._leaving)

    def begin(self, orders: Orders, membership: Membership) -> None:
        contested, self._leaving = set(), []
        if self._config.solver.lease:
            wanted = set(orders.choices.values())
            for robot, choice in orders.choices.items():
                if lost := {each.target for each in self._lifecycle.plan(robot)} & wanted - {
                    choice
                }:
                    self._leaving.append(robot)
                    contested |= lost
        self._orders, self._released_in = orders, None
        self.is_clear &= not self._leaving
        assign(self._lifecycle, orders, self._absent(membership), withheld=contested)

    def tick(
        self, state: DispatchState, version: Version, membership: Membership, now: float
    ) -> None:
        if not self._config.solver.lease:
            return
        known = {
            *self._lifecycle.assignments,
            *(state.decision.problem.formulation.members if state.decision else ()),
        }
        absent = known - membership.present.keys()
        self._absent_since = {name: self._absent_since.get(name, now) for name in absent}
        # Beats that were under way when a piece broke off still cross it.
        hop = max(self._config.delay, *(report.hop for report in membership.present.values()))
        wait = LEASE + _MARGIN + 2 * len(absent) * hop
        have_stopped = all(now - since > wait for since in self._absent_since.values())
        if self._leaving:
            self._released_in = version = self._released_in or version
            reports = (
                membership.present[name] for name in self._leaving if name in membership.present
            )
            if have_stopped and all(report.version >= version for report in reports):
                self._leaving = []
                assign(self._lifecycle, self._orders, self._absent(membership))
        self.is_clear = have_stopped and not self._leaving

    def _absent(self, membership: Membership) -> dict[str, str]:
        robots = {*self._lifecycle.assignments, *self._orders.choices} - membership.members.keys()
        return {
            name: membership.unavailable.get(name, f"{name} is out of reach") for name in robots
        }
