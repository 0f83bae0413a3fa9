"""Passes messages on. Every agent and every matcher has one, whatever the graph looks like.

The beacon and the state spread outwards. Parcels go back the way that the newest beat came.
Nothing waits for an acknowledgement: what matters is sent as often as the link's loss asks for.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from glmm_matching.consensus.log import Log
from glmm_matching.network.edge import HEARTBEAT
from glmm_matching.network.link import MATCHER_SILENCE, Link
from glmm_matching.protocol.messages import Forwarded, Heartbeat, Packet, Report
from glmm_matching.protocol.state import NO_VERSION, Version
from glmm_matching.targets.proposals import Proposal
from glmm_matching.timing import Periodic

Outbox = list[tuple[str, Packet]]

_BEAT_RISK = 0.12
_CARGO_RISK = 0.03
_RESEND_AFTER = 1.5
"""Seconds after which a peer that still lacks the state gets it again."""
_MOST_PEERS_OF_A_NAME = 4


@dataclass
class _Route:
    """A peer, and what is owed to it."""

    peer: Link
    held: Version = NO_VERSION
    pushed: Version = NO_VERSION
    pushed_at: float = -math.inf
    pushes_left: int = 0
    sent_at: float = -math.inf
    sends_left: int = 0
    is_owed_news: bool = True


class Post:
    def __init__(
        self, boot: int, contacts: Sequence[str], callers: Sequence[str] = (), is_leaf: bool = False
    ) -> None:
        """`callers` get packet only while they send some. A leaf passes nothing on."""
        self.log = Log()
        self.beacon = Heartbeat()
        """The one with the highest ballot that has ever come. A lower one is never followed."""
        self.beacon_at = -math.inf
        self.delivered: list[Forwarded] = []
        """For the matcher whose beacon it is to take."""
        self.dropped: Counter[str] = Counter()
        self._boot, self._contacts, self._is_leaf = boot, list(contacts), is_leaf
        self._routes: dict[str, dict[int, _Route]] = {name: {} for name in (*contacts, *callers)}
        self._parent: _Route | None = None
        self._is_root = False
        self._newest: dict[int, tuple[int, int, int]] = {}
        self._upward: dict[int, tuple[Forwarded, int]] = {}
        """By origin, with how often each has been sent."""
        self._greeting = Periodic(HEARTBEAT)
        self._parcels = self._mails = 0

    def is_led(self, now: float) -> bool:
        return now - self.beacon_at < MATCHER_SILENCE

    def is_up(self, name: str, now: float) -> bool:
        return any(route.peer.is_up(now) for route in self._routes[name].values())

    def is_heard(self, name: str, now: float) -> bool:
        return any(route.peer.is_heard(now) for route in self._routes[name].values())

    def loss_from(self, name: str) -> float:
        return min((route.peer.loss_here for route in self._routes[name].values()), default=1.0)

    def beat(self, ballot: int, is_acting: bool, now: float) -> None:
        """Send out this node's own beacon."""
        beat = self.beacon.beat + 1 if ballot == self.beacon.ballot else 1
        self._follow(Heartbeat(ballot, beat, is_acting), None, now)

    def send_up(self, report: Report | None = None, proposal: Proposal | None = None) -> None:
        self._parcels += 1
        stamp = self.beacon.ballot, self.beacon.beat, self._parcels
        self._pass_on(Forwarded(self._boot, stamp, report, proposal))

    def receive(self, name: str, packet: Packet, now: float) -> None:
        routes = self._routes.get(name)
        if routes is None or (packet.boot not in routes and len(routes) == _MOST_PEERS_OF_A_NAME):
            return
        if packet.boot not in routes:
            routes[packet.boot] = _Route(Link(self._mails, now))
        route = routes[packet.boot]
        route.peer.heard_at = now
        if packet.addressee != self._boot:
            return
        route.is_owed_news |= not route.peer.is_up(now)
        if route.peer.accept(packet.sequence, packet.loss, now):
            route.held = packet.held
        if (packet.beacon.ballot, packet.beacon.beat) > (self.beacon.ballot, self.beacon.beat):
            self._follow(packet.beacon, route, now - max(packet.age, 0.0))
        try:
            if packet.state:
                self.log.replace(packet.state)
            for change in packet.changes:
                self.log.append(change)
        except LookupError:
            self.dropped["value"] += 1
        # A watcher may remember a ballot that a fleet which has restarted has forgotten.
        if packet.committed[0] <= packet.beacon.ballot:
            self.log.commit(packet.committed)
        for parcel in packet.parcels:
            self._pass_on(parcel)

    def collect(self, now: float, is_tick: bool) -> Outbox:
        """Return the packet to send: news at once, and repeats and heartbeats on a tick."""
        outbox = []
        if is_tick:
            for routes in self._routes.values():
                for boot in [boot for boot, r in routes.items() if not r.peer.is_heard(now)]:
                    del routes[boot]
            if self._greeting.is_due(now):
                outbox = [(n, Packet(self._boot)) for n in self._contacts if not self._routes[n]]
        for name, routes in self._routes.items():
            for boot, route in routes.items():
                if packet := self._packet(boot, route, now, is_tick):
                    outbox.append((name, packet))
        return outbox

    def _follow(self, beacon: Heartbeat, parent: _Route | None, at: float) -> None:
        if beacon.ballot != self.beacon.ballot:
            self._newest, self._upward, self.delivered = {}, {}, []
        self.beacon, self.beacon_at = beacon, at
        self._parent, self._is_root = parent, parent is None
        for routes in self._routes.values():
            for route in routes.values():
                route.is_owed_news = True

    def _pass_on(self, parcel: Forwarded) -> None:
        is_new = parcel.stamp > self._newest.get(parcel.origin, (0, 0, 0))
        if is_new and parcel.stamp[0] == self.beacon.ballot:
            self._newest[parcel.origin] = parcel.stamp
            if self._is_root:
                self.delivered.append(parcel)
            else:
                self._upward[parcel.origin] = parcel, 0

    def _packet(self, boot: int, route: _Route, now: float, is_tick: bool) -> Packet | None:
        peer, log = route.peer, self.log
        parcels = self._parcels_for(route, is_tick) if route is self._parent else ()
        is_pushing = self._is_push_due(route, now, is_tick)
        # Beats come a heartbeat apart, so the link needs one of its own only if they do not.
        is_repeat = is_tick and (route.sends_left > 0 or now - route.sent_at > 1.4 * HEARTBEAT)
        if not (parcels or is_pushing or is_repeat or route.is_owed_news):
            return None
        # An election waits for its first beats, while a later one only has to come in time.
        risk = _BEAT_RISK if self.beacon.is_acting else _CARGO_RISK
        route.sends_left = (peer.copies(risk) if route.is_owed_news else route.sends_left) - 1
        route.sent_at, route.is_owed_news = now, False
        peer.sequence += 1
        self._mails += 1
        changes = log.changes_since(route.held) if is_pushing else ()
        is_telling = self.beacon.ballot and not self._is_leaf
        return Packet(
            self._boot,
            boot,
            peer.sequence,
            round(peer.loss_here, 2),
            self.beacon if is_telling else Heartbeat(),
            round(now - self.beacon_at, 1) if is_telling else 0.0,
            log.state.version,
            log.committed,
            parcels,
            changes or (),
            log.state if changes is None else None,
        )

    def _parcels_for(self, parent: _Route, is_tick: bool) -> tuple[Forwarded, ...]:
        due = [(parcel, sent) for parcel, sent in self._upward.values() if is_tick or not sent]
        for parcel, sent in due:
            if sent + 1 < parent.peer.copies(_CARGO_RISK):
                self._upward[parcel.origin] = parcel, sent + 1
            else:
                del self._upward[parcel.origin]
        return tuple(parcel for parcel, _ in due)

    def _is_push_due(self, route: _Route, now: float, is_tick: bool) -> bool:
        version = self.log.state.version
        if route.held >= version or self._is_leaf or not route.peer.is_up(now):
            return False
        if route.pushed != version or (is_tick and now - route.pushed_at > _RESEND_AFTER):
            route.pushes_left = route.peer.copies(_CARGO_RISK)
        elif not (is_tick and route.pushes_left):
            return False
        route.pushed, route.pushed_at, route.pushes_left = version, now, route.pushes_left - 1
        return True
