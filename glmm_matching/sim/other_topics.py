"""What crosses a simulated radio besides the matching: the robots' poses and followers' notices.

Only their sizes and rates are modelled, since the simulated robots drive through each other.
"""

import math
from collections.abc import Iterable

from glmm_matching.goals.pose_throttle import POSE_BYTES, PoseThrottle
from glmm_matching.maps.paths import robot_radius
from glmm_matching.model.pose import Pose
from glmm_matching.protocol.messages import STATION
from glmm_matching.sim.fleet import SimulatedFleet

_NOTICE_BYTES = 85
"""Of a moving follower's question to another, and of the answer."""


class OtherTopics:
    """Sends each pose to the station, if there is one, and notices between the followers."""

    def __init__(self, fleet: SimulatedFleet, followers: Iterable[str], speed: float) -> None:
        has_station = fleet.scenario.network.matcher_link != "edges"
        self._fleet, self._speed, self._radius = fleet, speed, robot_radius(fleet.scenario)
        self._places = {name: place for name, place in fleet.positions.items() if place}
        self._throttles = {name: PoseThrottle() for name in self._places if has_station}
        self._followers = [name for name in followers if name in self._places]
        count = len(self._followers)
        self._beacon_period, self._beacon_bytes = max(8.0, 2.0 * count), 70 + 3 * count
        self._beacon_at = {
            name: fleet.now + k / count * self._beacon_period  # they do not all send at once
            for k, name in enumerate(self._followers)
        }
        self._question_at: dict[tuple[str, str], float] = {}

    def tick(self) -> None:
        """Call this ten times a second."""
        fleet, before = self._fleet, self._places
        self._places = {name: place for name, place in fleet.positions.items() if place}
        for name, throttle in self._throttles.items():
            if throttle.is_due(Pose(*self._places[name], 0.0), fleet.now):
                fleet.occupy(name, STATION, POSE_BYTES + len(name))
        for name in self._followers:
            if fleet.now >= self._beacon_at[name]:
                self._beacon_at[name] += self._beacon_period
                for other in filter(name.__ne__, self._followers):
                    fleet.occupy(name, other, self._beacon_bytes)
            if self._places[name] != before[name]:
                self._ask_the_others(name)

    def _ask_the_others(self, name: str) -> None:
        """A moving follower asks another the more often, the sooner it could reach it."""
        fleet = self._fleet
        for other in filter(name.__ne__, self._followers):
            if fleet.now >= self._question_at.get((name, other), 0.0):
                gap = math.dist(self._places[name], self._places[other]) - 3 * self._radius
                pause = max(2.5, 0.55 * (gap / self._speed - 1.5))
                self._question_at[name, other] = fleet.now + pause
                fleet.occupy(name, other, _NOTICE_BYTES)
                fleet.occupy(other, name, _NOTICE_BYTES)
