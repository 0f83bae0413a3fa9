"""Carries notices between followers that do not hear each other.

A packet goes back the way by which its receiver's newest notice came. Beacons spread the first
routes. A route that has broken is replaced by a search, which walks from neighbour to neighbour,
so nothing is ever flooded.
"""

import math
import random
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from glmm_matching.follower.notice import NoticePacket, Place, is_newer
from glmm_matching.model.limits import MAX_ROBOTS

_FIRST_PAUSE = 1.0
"""Seconds between beacons after news. Each pause is five times the one before."""
_PAUSE_A_ROBOT, _LEAST_FULL_PAUSE = 2.0, 8.0
"""The longest pause grows with the fleet, since every robot hears every beacon."""
_LATELY = 5.0
_MOST_RELAYS = 64


class Transmission(NamedTuple):
    """A packet, and the neighbour that is to take it. No name stands for all who hear it."""

    hop: str
    packet: NoticePacket


class Router:
    """One follower's neighbours, its next hop to each robot, and the packets that it is to send."""

    def __init__(self, name: str, chance: random.Random, listed: int) -> None:
        """The `listed` robots are asked at the start anyway, and need no beacon yet."""
        self._name, self._chance = name, chance
        self._spread = max(_FIRST_PAUSE, 0.4 * listed)
        """Seconds over which the beacons are spread that the same news sets off."""
        self.next_hops: dict[str, str] = {}
        self._known: set[str] = set()
        self._newest: dict[str, int] = {}
        self._heard_at: dict[str, float] = {}
        """When each robot was last heard directly."""
        self._pause, self._beacon_at = _FIRST_PAUSE, math.inf if listed else -math.inf
        self._outbox: list[Transmission] = []

    def hear(self, packet: NoticePacket, here: Place | None, now: float) -> None:
        """Learn routes from a packet, and pass it on if it is for another robot."""
        origin, sender = packet.notice.robot, packet.sender
        self._learn(sender, sender, now)
        if sender in self.next_hops:
            self._heard_at[sender] = now
        if is_newer(packet.notice.sequence, self._newest.get(origin)):
            self._learn(origin, sender, now)
            if origin in self.next_hops:
                self._newest[origin] = packet.notice.sequence
        for name in packet.reachable:
            if name not in self.next_hops:
                self._learn(name, sender, now)
        if packet.receiver not in ("", self._name) and len(packet.relays) < _MOST_RELAYS:
            self.send(replace(packet, relays=(*packet.relays, self._name), relayed_at=here), now)

    def send(self, packet: NoticePacket, now: float) -> None:
        receiver, visited = packet.receiver, {packet.notice.robot, *packet.relays}
        hop, plain = self.next_hops.get(receiver, receiver), replace(packet, search=0)
        hops = [] if hop in visited else [hop]
        # The direct link may have lost only one packet, or may have come up since.
        was_direct = now - self._heard_at.get(receiver, -math.inf) < _LATELY
        if hop != receiver and (was_direct or packet.search or not hops):
            hops.append(receiver)
        self._outbox += [Transmission(each, plain) for each in hops]
        if packet.search:
            tried = {*visited, *hops}
            others = [n for n in self._heard_at if n not in tried and self._is_neighbour(n, now)]
            # Where the route is the only way on, the search follows it.
            if others := others or [each for each in hops if each != receiver]:
                onward = replace(packet, search=packet.search - 1)
                self._outbox.append(Transmission(self._chance.choice(others), onward))

    def forget(self, names: Collection[str]) -> None:
        """Drop the routes to robots that do not answer, so that a beacon may bring new ones."""
        for name in names:
            self.next_hops.pop(name, None)

    def is_beacon_due(self, now: float) -> bool:
        self._beacon_at = min(self._beacon_at, now + 1.2 * self._full_pause)
        return now >= self._beacon_at

    def send_beacon(self, packet: NoticePacket, now: float) -> None:
        self._outbox.append(Transmission("", replace(packet, reachable=tuple(self.next_hops))))
        # Chance keeps robots that started together from all sending at once.
        self._beacon_at = now + self._pause * self._chance.uniform(0.8, 1.2)
        self._pause = min(5 * self._pause, self._full_pause)

    def take_outbox(self) -> list[Transmission]:
        outbox, self._outbox = self._outbox, []
        return outbox

    @property
    def _full_pause(self) -> float:
        return max(_PAUSE_A_ROBOT * (len(self._newest) + 1), _LEAST_FULL_PAUSE)

    def _is_neighbour(self, name: str, now: float) -> bool:
        return now - self._heard_at.get(name, -math.inf) < 2.5 * self._full_pause

    def _learn(self, name: str, hop: str, now: float) -> None:
        if name == self._name or not (name in self._known or len(self._known) < MAX_ROBOTS):
            return
        if name not in self._known:
            self._known.add(name)
            self._pause = 5 * _FIRST_PAUSE
            if self._beacon_at > now + self._spread:
                self._beacon_at = now + self._spread * self._chance.uniform(0.2, 1)
        self.next_hops[name] = hop
