"""What one follower knows of the other robots, and what it sends them."""

import math
import random
from collections.abc import Callable, Iterable

from glmm_matching.follower.exchange import SILENT_AFTER, Exchange, Need
from glmm_matching.follower.notice import SEQUENCES, Notice, NoticePacket, Place, is_newer
from glmm_matching.follower.other_robot import OtherRobot, Rank
from glmm_matching.follower.pacer import Pacer
from glmm_matching.follower.router import Router
from glmm_matching.model.limits import MAX_ROBOTS

GONE_AFTER = 30.0
"""Seconds of silence, after which a robot no longer blocks its place."""

_BRAKING = 1.5
"""Seconds at top speed that two robots may close in before both stand."""
_FORESIGHT = 2.0
"""Seconds for which a robot with no follower is expected to go on as it does."""
_WATCHED = 8.0
"""A robot that stands keeps asking those that are this near."""
_KEPT_NOTICES = 500


class Traffic:
    """The other robots, as one follower knows them."""

    def __init__(
        self,
        name: str,
        radius: float,
        speed: float,
        fleet: Iterable[str],
        seed: int,
        bandwidth: float,
    ) -> None:
        self._name, self._radius, self._speed = name, radius, speed
        self._fleet = [other for other in fleet if other != name]
        chance = random.Random(f"{seed}/{name}")
        self.router = Router(name, chance, len(self._fleet))
        self._pacer = Pacer(bandwidth)
        self._sequence = chance.randrange(SEQUENCES)
        self._sent_at: dict[int, float] = {}
        """The times of our latest notices, by sequence number."""
        self._exchanges: dict[str, Exchange] = {}
        self._heard_at = -math.inf
        self._here: Place | None = None
        self.others: dict[str, OtherRobot] = {}
        self.watched: set[str] = set()
        """Robots that this one waits for, and keeps asking however far they are."""

    def hear(self, packet: NoticePacket, now: float) -> None:
        notice = packet.notice
        if self._name in (notice.robot, packet.sender):
            return
        self._heard_at = now
        self.router.hear(packet, self._here, now)
        if packet.receiver not in ("", self._name) or not self._has_room_for(notice.robot):
            return
        exchange = self._exchanges.setdefault(notice.robot, Exchange(now))
        if is_newer(notice.sequence, exchange.sequence):
            exchange.sequence, exchange.heard_at = notice.sequence, now
            exchange.hops = len(packet.relays) + 1
            exchange.is_owed |= exchange.is_silent
            other = self.others[notice.robot] = OtherRobot.of(notice, self._radius, now)
            other.is_fixed = exchange.is_silent
        elif notice.sequence != exchange.sequence:
            return
        exchange.is_owed |= packet.wants_answer
        if packet.echo is not None and self._sent_at.get(packet.echo, -math.inf) > exchange.echo:
            if exchange.tries and not exchange.is_silent:
                self._pacer.on_answer(exchange.tries, is_direct=not packet.relays)
            exchange.on_echo(self._sent_at[packet.echo], now)

    def see(self, name: str, place: Place, age: float, now: float) -> None:
        """Take the bare position of a robot that sends no notices."""
        last = self.others.get(name)
        if (
            last and last.has_follower and not self._exchanges[name].is_silent
        ) or not self._has_room_for(name):
            return
        claim = [complex(*place) / self._radius]
        if last and (way := claim[0] - last.position):
            speed = min(abs(way) / max(now - last.heard_at, 0.1), self._speed)
            claim.append(claim[0] + way / abs(way) * speed * (_FORESIGHT + age))
        self.others[name] = OtherRobot(name, claim, claim, Rank(math.inf, 0, ()), now)

    def review(self, now: float) -> None:
        """Judge which robots have fallen silent."""
        for name in (*self._fleet, *self.router.next_hops):
            if name not in self._exchanges:
                self._exchanges[name] = Exchange(now)
        for name, exchange in self._exchanges.items():
            was_silent = exchange.is_silent
            exchange.is_silent |= self._has_timed_out(name, exchange, now)
            if exchange.is_silent and not was_silent:
                self.router.forget([name])
        for name, other in self.others.items():
            other.is_gone = now - other.heard_at > GONE_AFTER
            if other.has_follower:
                other.is_fixed = self._exchanges[name].is_silent
                other.is_gone &= now - self._exchanges[name].answer_due_at > GONE_AFTER

    def within(self, point: complex, reach: float) -> list[OtherRobot]:
        return [
            other
            for other in self.others.values()
            if abs(other.position - point) < reach + abs(other.route[-1] - other.position)
        ]

    def confirmed(self, here: complex, now: float) -> float:
        """Return the time of our newest notice that all have heard who could be near by now."""
        return min((exchange.echo for exchange in self._near(here, now)), default=now)

    def next_ticket(self) -> int:
        tickets = [o.rank.ticket for o in self.others.values() if o.is_under_way]
        return int(max(tickets, default=0)) + 1

    def lag(self, here: complex, now: float) -> float:
        """Return how long the robots that could be near take to answer."""
        return max((exchange.lag(now) for exchange in self._near(here, now)), default=0.0)

    def crossing(self, route: list[complex]) -> list[OtherRobot]:
        return [o for o in self.others.values() if not o.is_fixed and o.crosses(route)]

    def tell(
        self,
        notice_with: Callable[[int], Notice],
        route: list[complex],
        claimed_at: float,
        is_resting: bool,
        now: float,
    ) -> None:
        """Hand the router a notice for each robot that needs one. See `Need` for the arguments."""
        self._here = route[0].real * self._radius, route[0].imag * self._radius
        questions = self._ask(self._to_ask(route, claimed_at, is_resting, now), now)
        due = [name for name, e in self._exchanges.items() if e.is_owed or name in questions]
        if not (due or self.router.is_beacon_due(now)):
            return
        self._sequence = (self._sequence + 1) % SEQUENCES
        self._sent_at[self._sequence] = now
        self._sent_at.pop((self._sequence - _KEPT_NOTICES) % SEQUENCES, None)
        notice = notice_with(self._sequence)
        if self.router.is_beacon_due(now):
            self.router.send_beacon(NoticePacket(notice), now)
        for name in due:
            exchange = self._exchanges[name]
            exchange.is_owed, search = False, questions.get(name, 0)
            packet = NoticePacket(notice, name, exchange.sequence, name in questions, search)
            self.router.send(packet, now)

    def _ask(self, names: list[str], now: float) -> dict[str, int]:
        """Return those that the channel has room for, each with the length of its search."""
        self._pacer.fill(len(self.router.next_hops) + 1, now)
        questions = {}
        for name in sorted(names, key=lambda name: self._exchanges[name].asked_at):
            exchange = self._exchanges[name]
            if self._pacer.may_ask or self._pacer.is_free(exchange.tries):
                questions[name] = exchange.on_question(True, now)
                if questions[name] or name in self.router.next_hops:
                    self._pacer.on_question(exchange.tries - 1, questions[name])
            elif name not in self.router.next_hops:  # DDS sends nothing to a robot that is away
                questions[name] = exchange.on_question(False, now)
        return questions

    def _to_ask(
        self, route: list[complex], claimed_at: float, is_resting: bool, now: float
    ) -> list[str]:
        crossing = set() if is_resting else {other.name for other in self.crossing(route)}
        watched: set[str] = set()
        if claimed_at == -math.inf and not is_resting:
            watched = {other.name for other in self.within(route[0], _WATCHED)} | self.watched
        names = []
        for name, exchange in self._exchanges.items():
            need = Need(
                is_resting,
                claimed_at,
                self._life(name, route[0]),
                len(crossing) if name in crossing else 0,
                name in watched,
                name in self.router.next_hops,
            )
            if exchange.is_question_due(need, now):
                names.append(name)
        return names

    def _near(self, here: complex, now: float) -> list[Exchange]:
        return [
            exchange
            for name, exchange in self._exchanges.items()
            if not exchange.is_silent and now - exchange.echo > self._life(name, here)
        ]

    def _life(self, name: str, here: complex) -> float:
        """Return for how many seconds after its echo a robot cannot have come near."""
        other = self.others.get(name)
        return (abs(other.position - here) - 3) / self._speed - _BRAKING if other else 0.0

    def _has_timed_out(self, name: str, exchange: Exchange, now: float) -> bool:
        if exchange.is_silent or not exchange.tries:
            return False
        hops = exchange.hops
        if exchange.sequence is None:  # it may be just beyond the farthest that has been heard
            farthest = max(each.hops for each in self._exchanges.values())
            hops = farthest + (farthest > 1 or name in self.router.next_hops)
        if exchange.tries < self._pacer.conclusive_tries(hops):
            return False
        if exchange.sequence is None:
            patience = GONE_AFTER if name in self.router.next_hops else 2 * SILENT_AFTER
            return now - exchange.known_at > patience
        # A robot that hears nobody may be the one that is cut off, while the others drive on.
        is_alone = self._heard_at < exchange.answer_due_at
        patience = SILENT_AFTER
        if self.others[name].is_under_way:
            is_heard = now - exchange.heard_at < 2 * SILENT_AFTER
            patience = GONE_AFTER if is_alone or is_heard else 2 * SILENT_AFTER
        return now - exchange.answer_due_at > patience

    def _has_room_for(self, name: str) -> bool:
        return name != self._name and (name in self.others or len(self.others) < MAX_ROBOTS)
