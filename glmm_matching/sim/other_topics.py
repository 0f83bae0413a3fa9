"""What crosses a simulated radio besides the matching: the robots' poses and followers' notices.

Only their sizes and rates are modelled, since the simulated robots drive through each other.
"""

import math

from glmm_matching.goals.pose_throttle import PoseThrottle
from glmm_matching.model.pose import Pose
from glmm_matching.protocol.messages import STATION
from glmm_matching.sim.fleet import SimulatedFleet

_POSE_BYTES = 84
"""A `TransformStamped` in the frame `map`, besides the robot's name."""
_NOTICE_BYTES = 100, 14
"""Of a notice, and more for each other robot that it confirms."""
_NOTICE_PERIODS = 0.2, 1.0, 4.0
"""Seconds between a follower's notices: as it drives, as others do, and while all stand."""


class OtherTopics:
    """Sends each pose to the station, if there is one, and each notice to every other follower."""

    def __init__(self, fleet: SimulatedFleet) -> None:
        robots = [robot for robot in fleet.scenario.robots if robot.position]
        has_station = fleet.scenario.network.matcher_link != "edges"
        self._fleet = fleet
        self._throttles = {robot.name: PoseThrottle() for robot in robots if has_station}
        self._noticed_at = {robot.name: -math.inf for robot in robots if robot.wiring.follower}
        self._places = dict(fleet.positions)

    def tick(self) -> None:
        """Call this ten times a second."""
        fleet, now = self._fleet, self._fleet.now
        for name, throttle in self._throttles.items():
            if (place := fleet.positions[name]) and throttle.is_due(Pose(*place, 0.0), now):
                fleet.occupy(name, STATION, _POSE_BYTES + len(name))
        followers = self._noticed_at
        moving = {name for name in followers if fleet.positions[name] != self._places[name]}
        self._places = dict(fleet.positions)
        size = _NOTICE_BYTES[0] + _NOTICE_BYTES[1] * (len(followers) - 1)
        for name, noticed_at in followers.items():
            if (
                now - noticed_at
                > _NOTICE_PERIODS[0 if name in moving else 1 if moving else 2] - 0.01
            ):
                followers[name] = now
                for other in filter(name.__ne__, followers):
                    fleet.occupy(name, other, size)
