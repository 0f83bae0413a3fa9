"""A matcher node's logic. It stands by, and leads when no other does.

It takes messages and its own time, and returns messages. Over the edges there is one on every
robot, and a station's only watches, through any one robot that it reaches.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from glmm_matching.consensus import election
from glmm_matching.consensus.replica import Outbox, Post
from glmm_matching.matcher import health, status
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.dispatcher import Dispatcher
from glmm_matching.matcher.leader import Leader
from glmm_matching.model.status import State, Status
from glmm_matching.model.target import Target
from glmm_matching.network.edge import HEARTBEAT
from glmm_matching.network.link import MATCHER_SILENCE, SILENCE
from glmm_matching.protocol.messages import Packet
from glmm_matching.protocol.state import NO_VERSION, FleetHealth, FleetState
from glmm_matching.targets.proposals import EditRequest, ProposalQueue
from glmm_matching.timing import Periodic

_PETITIONING = 0.25, 1.5
"""Seconds between proposals: with news, and without."""


class Matcher:
    def __init__(self, config: MatcherConfig, boot: int, host: str | None = None) -> None:
        """`host` is the robot that it runs on, or None for a station."""
        self.config, self.host = config, host
        self.leader: Leader | None = None
        self.is_watcher = config.over_edges and host is None
        self.post = Post(boot, () if self.is_watcher else (host,) if host else config.robots)
        self._boot = boot
        self.inbox = ProposalQueue()
        self._beating, self._calling = Periodic(HEARTBEAT), Periodic(HEARTBEAT)
        self._told: object = None
        self._petitioned_at = -math.inf
        self._watching_since: float | None = None

    @property
    def state(self) -> FleetState:
        return self.post.log.state

    @property
    def committed(self) -> FleetState:
        return self.post.log.agreed

    @property
    def dispatcher(self) -> Dispatcher | None:
        return self.leader.office if self.leader else None

    @property
    def is_acting(self) -> bool:
        return self.leader is not None and self.leader.office is not None

    @property
    def claim(self) -> tuple[bool, int]:
        """Of all the matchers that a simulation sees, the highest speaks for the fleet."""
        return self.is_acting, self.leader.ballot if self.leader else -1

    def follows_one_that_acts(self, now: float) -> bool:
        return self.post.beacon.is_acting and self.post.is_led(now)

    def set_targets(self, targets: Sequence[Target], stamp: int, now: float) -> None:
        """Ask for these nameless targets to replace the fleet's."""
        self.inbox.add_list(stamp, targets, self.post.log.state.dispatch.table, now)

    def edit(self, request: EditRequest) -> None:
        self.inbox.add_edit(request)

    def tick(self, now: float) -> Outbox:
        calls = self._watch(now) if self.is_watcher else []
        if not self.is_watcher and not self.post.is_led(now) and self.leader is None:
            self._stand(now)
        has_work = self.leader is not None and self.leader.convene(now)
        has_work |= self._proposal(now)
        if self.leader and has_work:
            self.leader.work(now)
        self._beat(now, self._beating.is_due(now))
        return calls + self.post.collect(now, is_tick=True)

    def on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        is_led = packet.beacon.is_acting and packet.age < MATCHER_SILENCE
        is_inviting = packet.addressee == self._boot and is_led
        if self.is_watcher and self._watching_since is None and is_inviting:
            self.post, self._watching_since = Post(self._boot, (sender,), is_leaf=True), now
        self.post.receive(sender, packet, now)
        if self.leader and self.leader.ballot != self.post.beacon.ballot:
            self.leader = None
        if self.leader:
            self.leader.hear(now)
            self._beat(now, False)
        return self.post.collect(now, is_tick=False)

    def status(self, now: float) -> Status:
        """Return the status. It tells only of what most of the fleet has agreed on."""
        config, leader, state = self.config, self.leader, self.post.log.agreed
        host = election.host_of(self.post.beacon.ballot, config.robots)
        if leader and not (leader.office and state.version[0] == leader.ballot):
            membership, has_begun = (
                leader.membership,
                state.version != NO_VERSION and not leader.office,
            )
            state = replace(
                state,
                health=health.without_a_majority(config, membership, has_begun),
                dispatch=replace(
                    state.dispatch, robots=status.robot_statuses(membership, state.dispatch.table)
                ),
                links=health.links(membership, {}),
            )
            host = host if leader.office else None
        elif not self.follows_one_that_acts(now) or state.version[0] != self.post.beacon.ballot:
            state, host = (
                replace(state, health=FleetHealth(State.WAITING, ("no matcher acts",))),
                None,
            )
        office = leader and leader.office
        if leader and office:
            state = replace(state, links=health.links(leader.membership, {}))
        return status.build_status(state, config, host, office.scheduler if office else None, now)

    def _stand(self, now: float) -> None:
        robots, last = self.config.robots, self.post.beacon.ballot
        rank = len(robots) if self.host is None else robots.index(self.host)
        # One that has just started stands in the first term, and upsets no later one.
        ballot = election.ballot(election.term_of(last) + 1 if last else 0, rank, self._boot)
        self.leader = Leader(self.config, ballot, self.post, self.host)
        self._beat(now, True)

    def _beat(self, now: float, is_due: bool) -> None:
        news = self.is_acting, self.post.log.committed
        if self.leader and (is_due or news != self._told):
            self._told = news
            self._beating.postpone(now)
            self.post.beat(self.leader.ballot, self.is_acting, now)

    def _proposal(self, now: float) -> bool:
        log, inbox = self.post.log, self.inbox
        is_heard = self.is_acting or self.follows_one_that_acts(now)
        if not is_heard or log.agreed.version != log.committed:
            return False
        inbox.settle(log.agreed.dispatch.table)
        has_waited = now - self._petitioned_at >= _PETITIONING[0 if inbox.has_news else 1]
        if not has_waited or (proposal := inbox.proposal()) is None:
            return False
        self._petitioned_at = now
        if self.leader:
            self.leader.submit(proposal)
        else:
            self.post.send_up(proposal=proposal)
        return True

    def _watch(self, now: float) -> Outbox:
        """Call all the robots, until one answers that has a matcher."""
        if self._watching_since is not None and self.follows_one_that_acts(now):
            self._watching_since = now
        elif self._watching_since is not None and now - self._watching_since > SILENCE / 2:
            self._boot, self._watching_since = self._boot + 1, None
            log, self.post = self.post.log, Post(self._boot, ())
            self.post.log = log
        if self._watching_since is None and self._calling.is_due(now):
            return [(name, Packet(self._boot)) for name in self.config.robots]
        return []
