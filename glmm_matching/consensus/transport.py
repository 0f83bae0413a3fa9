"""A replica's packets: when each link gets one, and what goes into it."""

import math
import zlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic

from glmm_matching.consensus.log import Log, State
from glmm_matching.consensus.messages import (
    Entry,
    Forwarded,
    Heartbeat,
    LinkHeader,
    Outbox,
    Packet,
    Snapshot,
)
from glmm_matching.consensus.replication import NeighbourLog, Replication
from glmm_matching.consensus.routing import Routing
from glmm_matching.errors import BadMessageError
from glmm_matching.network.congestion import CongestionControl
from glmm_matching.network.link import HEARTBEAT, SILENCE, Link, Links
from glmm_matching.network.pieces import PIECE, Piece, PieceExchange
from glmm_matching.timing import Periodic

Cargo = Forwarded | Entry | Snapshot | Piece

_HEARTBEAT_RISK = 0.12
_CARGO_RISK = 0.03
"""The chances of loss on one hop that are put up with, without further copies."""


@dataclass
class _Peer:
    """What is known of the other end of a link, and what is owed to it."""

    header: LinkHeader
    """The newest that it has sent."""
    sequence: int
    log: NeighbourLog = field(default_factory=NeighbourLog)
    sent_at: float = -math.inf
    copies_left: int = 0
    is_owed_news: bool = True
    told: tuple[int, bool] = (0, False)
    """The term, and whether it is the parent."""
    pieces: list[Piece] = field(default_factory=list)
    unresolved: dict[int, Forwarded] = field(default_factory=dict)

    def needs_a_repeat(self, now: float) -> bool:
        # Heartbeats come in time, so the link needs a packet of its own only if they do not.
        return self.copies_left > 0 or now - self.sent_at > 1.4 * HEARTBEAT


