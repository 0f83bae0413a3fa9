"""What a matcher does while it is the leader."""

import random
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from glmm_matching.consensus import Server
from glmm_matching.matcher import health
from glmm_matching.matcher.agreement import apply_targets
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.dispatcher import Dispatcher
from glmm_matching.matcher.membership import Membership
from glmm_matching.patches import difference
from glmm_matching.protocol.state import FleetState, StateDelta
from glmm_matching.targets.edit_handler import EditHandler
from glmm_matching.targets.proposals import Proposal
from glmm_matching.targets.recovery import Lineage, recover
from glmm_matching.targets.table import Counts

_SPREAD = 2**20


class ActingMatcher:
    """Turns edits and reports into the next delta of the fleet's state."""

    def __init__(
        self,
        config: MatcherConfig,
        server: Server[FleetState],
        host: str,
        begun_at: float,
        now: float,
    ) -> None:
        self._config, self._server, self._host = config, server, host
        # Numbers that no other term, and no earlier spell of this one, is likely to share.
        first = random.Random(f"{server.term} {server.version}").randrange(_SPREAD)
        numbers = count(_SPREAD + first, _SPREAD)
        self.dispatcher = Dispatcher(config, server.state.dispatch, numbers.__next__, begun_at, now)
        self._edits = EditHandler(self.dispatcher.lifecycle, config.target_names, config.check)

    def step(self, proposals: Iterable[Proposal], membership: Membership, now: float) -> StateDelta:
        server, lifecycle = self._server, self.dispatcher.lifecycle
        state, committed = server.state, server.committed
        lineage, listed = self._lineage(state.lineage), state.listed
        if membership.settings["targets"] != state.settings.get("targets"):
            listed = apply_targets(self._config, listed, lifecycle)
        for report in membership.reached.values():
            lineage = recover(report.recovery, lifecycle, lineage) if report.recovery else lineage
        retired = self._take(proposals, membership, now)

        counts = committed.dispatch.table.counts if committed else Counts()
        published = counts.events if counts.term == server.term else 0
        dispatch = self.dispatcher.step(state.dispatch, server.version, membership, published, now)
        view = health.while_acting(membership, self.dispatcher.scheduler.has_begun)
        robots = {n: self._namespace(n, membership) for n in membership.robots if n not in retired}
        boots = state.boots | {name: report.boot for name, report in membership.present.items()}
        return StateDelta(
            dispatch,
            difference(state.links, health.links(membership, state.links)),
            None if view == state.health else view,
            None if self._host == state.matcher else self._host,
            difference(state.boots, {name: boots[name] for name in robots if name in boots}),
            difference(state.robots, robots),
            retired,
            difference(state.settings, membership.settings),
            {} if listed is state.listed else difference(state.listed, listed),
            None if lineage == state.lineage else lineage,
        )

    def _lineage(self, lineage: Lineage) -> Lineage:
        """Note where this term begins, so that its targets can be told from any other's."""
        lifecycle, term = self.dispatcher.lifecycle, self._server.term
        history, is_intact = self._server.history
        if (term, history) != (lifecycle.counts.term, lineage.history):
            lineage = lineage.next(lifecycle.counts, history, is_intact)
            lifecycle.counts = replace(lifecycle.counts, term=term)
        return lineage

    def _take(
        self, proposals: Iterable[Proposal], membership: Membership, now: float
    ) -> tuple[str, ...]:
        """Apply the edits, and return the robots that they retire."""
        edits, retired = self._edits, self._server.state.retired
        edits.robots, edits.retired = membership.robots, list(retired)
        edits.is_prefix_shared = any(r.hears_another_fleet for r in membership.reached.values())
        for proposal in proposals:
            edits.take(proposal, now)
        return tuple(edits.retired[len(retired) :])

    def _namespace(self, name: str, membership: Membership) -> str:
        report, config = membership.present.get(name), self._config
        known = (report and report.namespace) or self._server.state.robots.get(name)
        return known or dict(zip(config.robots, config.namespaces, strict=True)).get(name, name)
