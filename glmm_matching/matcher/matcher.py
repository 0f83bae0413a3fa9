"""A matcher node's logic. It takes packets and its own time, and returns packets."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from glmm_matching.consensus import LEADER_SILENCE, Outbox, Packet, Rules, Server, Store
from glmm_matching.errors import BadMessageError
from glmm_matching.matcher import health, status
from glmm_matching.matcher.acting import ActingMatcher
from glmm_matching.matcher.agreement import is_outvoted
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.dispatcher import Dispatcher
from glmm_matching.matcher.membership import Membership, MembershipTracker
from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.model.status import State, Status
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.network.link import SILENCE, Links
from glmm_matching.protocol.messages import STATION, Report
from glmm_matching.protocol.state import FleetHealth, FleetState, FleetStateMachine, StateDelta
from glmm_matching.scenario.digests import differing_keys
from glmm_matching.targets.proposals import EditRequest, Proposal, ProposalQueue
from glmm_matching.timing import Periodic

_PROPOSING = 0.25, 1.5
"""Seconds between proposals: with news, and without."""
_EMPTY, _NO_CHANGE = FleetState(), StateDelta()


class Matcher:
    """Passes users' edits on, stands for election, and acts for the fleet if it is elected.

    With no base station there is one on every robot, and a station's only watches, through any one
    robot that it reaches.
    """

    def __init__(
        self, config: MatcherConfig, boot: int, host: str | None = None, store: Store | None = None
    ) -> None:
        """`host` is the robot that it runs on, or None for a station."""
        self.config, self.host = config, host
        self.is_watcher = config.over_edges and host is None
        self.proposals = ProposalQueue()
        self._boot, self._machine = boot, FleetStateMachine()
        self._contacts = (host,) if host else config.robots
        self._links = Links(() if self.is_watcher else self._contacts)
        rules = Rules(not config.over_edges, config.solver.patience)
        self._server = Server(self._machine, boot, self._links, rules, config.fleet, store)
        self._server.transport.contacts = self._contacts
        self._server.transport.local = (host,) if host else ()
        self._server.transport.is_leaf = self.is_watcher
        self._watched: tuple[str, float] | None = None
        self._outvoted_under: Mapping[str, str] | None = None
        self._review = Periodic(0.5)
        self._proposed_at = -math.inf
        self._begin_term()

    @property
    def state(self) -> FleetState:
        return self._server.state

    @property
    def committed(self) -> FleetState:
        return self._server.committed or _EMPTY

    @property
    def has_newly_committed(self) -> bool:
        return self._server.has_newly_committed

    @property
    def dropped(self) -> Counter[str]:
        """Bad messages, by reason."""
        return self._server.transport.dropped

    @property
    def store_error(self) -> str:
        return self._server.store_error

    @property
    def dispatcher(self) -> Dispatcher | None:
        return self._acting.dispatcher if self._acting else None

    @property
    def is_acting(self) -> bool:
        return self._acting is not None

    @property
    def claim(self) -> tuple[bool, int]:
        """Of all the matchers that a simulation sees, the highest speaks for the fleet."""
        return self.is_acting, self._server.term if self._server.is_standing else -1

    @property
    def rank(self) -> int:
        """Its robot's place in the fleet. A station comes last."""
        robots = tuple(self.state.robots) or self.config.robots
        return robots.index(self.host) if self.host in robots else len(robots)

    def has_leader(self, now: float) -> bool:
        return self._server.has_leader(now)

    def is_current(self, now: float) -> bool:
        """Say whether the committed state is that of a matcher that acts now."""
        return self.has_leader(now) and self._server.is_current

    def take_committed(self) -> list[FleetState]:
        return self._server.take_committed()

    def set_targets(self, targets: Sequence[Target], stamp: int, now: float) -> None:
        """Ask for these nameless targets to replace the fleet's."""
        self.proposals.add_list(stamp, targets, self.state.dispatch.table, now)

    def edit(self, request: EditRequest) -> None:
        """Ask for this edit, unless it is for another fleet, which is the one to answer it."""
        if request.edit.fleet in ("", self.config.fleet):
            self.proposals.add_edit(request)

    def tick(self, now: float) -> Outbox:
        server = self._server
        server.tick(now)
        if self.is_watcher:
            self._watch(now)
        elif not (server.is_standing or server.is_following(now)):
            is_odd = differing_keys(self.config.settings, self.state.settings)
            server.rank = self.rank + MAX_ROBOTS * bool(is_odd or self.host in self.state.retired)
            if self._outvoted_under == self.state.settings:
                server.rank = 3 * MAX_ROBOTS  # or the minority would take turns for ever
            server.stand_if_due(now)
        self._propose(now)
        self._take_messages(now)
        if server.is_standing and (self._review.is_due(now) or self._has_news):
            self._lead(now)
        return server.collect(now, is_tick=True)

    def on_packet(self, sender: str, packet: Packet, now: float) -> Outbox:
        is_led = packet.heartbeat.is_leader and packet.age < LEADER_SILENCE
        if (
            self.is_watcher
            and not self._watched
            and is_led
            and packet.header.addressee == self._boot
        ):
            self._watched, self._server.transport.contacts = (sender, now), (sender,)
            self._links.allow(sender)
            self._server.forget_term()
        self._server.receive(sender, packet, now)
        self._take_messages(now)
        return self._server.collect(now, is_tick=False)

    def status(self, now: float) -> Status:
        """Return the status. It tells only of what is committed."""
        config, membership, state = self.config, self._membership, self.committed
        is_led = self.is_current(now)
        if self._server.is_standing and not is_led:
            has_begun = bool(self.state.robots) and not self.is_acting
            robots = status.robot_statuses(membership, state.dispatch.table)
            view = health.without_a_majority(config, membership, has_begun)
            state = replace(state, health=view, dispatch=replace(state.dispatch, robots=robots))
        elif not is_led:
            state = replace(state, health=FleetHealth(State.WAITING, ("no matcher acts",)))
        if self._server.is_standing:
            state = replace(state, links=health.links(membership, {}))
        if self.host is None:
            own = health.differences("the station", config.settings, state.settings)
            warnings = *state.health.warnings, *own, *filter(None, [self.store_error])
            state = replace(state, health=replace(state.health, warnings=warnings))
        host = self.host if self.is_acting else (state.matcher or None) if is_led else None
        scheduler = self.dispatcher.scheduler if self.dispatcher and is_led else None
        found = status.build_status(state, config, host, scheduler, now)
        return replace(found, fleet=config.fleet, acting=is_led)

    def _begin_term(self) -> None:
        self._term = self._server.term
        self._acting: ActingMatcher | None = None
        self._tracker = MembershipTracker(self.config)
        self._membership = Membership(tuple(self.state.robots) or self.config.robots)
        self._received: list[Proposal] = []
        self._first_heard_at = math.inf
        self._has_news = False

    def _take_messages(self, now: float) -> None:
        if self._term != self._server.term:
            self._begin_term()
        for message in self._server.take_messages():
            try:
                if message.vote:
                    report = codec.unpack(message.body, Report)
                    self._tracker.reports.record(report, message.stamp, self.state, now)
                    self._first_heard_at = min(self._first_heard_at, now)
                elif self._acting:
                    self._received.append(codec.unpack(message.body, Proposal))
            except BadMessageError as error:
                self.dropped[str(error)] += 1
            self._has_news = True

    def _lead(self, now: float) -> None:
        server, received = self._server, self._received
        self._has_news, self._received = False, []
        next_door = [name for name in self._contacts if self._links.is_up(name, now)]
        self._membership = membership = self._tracker.membership(next_door, self.state, now)
        if self._is_unfit(membership):
            server.withdraw(now)
        server.review(membership.attendance, now)
        if not server.is_leader:
            self._acting = None
            return
        host, begun_at = self.host or STATION, self._first_heard_at
        self._acting = self._acting or ActingMatcher(self.config, server, host, begun_at, now)
        delta = self._acting.step(received, membership, now)
        if delta != _NO_CHANGE or server.owes_an_entry:
            server.propose(self._machine.command(delta))

    def _is_unfit(self, membership: Membership) -> bool:
        """Say whether another robot's matcher would serve better, by its state or its scenario."""
        own = membership.present.get(self.host or STATION)
        if own is None or not membership.is_complete:
            return False
        if is_outvoted(self.config.settings, membership.files, len(membership.robots)):
            self._outvoted_under = self.state.settings
            return True
        return own.is_catching_up and not self._acting

    def _propose(self, now: float) -> None:
        server, proposals = self._server, self.proposals
        if not (server.has_leader(now) and server.has_all_committed and server.is_current):
            return
        proposals.settle(self.committed.dispatch.table)
        has_waited = now - self._proposed_at >= _PROPOSING[0 if proposals.has_news else 1]
        if has_waited and (proposal := proposals.proposal()):
            self._proposed_at = now
            server.forward(codec.pack(proposal))

    def _watch(self, now: float) -> None:
        """Stay with one robot while it has a leader, and else greet them all again."""
        if self._watched and self.has_leader(now):
            self._watched = self._watched[0], now
        elif self._watched and now - self._watched[1] > SILENCE / 2:
            self._links.forbid(self._watched[0])
            self._watched, self._server.transport.contacts = None, self._contacts