class Transport(Generic[State]):
    """Turns heartbeats, entries and forwarded messages into packets for each link, and back.

    Nothing waits for an acknowledgement. What matters is sent as often as the link's random loss
    asks for, and on a congested channel once, and less often.
    """

    def __init__(
        self, log: Log[State], routing: Routing, links: Links, boot: int, fleet: str, is_voter: bool
    ) -> None:
        self.contacts: Collection[str] = ()
        """Those that are greeted while they are not heard. The others must speak first."""
        self.local: Collection[str] = ()
        """Those on the same machine, which no channel limits."""
        self.is_leaf = False
        """It passes nothing on."""
        self.has_plenty = False
        self.closed: list[str] = []
        """The neighbours that have closed their links, for the caller to take."""
        self.dropped: Counter[str] = Counter()
        self.congestion = CongestionControl()
        self._log, self._routing, self._links = log, routing, links
        self._boot, self._fleet, self._is_voter = boot, zlib.crc32(fleet.encode()) % 2**16, is_voter
        self._exchange = PieceExchange()
        self._replication = Replication(log, self._exchange, is_voter)
        self._peers: dict[Link, _Peer] = {}
        self._greeting, self._rare_greeting = Periodic(HEARTBEAT), Periodic(3 * HEARTBEAT)
        self._unheard_since: dict[str, float] = {}
        self._packets = 0

    @property
    def is_fetching(self) -> bool:
        return self._replication.is_fetching

    def closable(self) -> list[str]:
        """Return the neighbours that have links to spare, and with which no route is shared."""
        return [
            link.name
            for link, peer in self._peers.items()
            if peer.header.has_plenty
            and not peer.header.is_parent
            and link is not self._routing.parent
        ]

    def farewell(self, name: str, now: float) -> Outbox:
        link = self._links.newest(name)
        header = LinkHeader(self._fleet, self._boot, round(now, 3), link.boot if link else 0)
        return [(name, Packet(replace(header, is_closing=True)))]

    def follow(
        self, heartbeat: Heartbeat, parent: Link | None, age: float, is_own: bool, now: float
    ) -> None:
        self._routing.follow(heartbeat, parent, age, is_own, now)
        for peer in self._peers.values():
            peer.is_owed_news = True

    def receive(self, name: str, packet: Packet, now: float) -> None:
        header = packet.header
        if header.fleet != self._fleet:
            self.dropped["fleet"] += 1
            return
        if (link := self._links.open(name, header.boot, now)) is None:
            return
        if link not in self._peers:
            self._peers[link] = _Peer(header, self._packets)
        peer, is_answer = self._peers[link], header.addressee == self._boot
        if is_answer and header.is_closing:
            self.closed.append(name)
            return
        peer.is_owed_news |= is_answer and not link.is_up(now)
        if is_answer and link.note_sequence(
            header.sequence, header.stamp, self.congestion.is_congested, now
        ):
            peer.header, peer.log.position = header, packet.position
            link.loss_there, link.queue_there = header.loss, header.queue
        link.hear(header.stamp, is_answer, now)
        if is_answer:
            try:
                self._take(link, peer, packet, now)
            except BadMessageError as error:
                self.dropped[str(error)] += 1

    def collect(self, now: float, is_tick: bool) -> Outbox:
        """Return the packets to send: news at once, and copies and heartbeats on a tick."""
        outbox = []
        if is_tick:
            self._links.expire(now)
            self._peers = {link: self._peers[link] for link in self._links if link in self._peers}
            self.congestion.review((k for k in self._peers if k.name not in self.local), now)
            outbox = self._greetings(now)
        for link, peer in self._peers.items():
            if self._may_be_owed(link, peer, is_tick, now):
                packets = self._packets_for(link, peer, now, is_tick)
                outbox += [(link.name, packet) for packet in packets]
        return outbox

    def _take(self, link: Link, peer: _Peer, packet: Packet, now: float) -> None:
        routing, exchange = self._routing, self._exchange
        if routing.is_newer(packet.heartbeat):
            self.follow(packet.heartbeat, link, max(packet.age, 0.0), False, now)
        if packet.requests:
            peer.pieces = exchange.answer(packet.requests)
        has_whole = sum(exchange.take(piece, link, now) for piece in packet.pieces)
        if packet.entries or packet.snapshot or has_whole:
            self._replication.take(packet.entries, packet.snapshot, link, now)
            self._replication.advance(routing.heartbeat, now)
        # A node that only watches may remember a term that a restarted fleet has forgotten.
        if packet.committed[0] <= packet.heartbeat.term:
            self._log.commit(packet.committed)
        unresolved, peer.unresolved = peer.unresolved, {}
        for message in (*unresolved.values(), *packet.forwarded):
            if routing.is_new(message):
                if (body := exchange.resolve(message.body, link, now)) is None:
                    peer.unresolved[message.origin] = message
                else:
                    routing.pass_on(
                        message if body is message.body else replace(message, body=body)
                    )

    def _greetings(self, now: float) -> Outbox:
        if not self._greeting.is_due(now):
            return []
        known, is_rare_due = {link.name for link in self._peers}, self._rare_greeting.is_due(now)
        since = self._unheard_since
        self._unheard_since = since = {
            n: since.get(n, now) for n in self.contacts if n not in known
        }
        greeting = Packet(LinkHeader(self._fleet, self._boot, round(now, 3)))
        return [(name, greeting) for name in since if is_rare_due or now - since[name] < SILENCE]

    def _may_be_owed(self, link: Link, peer: _Peer, is_tick: bool, now: float) -> bool:
        """Rule out most links cheaply, since this is asked after every packet."""
        version = self._log.last.version
        if peer.is_owed_news or peer.pieces or peer.log.sent != version or self._exchange.is_busy:
            return True
        if link is self._routing.parent and self._routing.has_waiting:
            return True
        return is_tick and (peer.needs_a_repeat(now) or peer.log.position.version != version)

    def _packets_for(self, link: Link, peer: _Peer, now: float, is_tick: bool) -> list[Packet]:
        routing, congestion = self._routing, self.congestion
        is_slowed = congestion.is_congested and link.name not in self.local
        is_parent = link is routing.parent
        told = routing.heartbeat.term, is_parent
        is_on_route = (
            peer.header.is_parent or told != peer.told or (is_parent and routing.has_waiting)
        )
        gap = (
            congestion.gap(is_on_route or bool(peer.pieces) or self.is_fetching)
            if is_slowed
            else 0.0
        )
        # A lossy link needs more tries within the silence that would end it.
        if now - peer.sent_at < gap * (1 - link.loss_there) ** 2:
            return []
        copies = 1 if is_slowed else link.copies(_CARGO_RISK)
        cargo: list[Cargo] = []
        for message in routing.due(copies, is_tick) if is_parent else ():
            short = self._exchange.shorten(message.body)
            cargo.append(message if short is message.body else replace(message, body=short))
            peer.pieces += self._exchange.unasked(short)
        if not self.is_leaf and link.is_up(now):
            is_lazy = is_slowed and not peer.header.is_parent
            update = self._replication.update_for(
                peer.log, routing.heartbeat, copies, is_lazy, is_tick or is_slowed, now
            )
            if update:
                cargo += [*update.entries, *filter(None, [update.snapshot]), *update.pieces]
        cargo, peer.pieces = cargo + list(peer.pieces), []
        requests = self._exchange.requests(link, congestion.pace, now)
        if not (cargo or requests or peer.is_owed_news or (is_tick and peer.needs_a_repeat(now))):
            return []
        if peer.is_owed_news:
            # An election waits for its first heartbeats. A later one only has to come in time.
            risk = _HEARTBEAT_RISK if routing.heartbeat.is_leader or is_slowed else _CARGO_RISK
            peer.copies_left = link.copies(risk) if peer.header.is_parent or not is_slowed else 1
        peer.copies_left -= 1
        peer.sent_at, peer.is_owed_news, peer.told = now, False, told
        packets = [self._packet(link, peer, load, now) for load in _loads(cargo)]
        return [replace(packets[0], requests=requests), *packets[1:]] if requests else packets

    def _packet(self, link: Link, peer: _Peer, cargo: Sequence[Cargo], now: float) -> Packet:
        peer.sequence += 1
        self._packets += 1
        routing = self._routing
        is_telling = routing.heartbeat.term and not self.is_leaf
        header = LinkHeader(
            self._fleet,
            self._boot,
            round(now, 3),
            link.boot,
            peer.sequence,
            round(link.loss_here, 2),
            round(link.queue_here, 2),
            link is routing.parent,
            self.has_plenty,
        )
        start = (
            header,
            routing.heartbeat if is_telling else Heartbeat(),
            round(now - routing.heard_at, 1) if is_telling else 0.0,
            self._log.position(self._is_voter),
            self._log.commit_version,
        )
        if not cargo:
            return Packet(*start)
        return Packet(
            *start,
            tuple(item for item in cargo if isinstance(item, Forwarded)),
            tuple(item for item in cargo if isinstance(item, Entry)),
            next((item for item in cargo if isinstance(item, Snapshot)), None),
            pieces=tuple(item for item in cargo if isinstance(item, Piece)),
        )


def _loads(cargo: Sequence[Cargo]) -> Iterator[list[Cargo]]:
    """Split the cargo into loads for one packet each. No cargo is one empty load."""
    load: list[Cargo] = []
    size = 0
    for item in cargo:
        length = 80 + len(_text(item))
        if load and size + length > PIECE:
            yield load
            load, size = [], 0
        load.append(item)
        size += length
    yield load


def _text(item: Cargo) -> str:
    if isinstance(item, Forwarded):
        return item.body
    if isinstance(item, Entry):
        return item.command
    return item.state if isinstance(item, Snapshot) else item.text
