"""What followers tell each other, and its bytes on the radio."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from glmm_matching.errors import BadMessageError
from glmm_matching.model.limits import MAX_COORDINATE

Place = tuple[float, float]

SEQUENCES = 2**32

_VERSION = 2
_LATE = 1000
"""A sequence number that is further behind than this is that of a new start."""


@dataclass(frozen=True)
class Notice:
    """What a follower tells others of its robot, in metres."""

    robot: str
    sequence: int
    """Counts the robot's notices, from a random start."""
    claim: tuple[Place, ...]
    """From where it is, the line that it may drive, and that all others must keep off."""
    route: tuple[Place, ...] = ()
    """From the claim's end, the line that it asks those of lower rank to clear."""
    ticket: int | None = None
    chain: tuple[str, ...] = ()
    goal: Place | None = None
    """Where it means to stay."""
    is_in_place: bool = False
    will_leave: bool = False
    """Its target has a dwell."""
    is_dwelling: bool = False
    """It makes room for nobody."""


@dataclass(frozen=True)
class NoticePacket:
    """A notice on its way to one robot, or as a beacon to all that hear its sender."""

    notice: Notice
    receiver: str = ""
    """Empty for a beacon."""
    echo: int | None = None
    """The sequence number of the receiver's newest notice, which confirms its claim."""
    wants_answer: bool = False
    search: int = 0
    """How many more robots are to try their own routes to the receiver."""
    relays: tuple[str, ...] = ()
    """The robots that have passed it on."""
    relayed_at: Place | None = None
    """Where the last of them was."""
    reachable: tuple[str, ...] = ()
    """In a beacon, the robots to which its sender has a route."""

    @property
    def sender(self) -> str:
        """The robot that sent it over the last hop."""
        return self.relays[-1] if self.relays else self.notice.robot

    @property
    def sent_from(self) -> Place:
        return self.relayed_at or self.notice.claim[0]


def is_newer(sequence: int, than: int | None) -> bool:
    return than is None or (than - sequence) % SEQUENCES > _LATE


def encode(packet: NoticePacket) -> bytes:
    """Return the packet's bytes. Places after the first are single-precision offsets from it."""
    notice, origin = packet.notice, packet.notice.claim[0]
    flags = (
        *(notice.is_in_place, notice.will_leave, notice.is_dwelling, packet.wants_answer),
        *(notice.ticket is not None, packet.echo is not None),
    )
    bits = sum(flag << index for index, flag in enumerate(flags))
    lines = (
        *(notice.claim[1:], notice.route),
        *([place] if place else [] for place in (notice.goal, packet.relayed_at)),
    )
    names = (notice.robot, packet.receiver), notice.chain, packet.relays, packet.reachable
    return b"".join(
        [
            struct.pack("<BBBIdd", _VERSION, bits, packet.search, notice.sequence, *origin),
            b"" if notice.ticket is None else struct.pack("<i", notice.ticket),
            b"" if packet.echo is None else struct.pack("<I", packet.echo),
            *(_line_bytes(line, origin) for line in lines),
            *(_name_bytes(group) for group in names),
        ]
    )


def decode(data: bytes) -> NoticePacket:
    """Read what `encode` wrote, or raise `BadMessageError`."""
    if data[:1] != bytes([_VERSION]):
        raise BadMessageError("version")
    reader = _PacketReader(data)
    try:
        _, bits, search, sequence, x, y = reader.take("<BBBIdd")
        is_in_place, will_leave, is_dwelling, wants_answer, has_ticket, has_echo = (
            bool(bits >> index & 1) for index in range(6)
        )
        ticket = reader.take("<i")[0] if has_ticket else None
        echo = reader.take("<I")[0] if has_echo else None
        claim, route, goal, relayed_at = (reader.line((x, y)) for _ in range(4))
        (robot, receiver), chain, relays, reachable = (reader.names() for _ in range(4))
    except (struct.error, ValueError) as error:
        raise BadMessageError("form") from error
    places = ((x, y), *claim, *route, *goal, *relayed_at)
    is_sane = all(abs(axis) <= 2 * MAX_COORDINATE for place in places for axis in place)
    if not (is_sane and robot and chain and all(relays)):
        raise BadMessageError("value")
    notice = Notice(
        *(robot, sequence, ((x, y), *claim), route, ticket, chain, goal[0] if goal else None),
        *(is_in_place, will_leave, is_dwelling),
    )
    relay_place = relayed_at[0] if relayed_at else None
    return NoticePacket(
        notice, receiver, echo, wants_answer, search, relays, relay_place, reachable
    )


def _line_bytes(places: Sequence[Place], origin: Place) -> bytes:
    offsets = (axis - start for place in places for axis, start in zip(place, origin, strict=True))
    return _count_bytes(len(places)) + struct.pack(f"<{2 * len(places)}f", *offsets)


def _name_bytes(names: Iterable[str]) -> bytes:
    parts = [_count_bytes(len(text := name.encode())) + text for name in names]
    return _count_bytes(len(parts)) + b"".join(parts)


def _count_bytes(count: int) -> bytes:
    return bytes([count]) if count < 255 else struct.pack("<BH", 255, count)


class _PacketReader:
    """Takes one field after another from a packet's bytes."""

    def __init__(self, data: bytes) -> None:
        self._data, self._offset = data, 0

    def take(self, layout: str) -> tuple[Any, ...]:
        values = struct.unpack_from(layout, self._data, self._offset)
        self._offset += struct.calcsize(layout)
        return values

    def line(self, origin: Place) -> tuple[Place, ...]:
        offsets = self.take(f"<{2 * self._count()}f")
        pairs = zip(offsets[::2], offsets[1::2], strict=True)
        return tuple((origin[0] + x, origin[1] + y) for x, y in pairs)

    def names(self) -> tuple[str, ...]:
        return tuple(self.take(f"{self._count()}s")[0].decode() for _ in range(self._count()))

    def _count(self) -> int:
        (count,) = self.take("B")
        return int(count if count < 255 else self.take("<H")[0])
