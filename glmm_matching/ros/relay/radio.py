"""What a relay's radio does to each message. It needs no ROS."""

import math
from dataclasses import replace

from glmm_matching.model.limits import MAX_ROBOTS
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Network
from glmm_matching.network.impairment import Impairment
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.relay.settings import RelaySettings

Way = tuple[str, str]
"""The namespaces of a sender and a receiver."""


class RelayRadio:
    """Gives each way its delay and loss, and cuts it while its two robots are out of range."""

    def __init__(self, settings: RelaySettings) -> None:
        s = settings
        require_length("receivers", s.receivers, len(s.senders))
        require_length("delays", s.delays, len(s.senders))
        require_length("namespaces", s.namespaces, 0, len(s.robots))
        require_length("delay", s.delay, 0, 2)
        self.listed = dict(zip(zip(s.senders, s.receivers, strict=True), s.delays, strict=True))
        """The delay of each way that the scenario lists."""
        self.names = dict(zip(s.namespaces or s.robots, s.robots, strict=True))
        """Of the robots that are listed or have said hello, by namespace."""
        least, most = s.delay or (0.0, 0.0)
        self._network = Network(
            (), (least, most), s.jitter, s.loss, s.seed, range=s.range, mtu=s.mtu
        )
        self._impairments: dict[Way, Impairment] = {}
        self._positions: dict[str, Point] = {}

    def meet(self, name: str, namespace: str) -> bool:
        """Note a robot, and say whether there was room for it."""
        if len(self.names) < 2 * MAX_ROBOTS:
            self.names.setdefault(namespace, name)
        return namespace in self.names

    def locate(self, name: str, position: Point) -> None:
        if name in self._positions or len(self._positions) < 2 * MAX_ROBOTS:
            self._positions[name] = position

    def forget_positions(self) -> None:
        self._positions = {}

    def transits(self, way: Way, size: int) -> list[float]:
        """Return the seconds that each copy of a message takes. A lost one has no copy."""
        sender, receiver = (self.names.get(end, end) for end in way)
        if way not in self._impairments:
            drawn = Impairment.of(self._network, sender, receiver)
            self._impairments[way] = replace(drawn, delay=self.listed.get(way, drawn.delay))
        here, there = self._positions.get(sender), self._positions.get(receiver)
        # A station, and a robot with no pose, is in range of all.
        distance = math.dist(here, there) if here and there else 0.0
        return self._impairments[way].transits(size, distance)
