"""When an agent reports to the matcher, and what it says."""

import math

from glmm_matching.agent.config import AgentConfig
from glmm_matching.agent.worker import Worker
from glmm_matching.consensus import Replica, Vote
from glmm_matching.network import codec
from glmm_matching.network.link import Links
from glmm_matching.network.neighbours import Neighbours
from glmm_matching.protocol.messages import Report
from glmm_matching.protocol.state import FleetState
from glmm_matching.targets.recovery import Holdings, Recovery, recovery_from

_REPEATS = 0.6, 4.8
"""Seconds until a report is sent again: at first, and at most."""
_CONGESTED_GAP = 2.0
_CATCHING_UP = 1.5
"""Seconds for which a robot may lack the state, before the fleet goes on without it."""


class Reporter:
    """Sends a report when there is news, and repeats it less and less often."""

    def __init__(
        self,
        config: AgentConfig,
        boot: int,
        replica: Replica[FleetState],
        links: Links,
        neighbours: Neighbours,
        worker: Worker,
    ) -> None:
        self._config, self._boot, self._replica = config, boot, replica
        self._links, self._neighbours, self._worker = links, neighbours, worker
        self._news: object = None
        self._vote: Vote | None = None
        self._reported_at, self._repeat_after = -math.inf, _REPEATS[0]
        self._behind_since = math.inf
        self._recovery: Recovery | None = None
        self._recovered_for: object = None

    def report(self, resting: bool | None, hop: float, now: float) -> None:
        replica, links, neighbours = self._replica, self._links, self._neighbours
        self._recover()
        self._behind_since = min(self._behind_since, now) if replica.is_catching_up else math.inf
        if not replica.is_following(now) or (vote := replica.vote) is None:
            return
        identity, state = self._config.identity, replica.state
        up = [name for name in neighbours.namespaces if links.is_up(name, now)]
        unanswering = tuple(
            n for n in neighbours.namespaces if n not in up and links.is_heard(n, now)
        )
        is_catching_up = now - self._behind_since > _CATCHING_UP + 2 * hop
        is_congested = replica.transport.congestion.is_the_limit
        warnings = neighbours.warnings
        if replica.store_error:
            warnings += (f"{identity.robot} keeps nothing on disk: {replica.store_error}",)
        news = (
            replica.term,
            self._acknowledged(vote, now),
            up,
            unanswering,
            resting,
            is_catching_up,
            is_congested,
            warnings,
        )
        if not self._is_due((*news, self._worker.news), now):
            return
        settings, namespace = self._config.settings, identity.namespaces[identity.robot]
        report = Report(
            identity.robot,
            self._boot,
            replica.version,
            {name: round(link.loss_here, 1) for name in up if (link := links.newest(name))},
            round(hop, 2),
            self._worker.report(),
            tuple(name for name in identity.neighbours if name not in up),
            is_congested,
            unanswering,
            resting,
            is_catching_up,
            None if settings == state.settings else dict(settings),
            "" if state.robots.get(identity.robot) == namespace else namespace,
            warnings,
            neighbours.hears_another_fleet,
            self._recovery,
        )
        replica.forward(codec.pack(report))

    def _is_due(self, news: object, now: float) -> bool:
        replica = self._replica
        if news != self._news:
            self._repeat_after = _REPEATS[0]
        elif now - self._reported_at >= self._repeat_after * self._slowing():
            # An election waits for every report, and a contested name for a sign of life.
            is_contested = self._config.identity.robot in replica.state.health.contested
            is_calm = replica.has_leader(now) and not is_contested
            self._repeat_after = min(2 * self._repeat_after, _REPEATS[is_calm])
        else:
            return False
        self._news, self._reported_at = news, now
        return True

    def _acknowledged(self, vote: Vote, now: float) -> Vote:
        """On a congested channel, new entries are worth a report only now and then."""
        is_congested = self._replica.transport.congestion.is_congested
        if self._vote is None or not is_congested or now - self._reported_at >= _CONGESTED_GAP:
            self._vote = vote
        return self._vote

    def _slowing(self) -> float:
        is_congested = self._replica.transport.congestion.is_congested
        return 2.0 if is_congested and self._repeat_after < _REPEATS[1] else 1.0

    def _recover(self) -> None:
        """Offer what only a superseded history has, and keep that on disk until it is taken."""
        replica, lost = self._replica, self._replica.superseded
        if lost is None or self._recovered_for == (
            question := (replica.version, id(replica.committed))
        ):
            return
        self._recovered_for, committed = question, replica.committed
        self._recovery = recovery_from(_holdings(lost), _holdings(replica.state))
        replica.may_store = self._recovery is None
        is_settled = committed and replica.is_current and not self._recovery
        if committed and is_settled and not recovery_from(_holdings(lost), _holdings(committed)):
            replica.forget_superseded()


def _holdings(state: FleetState) -> Holdings:
    return Holdings(state.dispatch.table, state.lineage, state.listed)
