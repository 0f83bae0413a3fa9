"""The capacity of a simulated radio."""

from glmm_matching.model.scenario import Network
from glmm_matching.network.impairment import DDS_OVERHEAD, packet_count

_QUEUE = 0.4
"""Seconds of traffic that may wait. A packet that would wait longer is dropped."""


class Channel:
    """One channel that the whole fleet shares, first come, first served."""

    def __init__(self, network: Network) -> None:
        self.bandwidth = network.bandwidth
        self.bytes = 0
        """All that has been offered to it, with DDS's overhead."""
        self._mtu = network.mtu
        self._free_at = 0.0

    def carry(self, size: int, now: float) -> float | None:
        """Return the seconds until a message has been sent, or None if it is dropped."""
        self.bytes += size + DDS_OVERHEAD
        packets = packet_count(size, self._mtu)
        for _ in range(packets):
            if self._free_at - now > _QUEUE:
                return None
            seconds = 8 * (size + DDS_OVERHEAD) / packets / self.bandwidth
            self._free_at = max(self._free_at, now) + seconds
        return self._free_at - now
