"""Followers and their robots in virtual time, on a simulated radio."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from itertools import combinations, count

import numpy as np

from glmm_matching.follower.follower import PERIOD, Follower, FollowerConfig
from glmm_matching.follower.global_path import Corners
from glmm_matching.follower.notice import decode, encode
from glmm_matching.follower.router import Transmission
from glmm_matching.follower.track import STILL
from glmm_matching.maps.clearance import clearance_of
from glmm_matching.maps.grid import Grid
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Network
from glmm_matching.model.target import Target
from glmm_matching.network.inbox import Inbox
from glmm_matching.sim.channel import Channel

_FRAMING = 18
"""Bytes that a ROS message adds to a packet, besides the name of its next hop."""


def _at_once(search: Callable[[], Corners]) -> "Future[Corners]":
    future: Future[Corners] = Future()
    future.set_result(search())
    return future


class DrivingSim:
    """Followers and their robots. Nothing stops a robot: a contact shows in the least gaps."""

    def __init__(
        self,
        poses: Mapping[str, Pose],
        config: FollowerConfig,
        network: Network | None = None,
        grid: Grid | None = None,
    ) -> None:
        self.poses, self._config, self._grid = dict(poses), config, grid
        network = network or Network()
        self.followers = {
            name: Follower(name, config, grid, poses, _at_once, network.seed, network.bandwidth)
            for name in poses
        }
        """Delete one to switch its robot off."""
        self.inboxes = {name: Inbox(network, name) for name in poses}
        self.cut: set[frozenset[str]] = set()
        """Pairs of robots that do not reach each other."""
        self.channel = Channel(network)
        self.time = 0.0
        self.is_at_rest = False
        self.least_gap = math.inf
        """Between the rims of two robots, in metres."""
        self._numbers = count()
        self._trail: list[complex] = []

    @property
    def least_wall_gap(self) -> float:
        if not (self._grid and self._trail):
            return math.inf
        radius = self._config.radius
        return clearance_of(self._grid, radius).at(np.array(self._trail), 2 * radius).min() - radius

    @property
    def progress(self) -> dict[str, Progress]:
        return {name: p for name, follower in self.followers.items() if (p := follower.progress)}

    def send(self, robot: str, target: Target | None, place: int = 0) -> None:
        self.followers[robot].take(Goal(next(self._numbers), target, place))
        self.is_at_rest = False

    def run(self, seconds: float) -> None:
        """Go on until all are at rest and none is still driving, or for at most this long."""
        end = self.time + seconds
        while self.time < end:
            self.step()
            if self.is_at_rest and all(p.stage != Stage.DRIVING for p in self.progress.values()):
                return

    def step(self) -> None:
        self.time = now = self.time + PERIOD
        for inbox in self.inboxes.values():
            inbox.deliver(now)
        self.is_at_rest = True
        for name, follower in self.followers.items():
            velocity, outbox = follower.tick(now, self.poses[name])
            self.is_at_rest &= velocity is None
            if velocity and velocity != STILL:
                pose = self.poses[name] = self.poses[name].driven(*velocity, PERIOD)
                self._trail.append(complex(pose.x, pose.y))
            for transmission in outbox:
                self._transmit(name, transmission)
        places = [pose[:2] for pose in self.poses.values()]
        nearest = min((math.dist(a, b) for a, b in combinations(places, 2)), default=math.inf)
        self.least_gap = min(self.least_gap, nearest - 2 * self._config.radius)

    def _transmit(self, sender: str, transmission: Transmission) -> None:
        data = encode(transmission.packet)
        packet, size = decode(data), len(data) + _FRAMING + len(transmission.hop)
        for name in [transmission.hop] if transmission.hop else self.followers:
            if (
                name == sender
                or name not in self.followers
                or frozenset((sender, name)) in self.cut
            ):
                continue
            if (waiting := self.channel.carry(size, self.time)) is not None:
                hear = partial(self.followers[name].traffic.hear, packet)
                distance = math.dist(self.poses[sender][:2], self.poses[name][:2])
                self.inboxes[name].put(sender, self.time + waiting, hear, size, distance)
