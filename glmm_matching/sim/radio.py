"""The radio of a fleet in virtual time."""

import math
from collections.abc import Mapping

from glmm_matching.consensus import Packet
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Network
from glmm_matching.network import codec
from glmm_matching.network.impairment import Impairment
from glmm_matching.network.neighbours import Hello
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.messages import STATION
from glmm_matching.sim.channel import Channel

Message = Wave | Packet | Hello


def wire_size(message: Message) -> int:
    if isinstance(message, Wave):
        return message.encode().nbytes
    return len(codec.compress(message) if isinstance(message, Packet) else codec.pack(message))


class Radio(dict[tuple[str, str], Impairment]):
    """The impairment of each way between two machines, and the channel that they share."""

    def __init__(self, network: Network, positions: Mapping[str, Point | None]) -> None:
        self.channel = Channel(network)
        self._network, self._positions = network, positions

    def __missing__(self, way: tuple[str, str]) -> Impairment:
        self[way] = Impairment.of(Network() if self._is_direct(*way) else self._network, *way)
        return self[way]

    def distance(self, sender: str, receiver: str) -> float:
        """A station, and a robot with no position, is in range of all."""
        here, there = self._positions.get(sender), self._positions.get(receiver)
        return math.dist(here, there) if here and there else 0.0

    def is_in_range(self, sender: str, receiver: str) -> bool:
        return self.distance(sender, receiver) <= self[sender, receiver].range

    def transits(self, sender: str, receiver: str, size: int, now: float) -> list[float]:
        """Return the seconds that each copy of a message takes. A lost one has no copy."""
        waiting = self.occupy(sender, receiver, size, now)
        if waiting is None:
            return []
        transits = self[sender, receiver].transits(size, self.distance(sender, receiver))
        return [waiting + seconds for seconds in transits]

    def occupy(self, sender: str, receiver: str, size: int, now: float) -> float | None:
        """Return the seconds until the channel has carried a message, or None if it is full."""
        return 0.0 if self._is_direct(sender, receiver) else self.channel.carry(size, now)

    def _is_direct(self, sender: str, receiver: str) -> bool:
        return STATION in (sender, receiver) and self._network.matcher_link != "delayed"
