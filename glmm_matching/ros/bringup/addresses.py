"""Notices that this machine has gained a network address, which DDS reads only as it starts."""

import fcntl
import math
import socket
import struct
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress

_SIOCGIFFLAGS, _SIOCGIFADDR = 0x8913, 0x8915
_IFF_LOOPBACK, _IFF_RUNNING = 0x8, 0x40
_SETTLING = 2.0
"""Seconds for which a new address must stay, since interfaces come up one after another."""


def addresses() -> set[str]:
    """Return the IPv4 address of each interface that has a carrier, but for loopback."""
    found = set()
    with socket.socket(type=socket.SOCK_DGRAM) as query:
        for _, name in socket.if_nameindex():
            request = struct.pack("40s", name.encode(errors="surrogateescape"))
            with suppress(OSError):  # it has no address
                (flags,) = struct.unpack_from("H", fcntl.ioctl(query, _SIOCGIFFLAGS, request), 16)
                if flags & (_IFF_RUNNING | _IFF_LOOPBACK) == _IFF_RUNNING:
                    found.add(socket.inet_ntoa(fcntl.ioctl(query, _SIOCGIFADDR, request)[20:24]))
    return found


def needs_a_network(environment: Mapping[str, str]) -> bool:
    """Say whether DDS is to reach other machines. Zenoh leaves that to its router."""
    is_local = environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") in ("LOCALHOST", "OFF")
    return sys.platform == "linux" and not (
        (is_local and not environment.get("ROS_STATIC_PEERS"))
        or environment.get("ROS_LOCALHOST_ONLY") == "1"
        or "zenoh" in environment.get("RMW_IMPLEMENTATION", "")
    )


class AddressWatch:
    """Decides when a process must start again to use an address that it did not start with.

    One that sees another robot is left alone, so that a cable or a container does not disturb it.
    """

    def __init__(self, at_start: set[str]) -> None:
        self.at_start = at_start
        self._alone_since: float | None = None
        self._looked_at = -math.inf

    def unused(
        self, present: Callable[[], set[str]], sees_a_robot: Callable[[], bool], now: float
    ) -> set[str]:
        """Return the addresses that are worth a restart. It looks only once a second."""
        if now - self._looked_at < 1.0:
            return set()
        self._looked_at, new = now, present() - self.at_start
        # With no address at its start, any robot that it sees is on this machine.
        if not new or (self.at_start and sees_a_robot()):
            self._alone_since = None
            return set()
        if self._alone_since is None:
            self._alone_since = now
        return new if now - self._alone_since >= _SETTLING else set()
